using System.Globalization;
using FuVar.IO.Samples;
using static FuVar.IO.Gdal.GdalApi;

namespace FuVar.IO.Gdal;

/// <summary>An attribute of a variable or group. Both lists are empty if it is absent.</summary>
/// <param name="Texts">Its values as text.</param>
/// <param name="Numbers">Its values, if they are numbers or text that spells numbers.</param>
/// <param name="IsReal">Whether they are stored as floating-point numbers.</param>
internal sealed record ArrayAttribute(string[] Texts, double[] Numbers, bool IsReal)
{
    private const int MostValues = 1 << 20, CompoundClass = 2;

    public static ArrayAttribute Absent { get; } = new([], [], false);

    public string? Text => Texts.FirstOrDefault();

    /// <summary>Reads and releases a handle, which may be zero.</summary>
    public static unsafe ArrayAttribute Take(nint handle)
    {
        if (handle == 0)
        {
            return Absent;
        }

        nint type = GDALAttributeGetDataType(handle);
        SampleType? kind = GdalTypes.ToSampleType(GDALExtendedDataTypeGetNumericDataType(type));
        bool isPlain = GDALExtendedDataTypeGetClass(type) != CompoundClass && GDALAttributeGetTotalElementsCount(handle) is > 0 and <= MostValues;
        GDALExtendedDataTypeRelease(type);
        string[] texts = isPlain ? [.. GdalScope.TakeTexts(GDALAttributeReadAsStringArray(handle))] : [];
        double[] numbers = Spelt(texts);
        if (isPlain && kind is not null)
        {
            double* values = GDALAttributeReadAsDoubleArray(handle, out nuint count);
            numbers = values is null ? [] : new ReadOnlySpan<double>(values, (int)count).ToArray();
            VSIFree((nint)values);
        }

        GDALAttributeRelease(handle);
        return new ArrayAttribute(texts, numbers, kind is SampleType.Float32 or SampleType.Float64);
    }

    private static double[] Spelt(string[] texts)
    {
        double[] numbers = new double[texts.Length];
        return texts.Index().All(text => double.TryParse(text.Item, NumberStyles.Float, CultureInfo.InvariantCulture, out numbers[text.Index])) ? numbers : [];
    }
}
