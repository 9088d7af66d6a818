namespace GeoSarReg.Radar.Tests;

/// <summary>An image that is placed only by rasters of longitude and latitude.</summary>
public class GeolocationTests : SceneWorkspace
{
    private const int Width = 120,
        Height = 90;

    [Theory]
    [InlineData(10, 1, "TOP_LEFT_CORNER")]
    [InlineData(179.99, 1, "PIXEL_CENTER")]
    [InlineData(10, 3, "PIXEL_CENTER")]
    public void They_place_the_image_after_despeckle_and_multilook(double west, int step, string convention)
    {
        Run(
            "despeckle",
            new
            {
                Input = Write(west, step, convention),
                Looks = 1,
                Scale = "intensity",
                Output = At("smooth.tif"),
            }
        );
        Run("multilook", new { Input = At("smooth.tif"), Output = At("looked.tif") });

        var truth = Place(west, new(61.5, 40.5));
        Run(
            "locate",
            new
            {
                Input = At("looked.tif"),
                Points = WriteText("p.csv", $"lon,lat\n{truth.X},{truth.Y}\n"),
                Inverse = true,
                Output = At("out.csv"),
            }
        );

        double[] row = Array.ConvertAll(File.ReadLines(At("out.csv")).Last().Split(','), double.Parse);
        Assert.InRange((new Point2(row[2], row[3]) * 2 - new Point2(61.5, 40.5)).Length, 0, 0.03 * step * step);
    }

    [Theory]
    [InlineData("geocode")]
    [InlineData("terrain-correct")]
    public void Each_cell_gets_the_pixel_that_lies_there(string tool)
    {
        var results = Run(
            tool,
            new
            {
                Input = Write(10, 1, "PIXEL_CENTER"),
                Resolution = 5,
                Output = At("out.tif"),
            }
        );

        var (columns, toLonLat) = (ReadPlanes(At("out.tif")), CellsToLonLat(LayoutOf(At("out.tif")).Georeferencing));
        var inner = new Box(2, 2, Width - 2, Height - 2);
        var found = Cells(columns[0])
            .Select(at =>
                (
                    Cell: new Point2(at.X + 0.5, at.Y + 0.5),
                    Pixel: new Point2(columns[0][at.X, at.Y], columns[1][at.X, at.Y])
                )
            )
            .Where(each => inner.Contains(each.Pixel))
            .ToList();
        Assert.InRange(found.Count / (4.0 * inner.Width * inner.Height), 0.95, 1.1);
        Assert.InRange(found.Max(each => (Place(10, each.Pixel) - toLonLat.Apply(each.Cell)).Length), 0, 5e-6);
        Assert.Equal("", Warnings(results));
    }

    [Fact]
    public void Missing_arrays_are_named()
    {
        string input = Write(10, 1, "PIXEL_CENTER");
        File.Delete(At("lat.bin"));

        Assert.Contains("geolocation arrays", Problem("geocode", new { input, Output = At("out.tif") }));
    }

    [Fact]
    public void Mutated_metadata_gives_a_result_or_an_input_error()
    {
        var arguments = new
        {
            Input = Write(10, 3, "PIXEL_CENTER"),
            Points = WriteText("p.csv", "pixel,line\n5,5\n"),
            Output = At("out.csv"),
        };

        Mutations.Survive(At("image.tif.aux.xml"), 60, () =>
            Checkout.Host.Run("locate", arguments, new() { Overwrite = true })
        );
    }

    /// <summary>Pixels of about 10 m, which ridges push to and fro by several of them.</summary>
    private static Point2 Place(double west, Point2 pixel) =>
        new(
            west + 1.4e-4 * (pixel.X + 3 * Math.Sin(pixel.X / 5 + pixel.Y / 9)) + 2e-5 * pixel.Y,
            50 + 1e-5 * pixel.X - 9e-5 * pixel.Y
        );

    /// <summary>An image whose two bands are each pixel's own position.</summary>
    private string Write(double west, int step, string convention)
    {
        var (columns, rows, inset) = (Width / step, Height / step, convention == "PIXEL_CENTER" ? 0.5 : 0);
        Point2[] places =
        [
            .. new Window(0, 0, columns, rows)
                .Tiles(1, 1)
                .Select(at => Place(west, new Point2(at.X + inset, at.Y + inset) * step)),
        ];
        WriteArray("lon", places.Select(place => Math.IEEERemainder(place.X, 360)));
        WriteArray("lat", places.Select(place => place.Y));
        WriteRaster(
            "image.tif",
            [Plane.Generate(Width, Height, (x, _) => x + 0.5f), Plane.Generate(Width, Height, (_, y) => y + 0.5f)]
        );
        WriteText(
            "image.tif.aux.xml",
            $"""
            <PAMDataset><Metadata domain="GEOLOCATION">
              <MDI key="X_DATASET">lon.bin</MDI><MDI key="Y_DATASET">lat.bin</MDI>
              <MDI key="PIXEL_STEP">{step}</MDI><MDI key="LINE_STEP">{step}</MDI>
              <MDI key="GEOREFERENCING_CONVENTION">{convention}</MDI>
            </Metadata></PAMDataset>
            """
        );
        return At("image.tif");

        void WriteArray(string name, IEnumerable<double> values)
        {
            File.WriteAllBytes(At($"{name}.bin"), [.. values.SelectMany(BitConverter.GetBytes)]);
            WriteText(
                $"{name}.hdr",
                $"ENVI\nsamples = {columns}\nlines = {rows}\nbands = 1\ndata type = 5\nbyte order = 0\n"
            );
        }
    }
}
