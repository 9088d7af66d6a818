using GeoSarReg.Gdal;
using GeoSarReg.Imaging;

namespace GeoSarReg.Testing;

/// <summary>
/// Fractal terrain and its geocoded radar image, by the model that refine-dem inverts. The sensor looks east at 40°.
/// </summary>
public static class Shaded
{
    public const double PixelMetres = 10;

    /// <summary>
    /// A sum of random waves with a Hurst exponent of 0.9, whose RMS slope along each axis is about
    /// <paramref name="slope"/>.
    /// </summary>
    public static Plane Terrain(int side, double slope, int seed = 1)
    {
        var (random, size) = (new Random(seed), Fft2D.GoodSize(side));
        var amplitude = Plane.Generate(size, size, (x, y) =>
            double.Hypot(Math.Min(x, size - x), Math.Min(y, size - y)) / size is > 0.008 and var k
                ? (float)(Math.Pow(k, -1.9) * Math.Exp(-6 * k * k))
                : 0
        );
        Plane Part() => Plane.Generate(size, size, (x, y) => amplitude[x, y] * (random.NextSingle() - 0.5f));
        var waves = Fft2D.Inverse(Part(), Part()).Real;
        double gain =
            slope
            * PixelMetres
            / Math.Sqrt(
                new Window(1, 1, 100, 100)
                    .Tiles(1, 1)
                    .Average(at => Math.Pow((waves[at.X + 1, at.Y] - waves[at.X - 1, at.Y]) / 2, 2))
            );
        return Plane.Generate(side, side, (x, y) => (float)(500 + gain * waves[x, y]));
    }

    /// <summary>Speckled intensities of brightness · cos(η)^exponent, plus a little.</summary>
    public static Plane Image(Plane heights, int looks, double exponent, Func<int, int, float>? brightness = null) =>
        Speckled.Image(heights.Width, heights.Height, looks, 7, (x, y) =>
        {
            double east =
                (heights[Math.Min(x + 1, heights.Width - 1), y] - heights[Math.Max(x - 1, 0), y]) / (2 * PixelMetres);
            double south =
                (heights[x, Math.Min(y + 1, heights.Height - 1)] - heights[x, Math.Max(y - 1, 0)]) / (2 * PixelMetres);
            double cosine =
                (east * double.SinPi(40 / 180.0) + double.CosPi(40 / 180.0))
                / Math.Sqrt(1 + east * east + south * south);
            return (brightness?.Invoke(x, y) ?? 1) * (float)(0.2 * Math.Pow(Math.Max(0, cosine), exponent) + 0.004);
        });

    /// <summary>A north-up grid whose cells are this many pixels wide.</summary>
    public static RasterLayout Grid(double pixels = 1) =>
        new()
        {
            Georeferencing = new()
            {
                GeoTransform = new(pixels * PixelMetres, 0, 500_000, 0, -pixels * PixelMetres, 5_000_000),
                Crs = Crs.Parse("EPSG:32632"),
            },
        };

    /// <summary>The mean absolute difference, away from the rim.</summary>
    public static double Error(Plane found, Plane truth) =>
        truth.Bounds.Grow(-12).Tiles(1, 1).Average(at => Math.Abs(found[at.X, at.Y] - truth[at.X, at.Y]));

    /// <summary>
    /// Makes coarse.tif from truth.tif with gdalwarp, and gives the error of each of its interpolations back.
    /// </summary>
    public static Dictionary<string, double> Coarsen(
        Workspace folder,
        Plane truth,
        double ratio,
        string sampling = "average"
    )
    {
        int cells = (int)Math.Ceiling(truth.Width / ratio);
        folder.WriteRaster("truth.tif", [truth], Grid());
        Warp("truth.tif", "coarse.tif", sampling, cells, cells * ratio);
        string[] methods = ["bilinear", "cubic", "cubicspline"];
        return methods.ToDictionary(
            method => method,
            method => Error(Warp("coarse.tif", "interpolated.tif", method, truth.Width, truth.Width), truth)
        );

        Plane Warp(string from, string to, string method, int side, double pixels)
        {
            folder.Peer(
                "gdalwarp",
                "-overwrite",
                "-r",
                method,
                "-ts",
                $"{side}",
                $"{side}",
                "-te",
                "500000",
                $"{5_000_000 - pixels * PixelMetres}",
                $"{500_000 + pixels * PixelMetres}",
                "5000000",
                from,
                to
            );
            return Workspace.ReadPlanes(folder.At(to))[0];
        }
    }
}
