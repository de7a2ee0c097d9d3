using System.Runtime.InteropServices;
using static FuVar.IO.Tests.TestImages;

namespace FuVar.IO.Tests.Formats;

/// <summary>Files from agencies and users, read in place from the shared data folder.</summary>
public sealed class SampleFileTests
{
    [SkippableTheory]
    [InlineData("envi/ang20170323t202244_rdn_7000-7010")]
    [InlineData("envi/emit20250324t221005_jpl_unmix_ex")]
    [InlineData("envi/corn-kernel-hyperspectral.raw")]
    [InlineData("geotiff/enmap_potsdam_tile_128_0.tif")]
    [InlineData("geotiff/S2A2A_20170703_022_Barbellino_BOA_10.tif")]
    [InlineData("geotiff/rotated.tif")]
    [InlineData("geotiff/float_raster_with_nodata.tif")]
    public void ImagesReadAsGdalReadsThem(string name)
    {
        using var folder = new ScratchFolder();
        string path = SharedData.PathOrSkip("formats/" + name);
        float[] expected = MemoryMarshal.Cast<byte, float>(
            File.ReadAllBytes(GdalTools.Translate(path, folder["a.img"], "-of ENVI -co INTERLEAVE=BSQ -ot Float32 -unscale -a_ullr 0 1 1 0"))).ToArray();
        using var file = RasterFile.Open(path);
        float noData = (float)(file.Codings[0].NoData ?? double.NaN);
        AssertClose([.. expected.Select(value => value == noData ? float.NaN : value)], file.Values(), 1e-7);
    }

    // The expected values are SciPy's, at row 3, column 70 and band 5 counting from 0.
    [SkippableTheory]
    [InlineData("paris_data_hs_ms.mat", ":HSim", 0.60675430643699)]
    [InlineData("paris_data_hs_ms.mat", ":MSim", 0.5758070501097295)]
    [InlineData("jasperRidge2_R198.mat", "", 1466.0)]
    public void MatCubesReadAsSciPyReadsThem(string name, string variable, double expected)
    {
        Needs.Present(Files.NativeLibraries.Matio != 0, "matio is not installed.");
        using var file = RasterFile.Open(SharedData.PathOrSkip("formats/mat/" + name) + variable);
        Assert.Equal((float)expected, file.Values(new RasterWindow(3, 70, 1, 1))[5]);
    }

    [SkippableFact]
    public void ASpectralLibraryGivesEndmembersButNoImage()
    {
        string path = SharedData.PathOrSkip("formats/envi/library_berlin.sli");
        AssertRefused(() => Read(path), "spectral library");
        double[] spectra = IO.Pairs.EndmemberFile.Load(path, [460, 2409], 2, []);
        ReadOnlySpan<double> stored = MemoryMarshal.Cast<byte, double>(File.ReadAllBytes(path));
        Assert.Equal([(float)stored[177], (float)stored[353]], spectra[2..4]);
    }
}
