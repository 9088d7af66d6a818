using GeoSarReg.ImageMatching.Pairs;

namespace GeoSarReg.ImageMatching.TiePoints;

/// <summary>Bauer's section 2.2: the ground on which a candidate is worth looking for.</summary>
internal static class Preclassification
{
    public const float Homogeneous = 0;
    public const float Heterogeneous = 1;
    public const float Scatterer = 2;

    /// <summary>The calmest tenth of an image shows what speckle alone does.</summary>
    private const double CalmShare = 0.1;

    /// <summary>
    /// A scatterer's area takes in the neighbours that are at most 3 dB under the threshold of its seed.
    /// </summary>
    private const float GrowthShare = 0.5f;

    private static readonly float[] Reduction = Convolution.Gaussian(1);
    private static readonly float[] Neighbourhood = [.. Enumerable.Repeat(1f / 7, 7)];

    /// <summary>The class of each pixel.</summary>
    public static IImage Of(IImage intensity, CandidateOptions options, TileScheduler scheduler)
    {
        var variation = Variation(intensity);
        float least = (float)options.Heterogeneity * variation.Sample(scheduler).Quantile(CalmShare);
        float bright =
            options.Scatterers == 0
                ? float.PositiveInfinity
                : intensity.Sample(scheduler).Quantile(1 - options.Scatterers);
        var enlarged = new WarpedImage(
            variation,
            intensity.Width,
            intensity.Height,
            (x, y) => (x / 2, y / 2),
            Resampling.Nearest
        );
        return Views
            .Joined(intensity, enlarged)
            .Filter(options.ScattererGrowth + 1, 1, planes =>
            {
                var classes = Plane.Generate(planes[0].Width, planes[0].Height, (x, y) =>
                    float.IsNaN(planes[0][x, y]) ? float.NaN : ClassOf(planes[1][x, y])
                );
                MarkScatterers(planes[0], bright, options.ScattererGrowth, classes);
                return [classes];
            });

        float ClassOf(float coefficient) => coefficient >= least ? Heterogeneous : Homogeneous;
    }

    /// <summary>
    /// The coefficient of variation one level up a Gaussian pyramid, where structure too small to match is gone.
    /// </summary>
    private static IImage Variation(IImage intensity)
    {
        var smooth = intensity.Filter(Reduction.Length / 2, 1, planes =>
            [Convolution.SkippingGaps(planes[0], Reduction)]
        );
        return new ReducedImage(smooth, 2, 2).Filter(Neighbourhood.Length / 2, 1, planes => [Variation(planes[0])]);
    }

    private static Plane Variation(Plane values)
    {
        var squares = Plane.Generate(values.Width, values.Height, (x, y) => values[x, y] * values[x, y]);
        using var mean = Convolution.SkippingGaps(values, Neighbourhood);
        using var power = Convolution.SkippingGaps(squares, Neighbourhood);
        return Plane.Generate(values.Width, values.Height, (x, y) =>
            MathF.Sqrt(Math.Max(0, power[x, y] / (mean[x, y] * mean[x, y]) - 1))
        );
    }

    /// <summary>
    /// Grows from the brightest pixels a ring at a time. The first pixel that is too dark is marked too, as the rim.
    /// </summary>
    private static void MarkScatterers(Plane intensity, float bright, int growth, Plane classes)
    {
        List<Offset> front = [];
        for (int y = 0; y < intensity.Height; y++)
        {
            for (int x = 0; x < intensity.Width; x++)
            {
                if (intensity[x, y] > bright)
                {
                    classes[x, y] = Scatterer;
                    front.Add(new(x, y));
                }
            }
        }

        Offset[] around = Stencil.Square(1);
        for (int ring = 0; ring < growth; ring++)
        {
            List<Offset> next = [];
            var beside = front.SelectMany(from => around.Select(step => new Offset(from.X + step.X, from.Y + step.Y)));
            foreach (var (x, y) in beside)
            {
                if ((uint)x < classes.Width && (uint)y < classes.Height && classes[x, y] < Scatterer)
                {
                    classes[x, y] = Scatterer;
                    if (intensity[x, y] > GrowthShare * bright)
                    {
                        next.Add(new(x, y));
                    }
                }
            }

            front = next;
        }
    }
}
