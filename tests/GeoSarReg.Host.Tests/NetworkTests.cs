using System.Net;
using System.Net.Sockets;

namespace GeoSarReg.Host.Tests;

/// <summary>Files that point at a server, which is one of the test's own on loopback.</summary>
public class NetworkTests : Workspace
{
    private const string Vrt = """
        <VRTDataset rasterXSize="64" rasterYSize="64"><GeoTransform>0, 10, 0, 0, 0, -10</GeoTransform>
        <VRTRasterBand dataType="Byte" band="1">
        <SimpleSource><SourceFilename>SOURCE</SourceFilename></SimpleSource>
        </VRTRasterBand></VRTDataset>
        """;

    private const string Service = """
        <GDAL_WMS><Service name="TMS"><ServerUrl>URL/${z}/${x}/${y}.png</ServerUrl></Service>
        <BandsCount>1</BandsCount><Projection>EPSG:32632</Projection>
        <DataWindow><UpperLeftX>0</UpperLeftX><UpperLeftY>640</UpperLeftY>
        <LowerRightX>640</LowerRightX><LowerRightY>0</LowerRightY>
        <TileLevel>0</TileLevel><TileCountX>1</TileCountX><TileCountY>1</TileCountY></DataWindow></GDAL_WMS>
        """;

    public NetworkTests() =>
        WriteRaster(
            "a.tif",
            [Plane.Filled(64, 64, 1)],
            new()
            {
                Georeferencing = new() { GeoTransform = new(10, 0, 0, 0, -10, 640), Crs = Crs.Parse("EPSG:32632") },
            }
        );

    public static TheoryData<string, string, string, string> Pointers =>
        new()
        {
            { "a.vrt", Vrt.Replace("SOURCE", "/vsicurl/URL/a.tif"), "geocode --input a.vrt", "GEOSARREG_NETWORK" },
            { "a.data", Vrt.Replace("SOURCE", "URL/a.tif"), "geocode --input a.data", "GEOSARREG_NETWORK" },
            {
                "a.data",
                Vrt.Replace("SOURCE", "/vsicurl_streaming/URL/a.tif"),
                "geocode --input a.data",
                "GEOSARREG_NETWORK"
            },
            { "a.xml", Service, "geocode --input a.xml", "GEOSARREG_NETWORK" },
            {
                "a.points",
                "#CRS: URL/crs\nmapX,mapY,sourceX,sourceY\n0,0,1,1",
                "geocode --input a.tif --gcps a.points",
                "not a known coordinate system"
            },
            {
                "a.json",
                """
                    {"format": "geosarreg-registration", "version": 1,
                     "image": {"width": 64, "height": 64, "path": "/vsicurl/URL/a.tif"},
                     "transform": {"type": "affine", "a": 1, "b": 0, "c": 0, "d": 0, "e": 1, "f": 0}}
                    """,
                "report --registration a.json",
                "only for URLs that you give"
            },
            {
                "a.kml",
                """
                    <?xml version="1.0"?><!DOCTYPE kml [<!ENTITY e SYSTEM "URL/e">]>
                    <kml xmlns="http://www.opengis.net/kml/2.2"><Document><name>&e;</name></Document></kml>
                    """,
                "register --input a.tif --reference a.kml",
                "a.kml"
            },
        };

    [Theory]
    [MemberData(nameof(Pointers))]
    public void A_file_cannot_reach_a_server(string name, string text, string command, string cause)
    {
        var (outcome, calls) = Serving(url =>
        {
            WriteText(name, text.Replace("URL", url));
            return Cli([.. command.Split(' '), "--output", "out.tif"]);
        });

        Assert.Equal((2, 0), (outcome.Exit, calls));
        Assert.Contains(cause, outcome.Error);
    }

    [Fact]
    public void A_url_that_is_given_or_allowed_is_fetched()
    {
        Assert.NotEqual(
            0,
            Serving(url => Cli("geocode", "--input", $"/vsicurl/{url}/a.tif", "--output", "out.tif")).Calls
        );
        Assert.NotEqual(
            0,
            Serving(url =>
                Execute(
                    "env",
                    "GEOSARREG_NETWORK=1",
                    "dotnet",
                    Path.Combine(Checkout.Application, "geosarreg.dll"),
                    "geocode",
                    "--input",
                    WriteText("a.vrt", Vrt.Replace("SOURCE", $"/vsicurl/{url}/a.tif")),
                    "--output",
                    "out.tif"
                )
            ).Calls
        );
    }

    /// <summary>The server counts each caller and hangs up.</summary>
    private static (Outcome Outcome, int Calls) Serving(Func<string, Outcome> run)
    {
        using var server = new TcpListener(IPAddress.Loopback, 0);
        server.Start();
        int calls = 0;
        _ = Task.Run(async () =>
        {
            while (true)
            {
                using var caller = await server.AcceptSocketAsync();
                Interlocked.Increment(ref calls);
            }
        });
        return (run($"http://{server.LocalEndpoint}"), calls);
    }
}
