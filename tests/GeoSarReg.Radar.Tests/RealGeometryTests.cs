using System.Xml.Linq;
using Xunit.Abstractions;

namespace GeoSarReg.Radar.Tests;

public class RealGeometryTests(ITestOutputHelper log) : SceneWorkspace
{
    [RealDataTheory]
    [InlineData("5371")]
    [InlineData("6D00")]
    [InlineData("4B8B")]
    public void The_times_of_the_geolocation_grid_come_back(string identifier)
    {
        var annotation = Copy(new(identifier));
        Run(
            "calibrate",
            new
            {
                Input = At("scene.SAFE"),
                Output = At("out.tif"),
                Window = "0,0,8,8",
                RemoveNoise = true,
            }
        );

        var sensor = SensorModel.FromJson(LayoutOf(At("out.tif")).Metadata["SAR_GEOMETRY"]);
        var start = (DateTime)annotation.Descendants("productFirstLineUtcTime").Single();
        var errors = annotation
            .Descendants("geolocationGridPoint")
            .Select(point =>
            {
                var (time, inPlane) = sensor.Sight(GrdScene.Ecef(Place(point), Number(point, "height")));
                return sensor.ToPixel(time, inPlane.Length)
                    - sensor.ToPixel(
                        ((DateTime)point.Element("azimuthTime")! - start).TotalSeconds,
                        Number(point, "slantRangeTime") * 299_792_458 / 2
                    );
            })
            .ToList();
        log.WriteLine(
            $"{errors.Count} points: at most {errors.Max(error => Math.Abs(error.X)):F5} px in range and "
                + $"{errors.Max(error => Math.Abs(error.Y)):F4} px in azimuth"
        );
        Assert.InRange(errors.Max(error => error.Length), 0, 0.1);
    }

    [RealDataFact]
    public void The_lookup_gives_the_pixel_and_line_of_the_geolocation_grid()
    {
        var annotation = Copy(RealProduct.Rome);
        Run(
            "calibrate",
            new
            {
                Input = At("scene.SAFE"),
                Output = At("corner.tif"),
                Window = "0,0,8,8",
            }
        );

        // An empty image that reaches 8 px further on every side keeps the points on the rim inside it, and spares
        // reading the annotation for each.
        string geometry = WriteText(
            "g.json",
            SensorModel
                .FromJson(LayoutOf(At("corner.tif")).Metadata["SAR_GEOMETRY"])
                .Moved(new(1, 1), new(8, 8))
                .ToJson()
        );
        string input = WriteText(
            "wide.vrt",
            """
            <VRTDataset rasterXSize="26118" rasterYSize="16721"><VRTRasterBand dataType="Byte" band="1"/></VRTDataset>
            """
        );
        var errors = annotation
            .Descendants("geolocationGridPoint")
            .Select(point =>
            {
                var (place, lookup) = (Place(point), RasterOutput.InMemory());
                var grid = new Georeferencing
                {
                    GeoTransform = new(1e-4, 0, place.X - 2.5e-4, 0, -1e-4, place.Y + 2.5e-4),
                    Crs = Crs.Wgs84,
                };
                var dem = new Raster(
                    new MemoryImage(Plane.Generate(5, 5, (_, _) => (float)Number(point, "height"))),
                    new() { Georeferencing = grid }
                );
                Run(
                    "terrain-correct",
                    new
                    {
                        input,
                        geometry,
                        dem,
                        DemHeights = "ellipsoid",
                        Like = dem,
                        Output = RasterOutput.InMemory(),
                        lookup,
                    }
                );
                var found = lookup.Value.Pixels.Read(new(2, 2, 1, 1));
                return new Point2(
                    found[0][0, 0] - 8.5 - Number(point, "pixel"),
                    found[1][0, 0] - 8.5 - Number(point, "line")
                );
            })
            .ToList();

        log.WriteLine(
            $"{errors.Count} points: at most {errors.Max(error => Math.Abs(error.X)):F3} px in range and "
                + $"{errors.Max(error => Math.Abs(error.Y)):F3} px in azimuth"
        );
        Assert.All(errors, error => Assert.InRange(error.Length, 0, 0.6));
    }

    [RealDataFact]
    public void An_airborne_image_lies_where_isce_puts_it()
    {
        Run(
            "terrain-correct",
            new
            {
                Input = RealData.At("slant/uavsar_winnipeg_slc.tif"),
                Geometry = RealData.At("slant/uavsar_winnipeg.json"),
                Dem = RealData.At("slant/uavsar_winnipeg_dem.tif"),
                DemHeights = "ellipsoid",
                Resolution = 3,
                Output = At("out.tif"),
                Lookup = At("lookup.tif"),
            }
        );

        // Single precision would round the degrees to half a metre.
        Peer(
            "gdal_translate",
            "-q",
            "-of",
            "ENVI",
            "-co",
            "INTERLEAVE=BSQ",
            RealData.At("slant/uavsar_winnipeg_lon_lat_h.tif"),
            "truth.bin"
        );
        double[] truth = System
            .Runtime.InteropServices.MemoryMarshal.Cast<byte, double>(File.ReadAllBytes(At("truth.bin")))
            .ToArray();
        var (lookup, grid) = (ReadPlanes(At("lookup.tif")), LayoutOf(At("lookup.tif")).Georeferencing);
        var toCells = CellsToLonLat(grid).Inverse();
        double[] errors =
        [
            .. new Window(1, 1, 248, 248)
                .Tiles(1, 1)
                .Select(at =>
                    toCells.Apply(new(truth[at.Y * 250 + at.X], truth[(250 + at.Y) * 250 + at.X])) is var cell
                        ? double.Hypot(
                            Resampler.Bilinear(lookup[0], cell.X, cell.Y) - at.X - 0.5,
                            Resampler.Bilinear(lookup[1], cell.X, cell.Y) - at.Y - 0.5
                        )
                        : 0
                ),
        ];
        log.WriteLine($"{errors.Length} pixels: median {Quantile(errors, 0.5):F4} px, at most {errors.Max():F4} px");
        Assert.All(errors, error => Assert.InRange(error, 0, 0.1));
    }

    [RealDataFact]
    public void A_flat_prairie_gives_no_offsets() =>
        Assert.Throws<RefusalException>(() =>
            Run(
                "register",
                new
                {
                    Input = RealData.At("slant/uavsar_winnipeg_slc.tif"),
                    Geometry = RealData.At("slant/uavsar_winnipeg.json"),
                    Dem = RealData.At("slant/uavsar_winnipeg_dem.tif"),
                    DemHeights = "ellipsoid",
                    Output = At("out.tif"),
                }
            )
        );

    /// <summary>Its measurement is blank, so getting as far as a refusal is all that can be asked.</summary>
    [RealDataFact]
    public void Register_takes_a_product_as_it_was_downloaded()
    {
        System.IO.Compression.ZipFile.CreateFromDirectory(
            RealProduct.Rome.Folder,
            At("rome.zip"),
            System.IO.Compression.CompressionLevel.NoCompression,
            includeBaseDirectory: true
        );

        Assert.Contains(
            "patches",
            Assert
                .Throws<RefusalException>(() =>
                    Run(
                        "register",
                        new
                        {
                            Input = At("rome.zip"),
                            Dem = RealProduct.RomeDem,
                            Output = At("out.tif"),
                        }
                    )
                )
                .Message
        );
    }

    private static double Number(XElement point, string name) => (double)point.Element(name)!;

    private static Point2 Place(XElement point) => new(Number(point, "longitude"), Number(point, "latitude"));

    private XElement Copy(RealProduct product)
    {
        var annotation = XElement.Load(product.AnnotationFile);
        Peer(
            "gdal_create",
            "-of",
            "GTiff",
            "-ot",
            "UInt16",
            "-co",
            "SPARSE_OK=YES",
            "-outsize",
            annotation.Descendants("imageInformation").Elements("numberOfSamples").Single().Value,
            annotation.Descendants("imageInformation").Elements("numberOfLines").Single().Value,
            product.CopyTo(At("scene.SAFE"))
        );
        return annotation;
    }
}
