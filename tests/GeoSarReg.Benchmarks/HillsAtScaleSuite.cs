using GeoSarReg.Gdal;
using GeoSarReg.Imaging;
using GeoSarReg.Mapping;
using GeoSarReg.Sdk;

namespace GeoSarReg.Benchmarks;

/// <summary>
/// All of register on a hilly scene the size of a Sentinel-1 swath with its DEM, beside the same scene on flat ground.
/// It needs 6 GB of disk.
/// </summary>
internal sealed class HillsAtScaleSuite : Suite
{
    private const int Width = 25_000,
        Height = 17_000;
    private const double MostMegabytes = 800,
        MostTimeRatio = 2,
        MostError = 0.5;

    /// <summary>A cell of the DEM, in pixels of 10 m.</summary>
    private const int Cell = 9;

    /// <summary>In pixels for each metre of height, which is an incidence of 38°.</summary>
    private static readonly Point2 PerMetre = new(-0.126, -0.022);

    public override void Measure()
    {
        Peer(Launcher, $"simulate --output . --width {Width} --height {Height} --surround 1.02 --view map".Split(' '));
        var truth = RegistrationFile.Read(At("truth.json"));
        WriteHills(truth);
        Peer("sync");

        string[] common = ["register", "--reference", "map.gpkg", "--output", "out.tif", "--registration", "out.json"];
        var flat = Time(1, Launcher, [.. common, "--input", "sar.tif"]);
        var hilly = Time(1, Launcher, [.. common, "--input", "hilly.tif", "--dem", "dem.tif"]);

        var found = RegistrationFile.Read(At("out.json")).Transform;
        var probes = new Box(500, 500, Width - 500, Height - 500).Grid(40);
        double error = ErrorSummary
            .Of(probes.Select(place => (found.ApplyInverse(truth.Transform.Apply(place)) - Shown(place)).Length))
            .Rms;
        double relief = ErrorSummary.Of(probes.Select(place => (Shown(place) - place).Length)).Rms;
        Target(
            hilly.Megabytes < MostMegabytes && hilly.Seconds <= MostTimeRatio * flat.Seconds && error < MostError,
            $"relief of {relief:F0} px RMS: {hilly}, {error:F2} px off; {hilly.Seconds / flat.Seconds:F2} "
                + $"times the flat scene's {flat}"
        );
    }

    /// <summary>Hills of 3 to 40 km, in metres, at a pixel of the flat image.</summary>
    private static double HeightAt(Point2 at) =>
        300 * Math.Sin(at.X / 640 + 1) * Math.Cos(at.Y / 530)
        + 110 * Math.Sin((at.X + at.Y) / 170)
        + 60 * Math.Cos(at.X / 52) * Math.Sin(at.Y / 61);

    private static Point2 Shown(Point2 place) => place + PerMetre * HeightAt(place);

    private void WriteHills(Registration truth)
    {
        const int Margin = 20;
        var toFlat = AffineTransform.Translation(new(-Margin, -Margin)).Then(AffineTransform.Scaling(Cell));
        var heights = Plane.Generate(Width / Cell + 2 * Margin, Height / Cell + 2 * Margin, (x, y) =>
            600 + (float)HeightAt(toFlat.Apply(new(x + 0.5, y + 0.5)))
        );
        var placed = new Georeferencing
        {
            GeoTransform = (AffineTransform)toFlat.Then(truth.Transform),
            Crs = truth.Frame(),
        };
        WriteRaster("dem.tif", [heights], new() { Georeferencing = placed });

        using var flat = Raster.Open(At("sar.tif"));
        var hilly = new WarpedImage(flat.Pixels, Width, Height, (x, y) => Origin(new(x, y)), Resampling.Nearest);
        RasterWriter.Write(At("hilly.tif"), new(hilly, flat.Layout), new(), new());

        static Point2 Origin(Point2 pixel)
        {
            var place = pixel;
            for (int i = 0; i < 6; i++)
            {
                place += pixel - Shown(place);
            }

            return place;
        }
    }
}
