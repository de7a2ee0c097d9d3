using FuVar.IO.Text;
using static FuVar.IO.Gdal.GdalApi;

namespace FuVar.IO.Gdal;

/// <summary>Takes map coordinates from one system to another. One thread at a time.</summary>
internal sealed class Reprojection : IDisposable
{
    private const string Purpose = "Warping between coordinate systems";

    private nint _transformation;

    public Reprojection(string from, string to)
    {
        using GdalScope scope = GdalScope.Enter(Purpose);
        using SpatialReference source = new(from), target = new(to);
        _transformation = OCTNewCoordinateTransformation(source.Handle, target.Handle);
        if (_transformation == 0)
        {
            throw new FusionInputException($"GDAL knows no way from \"{Excerpt.Of(from)}\" to \"{Excerpt.Of(to)}\"; "
                + "give both images one coordinate system with gdalwarp or gdal_edit.");
        }
    }

    /// <summary>Transforms points in place; those that fail become NaN.</summary>
    public void Apply(Span<double> x, Span<double> y)
    {
        ObjectDisposedException.ThrowIf(_transformation == 0, this);
        using GdalScope scope = GdalScope.Enter(Purpose);
        _ = OCTTransformEx(_transformation, x.Length, x, y, 0, 0);
        x.Replace(double.PositiveInfinity, double.NaN);
    }

    public void Dispose()
    {
        if (Interlocked.Exchange(ref _transformation, 0) is not 0 and nint handle)
        {
            OCTDestroyCoordinateTransformation(handle);
        }
    }
}
