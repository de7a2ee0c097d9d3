using System.Net;
using System.Net.Sockets;
using static FuVar.IO.Tests.TestImages;

namespace FuVar.IO.Tests.Formats;

/// <summary>Every address here is that of the test's own listener on loopback, which must never be called.</summary>
public sealed class NoNetworkTests : IDisposable
{
    private readonly ScratchFolder _folder = new();
    private readonly TcpListener _listener = new(IPAddress.Loopback, 0);
    private readonly string _url;
    private int _connections;

    public NoNetworkTests()
    {
        _listener.Start();
        _url = $"http://{_listener.LocalEndpoint}/a.tif";
        _ = Task.Run(async () =>
        {
            while (true)
            {
                using Socket caller = await _listener.AcceptSocketAsync();
                Interlocked.Increment(ref _connections);
            }
        });
    }

    public void Dispose()
    {
        _listener.Dispose();
        _folder.Dispose();
    }

    [SkippableTheory]
    [InlineData("URL")]
    [InlineData("/vsicurl/URL")]
    [InlineData("/vsicurl_streaming/URL")]
    [InlineData("/vsizip//vsicurl/URL/b.tif")]
    [InlineData("NETCDF:\"URL\":v")]
    [InlineData("WMS:URL")]
    public void AnAddressIsRefusedAsAnInputAndInsideAnyVrt(string pattern)
    {
        RequireGdal();
        string address = pattern.Replace("URL", _url, StringComparison.Ordinal);
        AssertUnreached(address, "not a local file");
        AssertUnreached(Write("disguised.tif", Vrt(address)), "not a local file");
        AssertUnreached(Write("outer.vrt", Vrt(_folder["disguised.tif"])), "not a local file");
    }

    [SkippableFact]
    public void ALocalFileThatDescribesAServiceIsRefused()
    {
        RequireGdal();
        Write("service.tif", $"<GDAL_WMTS><GetCapabilitiesUrl>{_url}</GetCapabilitiesUrl></GDAL_WMTS>");
        AssertUnreached(_folder["service.tif"], "not in a format");
        AssertUnreached(Write("a.vrt", Vrt(_folder["service.tif"])), "not a local image");
    }

    [SkippableTheory]
    [InlineData("a.tif.ovr")]
    [InlineData("a.tif.MSK")]
    [InlineData("a.tif.aux.xml")]
    public void SidecarsAreVettedToo(string sidecar)
    {
        RequireGdal();
        string path = _folder.Save("a.tif", Counting(Small));
        Write(sidecar, sidecar.EndsWith("xml", StringComparison.Ordinal)
            ? $"<PAMDataset><Metadata domain='OVERVIEWS'><MDI key='OVERVIEW_FILE'>/vsicurl/{_url}</MDI></Metadata></PAMDataset>"
            : Vrt("/vsicurl/" + _url));
        AssertUnreached(Write("a.vrt", Vrt(path)), "not a local file");
    }

    [SkippableFact]
    public void ACoordinateSystemIsNeverFetchedButMetadataMayCiteAnAddress()
    {
        RequireGdal();
        string source = _folder.Save("a.tif", Counting(Small));
        AssertUnreached(Write("a.vrt", Vrt(source, $"<SRS>{_url}</SRS>")), "not a local file");
        AssertRefused(() => _folder.Save("b.tif", Counting(Small), At(0, 0, 1, _url)), "coordinate system");
        Assert.Equal([0, 1, 5, 6], Read(Write("b.vrt", Vrt(source, $"<Metadata><MDI key='licence'>{_url}</MDI></Metadata>"))));
        Assert.Equal(0, _connections);
    }

    [SkippableTheory]
    [InlineData("/vsicurl/")]
    [InlineData("/vsicurl_streaming/")]
    [InlineData("")]
    public void EvenUnvettedGdalCannotConnect(string prefix)
    {
        RequireGdal();
        using Gdal.GdalScope scope = Gdal.GdalScope.Enter("A test");
        Assert.Equal((0, 0), (Gdal.GdalApi.GDALOpenEx(prefix + _url, Gdal.GdalApi.Raster, null!, 0, 0), _connections));
    }

    private static string Vrt(string source, string more = "") =>
        $"<VRTDataset rasterXSize='2' rasterYSize='2'>{more}<VRTRasterBand dataType='Float32' band='1'>"
        + $"<SimpleSource><SourceFilename>{source}</SourceFilename></SimpleSource></VRTRasterBand></VRTDataset>";

    private string Write(string name, string text)
    {
        File.WriteAllText(_folder[name], text);
        return _folder[name];
    }

    private void AssertUnreached(string path, string phrase)
    {
        AssertRefused(() => Read(path), phrase);
        Assert.Equal(0, _connections);
    }
}
