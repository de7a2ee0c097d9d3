using System.Text.Json.Serialization;
using FuVar.Runs.Requests;

namespace FuVar.Runs.Resuming;

/// <summary>The JSON of journals and run records. Renaming a property of these types, or of any inside them, changes a stored format.</summary>
[JsonSourceGenerationOptions(
    GenerationMode = JsonSourceGenerationMode.Metadata,
    PropertyNamingPolicy = JsonKnownNamingPolicy.CamelCase,
    DefaultIgnoreCondition = JsonIgnoreCondition.WhenWritingNull,
    Converters = [typeof(RequestJson)])]
[JsonSerializable(typeof(JournalEntry))]
[JsonSerializable(typeof(RunRecord))]
internal sealed partial class JournalJson : JsonSerializerContext;
