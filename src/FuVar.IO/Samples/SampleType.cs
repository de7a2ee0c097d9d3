namespace FuVar.IO.Samples;

/// <summary>The kinds of number that files store.</summary>
internal enum SampleType
{
    UInt8,
    Int8,
    UInt16,
    Int16,
    UInt32,
    Int32,
    UInt64,
    Int64,
    Float32,
    Float64,
}

internal static class SampleTypes
{
    public static int Size(this SampleType type) => type switch
    {
        SampleType.UInt8 or SampleType.Int8 => 1,
        SampleType.UInt16 or SampleType.Int16 => 2,
        SampleType.UInt32 or SampleType.Int32 or SampleType.Float32 => 4,
        _ => 8,
    };

    /// <summary>The one type, or else the smallest floating-point type that holds them all.</summary>
    public static SampleType Common(IEnumerable<SampleType> types) => types.Distinct().ToArray() switch
    {
        [SampleType only] => only,
        var several => several.All(type => type.Size() <= 2 || type == SampleType.Float32) ? SampleType.Float32 : SampleType.Float64,
    };

    public static string Name(this SampleType type) => type.ToString().ToLowerInvariant();
}
