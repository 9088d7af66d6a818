using CsCheck;

namespace GeoSarReg.Imaging.Tests;

/// <summary>Seeded properties, and the planes that they are tried on.</summary>
internal static class Planes
{
    /// <summary>Checks a property for a fixed series of random sources, so that a failure repeats.</summary>
    public static void ForAll(Action<Random> property, int cases = 60)
    {
        var stream = new PCG(1, 2024);
        for (int i = 0; i < cases; i++)
        {
            Gen.Int.Sample(
                seed => property(new(seed)),
                seed: new PCG(1, stream.Next64()).ToString(),
                iter: 1,
                threads: 1
            );
        }
    }

    /// <summary>Values from 0 to 1, in a plane whose sides range from below one vector to several.</summary>
    public static Plane Noise(this Random random, double gaps = 0) =>
        random.Noise(random.Next(1, 80), random.Next(1, 24), gaps);

    public static Plane Noise(this Random random, int width, int height, double gaps = 0) =>
        Plane.Generate(width, height, (_, _) => random.NextDouble() < gaps ? float.NaN : random.NextSingle());

    public static double At(this Plane plane, int x, int y) =>
        x >= 0 && y >= 0 && x < plane.Width && y < plane.Height ? plane[x, y] : double.NaN;

    /// <summary>The weighted mean of the pixels that have data.</summary>
    public static double Mean(this Plane plane, Window window, Func<int, int, double> weight)
    {
        var pixels = window.Tiles(1, 1).Where(pixel => !double.IsNaN(plane.At(pixel.X, pixel.Y))).ToList();
        return pixels.Sum(pixel => weight(pixel.X, pixel.Y) * plane[pixel.X, pixel.Y])
            / pixels.Sum(pixel => weight(pixel.X, pixel.Y));
    }

    public static void AssertIs(this Plane actual, Func<int, int, double> expected, double tolerance = 1e-5)
    {
        foreach (var (x, y, _, _) in actual.Bounds.Tiles(1, 1))
        {
            double wanted = expected(x, y);
            if (double.IsNaN(wanted) ? !float.IsNaN(actual[x, y]) : !(Math.Abs(wanted - actual[x, y]) <= tolerance))
            {
                Assert.Fail($"Pixel ({x}, {y}) of {actual.Width} × {actual.Height} is {actual[x, y]}, not {wanted}.");
            }
        }
    }
}
