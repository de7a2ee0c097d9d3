using System.Text.Json.Serialization;
using FuVar.Runs.Requests;

namespace FuVar.Runs.Jobs;

/// <summary>The JSON of job folders. Renaming a property of these types, or of any inside them, changes a stored format.</summary>
[JsonSourceGenerationOptions(
    GenerationMode = JsonSourceGenerationMode.Metadata,
    PropertyNamingPolicy = JsonKnownNamingPolicy.CamelCase,
    DefaultIgnoreCondition = JsonIgnoreCondition.WhenWritingNull,
    Converters = [typeof(RequestJson)])]
[JsonSerializable(typeof(JobDescription))]
[JsonSerializable(typeof(AssemblyRecord))]
internal sealed partial class JobJson : JsonSerializerContext;
