using GeoSarReg.Imaging;

namespace GeoSarReg.Testing;

/// <summary>Intensity images with fully developed speckle, independent from pixel to pixel.</summary>
public static class Speckled
{
    /// <param name="reflectivity">The mean intensity at a pixel; one by default.</param>
    public static Plane Image(
        int width,
        int height,
        int looks,
        int seed = 1,
        Func<int, int, float>? reflectivity = null
    )
    {
        var random = new Random(seed);
        return Plane.Generate(width, height, (x, y) =>
        {
            double product = 1;
            for (int look = 0; look < looks; look++)
            {
                product *= 1 - random.NextDouble();
            }

            return (float)(-Math.Log(product) / looks) * (reflectivity?.Invoke(x, y) ?? 1);
        });
    }

    /// <summary>
    /// A small image that is hard on a filter: of any size from one pixel, in patches of very different brightness, and
    /// for odd seeds with gaps.
    /// </summary>
    public static Plane Awkward(int seed)
    {
        var random = new Random(seed);
        double gaps = seed % 2 == 0 ? 0 : Math.Pow(random.NextDouble(), 3),
            level = random.Next(-7, 7);
        return Image(random.Next(1, 45), random.Next(1, 30), 2, seed, (x, y) =>
            random.NextDouble() < gaps ? float.NaN : (float)Math.Pow(10, level + (x / 11 + y / 9) % 3)
        );
    }

    /// <summary>The pixels of a view, as read in tiles of this size.</summary>
    public static float[] InTiles(IImage image, int size, int threads = 2) =>
        [
            .. new TileScheduler { TileSize = size, Threads = threads }
                .Load(image, "")
                .Planes.SelectMany(plane => plane.Values.ToArray()),
        ];
}
