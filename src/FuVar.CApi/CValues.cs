using System.Runtime.InteropServices;
using FuVar.IO;

namespace FuVar.CApi;

/// <summary>fuvar_needs.</summary>
internal readonly record struct CNeeds(nuint Size, long WorkingBytes, long ResultBytes, int Threads, int Tiles);

/// <summary>fuvar_gaussian.</summary>
internal readonly record struct CGaussian(double SigmaY, double SigmaX, double ShiftY, double ShiftX)
{
    public GaussianSpread ToSpread() => new(SigmaY, SigmaX, ShiftY, ShiftX);
}

/// <summary>fuvar_geometry.</summary>
internal readonly record struct CGeometry(double RatioY, double RatioX, double OffsetY, double OffsetX)
{
    /// <summary>The same on a north-up map whose unit is the fine pixel.</summary>
    public (Georeference Coarse, Georeference Fine) OnMap() => RatioY >= 1 && RatioX >= 1 && double.IsFinite(RatioY + RatioX + OffsetY + OffsetX)
        ? (new(new GeoTransform(OffsetX, RatioX, 0, -OffsetY, 0, -RatioY)), new(new GeoTransform(0, 1, 0, 0, 0, -1)))
        : throw new FusionInputException("A geometry needs ratios of at least 1, and finite offsets.");
}

/// <summary>fuvar_grid.</summary>
internal readonly record struct CGrid(GeoTransform Transform, nint Crs)
{
    public static unsafe Georeference? Read(CGrid* grid) => grid is null ? null
        : grid->Transform.IsUsable ? new Georeference(grid->Transform, Marshal.PtrToStringUTF8(grid->Crs))
        : throw new FusionInputException("A grid's transform must be finite, and give its pixels an area.");
}

/// <summary>fuvar_numbers.</summary>
internal readonly record struct CNumbers(nint Values, nuint Count)
{
    public unsafe ReadOnlyMemory<double> ToMemory(string name) => CallerMemory.Source((double*)Values, Count, name);
}

/// <summary>fuvar_image.</summary>
internal readonly record struct CImage(nint Values, nuint Count, RasterShape Shape, CubeLayout Layout)
{
    public IRasterSource ToSource(CSource source, string name) => source.Read == 0 ? ToCube(name)
        : Values != 0 ? throw new ArgumentException($"Give {name}.values or {name}_source, not both.")
        : Shape is { Rows: > 0, Columns: > 0, Bands: > 0 } ? new CallbackSource(source, Shape, name)
        : throw new ArgumentException($"{name} is {Shape}. An image with a source still needs its rows, columns and bands.");

    public unsafe Cube ToCube(string name)
    {
        try
        {
            return new Cube(CallerMemory.Source((float*)Values, Count, name), Shape.Rows, Shape.Columns, Shape.Bands, Layout);
        }
        catch (FusionInputException mismatch)
        {
            throw new ArgumentException($"{name}: {mismatch.Message}", mismatch);
        }
    }
}
