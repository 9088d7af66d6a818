using System.Numerics.Tensors;

namespace GeoSarReg.Registering;

/// <summary>
/// The heights over a <see cref="GroundGrid"/>, above a common level, and the shifts per metre that the look allows
/// there.
/// </summary>
internal sealed class HeightField
{
    /// <summary>A registration holds at most this many heights, which is a megabyte or two.</summary>
    private const double MostNodes = 2e6;

    /// <summary>Heights are stored to this share of a pixel.</summary>
    private const double Precision = 0.02;

    private readonly TerrainHints hints;
    private readonly PackedGrid heights;
    private readonly AffineTransform toGrid;

    /// <summary>From shifts on the ground grid to metres east and north.</summary>
    private readonly AffineTransform toMetres;

    /// <param name="leastSpacing">Of the nodes, in pixels.</param>
    /// <exception cref="InputException">The DEM has no heights there.</exception>
    public HeightField(Dem dem, GroundGrid grid, Box domain, double leastSpacing)
    {
        hints = dem.Hints;
        var local = grid.ToFrame.Linearise(domain.Centre, domain.Width / 4);
        toMetres = (local with { C = 0, F = 0 }).Then(AffineTransform.Scaling(dem.MetresPerFrameUnit));
        double cell = dem.CellSize(grid.ToFrame.Cover(domain)) / local.Scale;
        double spacing = Math.Max(
            Math.Max(leastSpacing, cell / 2),
            Math.Sqrt(domain.Width * domain.Height / MostNodes)
        );
        toGrid = AffineTransform
            .Translation(new(-domain.MinX, -domain.MinY))
            .Then(AffineTransform.Scaling(1 / spacing));

        var toFrame = AffineTransform.Translation(new(-0.5, -0.5)).Then(toGrid.Inverse()).Then(grid.ToFrame);
        var plane = dem.Draw((int)(domain.Width / spacing) + 2, (int)(domain.Height / spacing) + 2, toFrame);
        var (mean, deviation) = Moments(plane.Values);
        if (double.IsNaN(mean))
        {
            throw dem.Misses();
        }

        dem.Level ??= mean;
        Deviation = deviation;
        FillVoids(plane);
        TensorPrimitives.Subtract(plane.Values, (float)dem.Level, plane.Values);
        heights = new(plane.Width, plane.Height, plane.Values, Precision * toMetres.Scale);
    }

    /// <summary>The standard deviation of the heights, in metres.</summary>
    public double Deviation { get; }

    public double At(Point2 ground) => heights.At(toGrid.Apply(ground));

    /// <summary>From where a place appears to where it is.</summary>
    public ShiftGridTransform ToTransform(Point2 perMetre) => new(toGrid, [new(perMetre, heights)]);

    /// <summary>Higher ground appears nearer to the sensor, by its height over the tangent of the incidence.</summary>
    public Point2 PerMetre(Look look) => toMetres.ApplyInverse(-look.Direction / look.Tangent);

    /// <summary>The look that a shift implies.</summary>
    public Look LookOf(Point2 perMetre)
    {
        var away = -toMetres.Apply(perMetre);
        double azimuth = (double.RadiansToDegrees(Math.Atan2(away.X, away.Y)) + 360) % 360;
        return new(double.RadiansToDegrees(Math.Atan2(1, away.Length)), azimuth);
    }

    /// <summary>The nearest shift that obeys what the user said of the look.</summary>
    public Point2 Allowed(Point2 perMetre)
    {
        if (hints is { LookAzimuth: null, Incidence: null })
        {
            return perMetre;
        }

        var look = LookOf(perMetre);
        return PerMetre(new(hints.Incidence ?? look.IncidenceDegrees, hints.LookAzimuth ?? look.AzimuthDegrees));
    }

    /// <summary>The changes that a shift is free to take, each of which moves the ground by one pixel, RMS.</summary>
    public Point2[] FreeChanges(Point2 perMetre)
    {
        var along = (perMetre.Length > 0 ? perMetre / perMetre.Length : new(1, 0)) / Math.Max(Deviation, 1e-3);
        var across = new Point2(-along.Y, along.X);
        return (hints.LookAzimuth, hints.Incidence) switch
        {
            (null, null) => [along, across],
            (null, _) => [across],
            (_, null) => [along],
            _ => [],
        };
    }

    /// <summary>Of the heights that are known; NaN if there are none.</summary>
    private static (double Mean, double Deviation) Moments(ReadOnlySpan<float> heights)
    {
        int count = 0;
        double sum = 0;
        double squares = 0;
        foreach (double height in heights)
        {
            if (double.IsFinite(height))
            {
                count++;
                sum += height;
                squares += height * height;
            }
        }

        double mean = sum / count;
        return (mean, Math.Sqrt(Math.Max(0, squares / count - mean * mean)));
    }

    /// <summary>Fills each void from a copy of half the size, whose own voids are filled in the same way.</summary>
    private static void FillVoids(Plane plane)
    {
        if (!plane.Values.Contains(float.NaN))
        {
            return;
        }

        var coarse = Plane.Generate((plane.Width + 1) / 2, (plane.Height + 1) / 2, (x, y) =>
            MeanOfBlock(plane, 2 * x, 2 * y)
        );
        FillVoids(coarse);
        for (int y = 0; y < plane.Height; y++)
        {
            for (int x = 0; x < plane.Width; x++)
            {
                if (float.IsNaN(plane[x, y]))
                {
                    plane[x, y] = Resampler.Bilinear(coarse, (x + 0.5) / 2, (y + 0.5) / 2);
                }
            }
        }
    }

    /// <summary>Of the heights in two by two nodes; NaN if there are none.</summary>
    private static float MeanOfBlock(Plane plane, int left, int top)
    {
        float sum = 0;
        int count = 0;
        for (int i = 0; i < 4; i++)
        {
            float height = plane[Math.Min(left + i % 2, plane.Width - 1), Math.Min(top + i / 2, plane.Height - 1)];
            if (!float.IsNaN(height))
            {
                sum += height;
                count++;
            }
        }

        return sum / count;
    }
}
