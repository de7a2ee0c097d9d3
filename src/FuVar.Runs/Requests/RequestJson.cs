using System.Text.Json;
using System.Text.Json.Nodes;
using System.Text.Json.Serialization;

namespace FuVar.Runs.Requests;

/// <summary>A request as JSON. Renaming a property of a request, or of any type inside one, changes a stored format.</summary>
internal sealed class RequestJson : JsonConverter<FuseRequest>
{
    public static JsonObject ToNode(FuseRequest request)
    {
        JsonObject node = JsonSerializer.SerializeToNode(request, RequestTypes.Default.FuseRequest)!.AsObject();
        node["method"]?.AsObject().Remove("backend");
        return node;
    }

    public static FuseRequest Parse(string json)
    {
        try
        {
            return JsonNode.Parse(json) switch
            {
                JsonObject stored when stored["inputs"] is JsonObject => FromStored(stored),
                JsonObject flat =>
                    flat.Where(member => member.Value is not null).Aggregate(FuseRequest.Empty, (request, member) => With(request, member.Key, member.Value!)),
                _ => throw new FusionInputException("A request in JSON is one object."),
            };
        }
        catch (Exception error) when (error is JsonException or InvalidOperationException or NotSupportedException or ArgumentException)
        {
            throw new FusionInputException($"The request's JSON cannot be read: {error.Message}", error);
        }
    }

    public override FuseRequest Read(ref Utf8JsonReader reader, Type typeToConvert, JsonSerializerOptions options) =>
        FromStored(JsonNode.Parse(ref reader)!.AsObject());

    public override void Write(Utf8JsonWriter writer, FuseRequest value, JsonSerializerOptions options) => ToNode(value).WriteTo(writer);

    // Generated readers give a property that is left out its type's zero, not its own default, so the defaults are written in first.
    private static FuseRequest FromStored(JsonObject stored)
    {
        FuseRequest request = Over(ToNode(FuseRequest.Empty), stored).Deserialize(RequestTypes.Default.FuseRequest)!;
        return request with { Method = request.Method with { Backend = ComputeBackend.Managed } };
    }

    private static JsonObject Over(JsonObject defaults, JsonObject given)
    {
        foreach ((string name, JsonNode? value) in given.Where(member => member.Value is not null))
        {
            defaults[name] = (defaults[name], value) is (JsonObject under, JsonObject over) ? Over(under.DeepClone().AsObject(), over) : value!.DeepClone();
        }

        return defaults;
    }

    // A list stands for several files, or for what a flag takes between commas.
    private static FuseRequest With(FuseRequest request, string name, JsonNode value)
    {
        Setting setting = Settings.Named(name);
        string[] texts = value is JsonArray items ? [.. items.Select(item => item?.ToString() ?? "none")] : [value.ToString()];
        return setting.Apply(request, setting.Kind.TakesMany ? texts : [string.Join(',', texts)]);
    }
}

[JsonSourceGenerationOptions(
    GenerationMode = JsonSourceGenerationMode.Metadata,
    PropertyNamingPolicy = JsonKnownNamingPolicy.CamelCase,
    DefaultIgnoreCondition = JsonIgnoreCondition.WhenWritingNull,
    NumberHandling = JsonNumberHandling.AllowNamedFloatingPointLiterals,
    UnmappedMemberHandling = JsonUnmappedMemberHandling.Disallow,
    UseStringEnumConverter = true)]
[JsonSerializable(typeof(FuseRequest))]
internal sealed partial class RequestTypes : JsonSerializerContext;
