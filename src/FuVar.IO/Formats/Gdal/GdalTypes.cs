using FuVar.IO.Samples;

namespace FuVar.IO.Gdal;

/// <summary>GDALDataType.</summary>
internal static class GdalTypes
{
    public const int Byte = 1, Int16 = 3, Float32 = 6, Float64 = 7;

    private const int Float16 = 15;

    private static readonly (int Code, SampleType Type)[] Pairs =
    [
        (Byte, SampleType.UInt8), (2, SampleType.UInt16), (Int16, SampleType.Int16), (4, SampleType.UInt32), (5, SampleType.Int32),
        (Float32, SampleType.Float32),
        (Float64, SampleType.Float64), (12, SampleType.UInt64), (13, SampleType.Int64), (14, SampleType.Int8), (Float16, SampleType.Float32),
    ];

    /// <summary>Null for complex numbers.</summary>
    public static SampleType? ToSampleType(int code) => Pairs.Where(pair => pair.Code == code).Select(pair => (SampleType?)pair.Type).FirstOrDefault();

    public static int CodeOf(SampleType type) => Pairs.First(pair => pair.Type == type).Code;
}
