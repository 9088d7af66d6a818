using System.Collections.Concurrent;

namespace GeoSarReg.Speckle.Tests;

/// <summary>Each filter at one pixel, as its paper states it, in plain double precision.</summary>
internal sealed class PlainFilter(Plane image, int x, int y, SpeckleFilter filter, double looks)
{
    private static readonly ConcurrentDictionary<double, LeeSigma> Ranges = [];
    private static readonly ConcurrentDictionary<(int Radius, double Looks), StructuredGammaMap> Limits = [];
    private readonly Offset[] window = Stencil.Square(filter.Radius);
    private readonly double pixel = image[x, y],
        speckle = 1 / looks;

    public double Value()
    {
        var (mean, variation) = Statistics(window);
        double spread = Math.Sqrt(variation),
            least = Math.Sqrt(speckle),
            most = Math.Sqrt(1 + 2 * speckle);
        double[] sorted = [.. Values(window).Order()];
        return double.IsNaN(pixel)
            ? pixel
            : filter.Name switch
            {
                FilterName.Boxcar => mean,
                FilterName.Median => (sorted[(sorted.Length - 1) / 2] + sorted[sorted.Length / 2]) / 2,
                FilterName.Lee => variation <= speckle ? mean : mean + (1 - speckle / variation) * (pixel - mean),
                FilterName.Kuan => Kuan((mean, variation), speckle),
                FilterName.EnhancedLee => spread <= least ? mean
                : spread >= most ? pixel
                : double.Lerp(pixel, mean, Math.Exp(-filter.Damping * (spread - least) / (most - spread))),
                FilterName.Frost => Frost(variation),
                FilterName.GammaMap => GammaMap(Statistics(filter.Structure ? Structure() : window)),
                FilterName.RefinedLee => Kuan(Statistics(variation <= speckle ? window : EdgeAligned()), speckle),
                _ => Sigma(),
            };
    }

    private static double Likeness(double a, double b) => Math.Min(a / b, b / a);

    private static (double Mean, double Variation) Statistics(double[] values)
    {
        double mean = values.Sum() / values.Length;
        return (mean, values.Length < 2 ? 0 : values.Sum(value => Math.Pow(value / mean - 1, 2)) / (values.Length - 1));
    }

    private (double Mean, double Variation) Statistics(IEnumerable<Offset> offsets) => Statistics(Values(offsets));

    private double At(Offset at) =>
        image[Math.Clamp(x + at.X, 0, image.Width - 1), Math.Clamp(y + at.Y, 0, image.Height - 1)];

    private double[] Values(IEnumerable<Offset> offsets) => [.. offsets.Select(At).Where(double.IsFinite)];

    private double Kuan((double Mean, double Variation) local, double noise) =>
        local.Variation <= noise
            ? local.Mean
            : local.Mean + (1 - noise / local.Variation) / (1 + noise) * (pixel - local.Mean);

    private double GammaMap((double Mean, double Variation) local)
    {
        double order = (1 + speckle) / (local.Variation - speckle),
            b = (order - looks - 1) * local.Mean;
        return local.Variation <= speckle ? local.Mean
            : local.Variation >= 2 * speckle ? pixel
            : (b + Math.Sqrt(b * b + 4 * order * looks * local.Mean * pixel)) / (2 * order);
    }

    private double Frost(double variation)
    {
        var terms = window
            .Select(at => (Value: At(at), Weight: Math.Exp(-filter.Damping * variation * double.Hypot(at.X, at.Y))))
            .Where(term => double.IsFinite(term.Value))
            .ToList();
        return terms.Sum(term => term.Value * term.Weight) / terms.Sum(term => term.Weight);
    }

    private double Sigma()
    {
        var (lower, upper, noise) = Ranges.GetOrAdd(looks, each => new LeeSigma(1, each)).Range;
        double prior = Kuan(Statistics(Stencil.Square(1)), speckle);
        double[] chosen = [.. Values(window).Where(value => value >= lower * prior && value <= upper * prior)];
        return chosen.Length == 0 ? prior : Kuan(Statistics(chosen), noise);
    }

    private Offset[] EdgeAligned()
    {
        int step = filter.Radius - filter.Radius / 2;
        var split = WindowSplit
            .All(filter.Radius)
            .MaxBy(each =>
                Math.Abs(
                    Stencil
                        .Square(1)
                        .Sum(at => Block(at.X, at.Y) * Math.Sign(at.X * each.Normal.X + at.Y * each.Normal.Y))
                )
            )!;
        bool ahead =
            Math.Abs(Block(split.Normal.X, split.Normal.Y) - Block(0, 0))
            < Math.Abs(Block(-split.Normal.X, -split.Normal.Y) - Block(0, 0));
        return [.. split.Line, .. ahead ? split.Ahead : split.Behind];

        double Block(int i, int j)
        {
            var block = Stencil.Square(filter.Radius / 2).Select(at => new Offset(at.X + i * step, at.Y + j * step));
            double mean = Statistics(block).Mean;
            return double.IsNaN(mean) ? Block(0, 0) : mean;
        }
    }

    private Offset[] Structure()
    {
        var limits = Limits.GetOrAdd((filter.Radius, looks), key => new(key.Radius, key.Looks));
        var splits = WindowSplit
            .All(filter.Radius)
            .Select(split =>
                (
                    Split: split,
                    Ahead: Like(split.Line, split.Ahead),
                    Behind: Like(split.Line, split.Behind),
                    Across: Like(split.Ahead, split.Behind)
                )
            )
            .ToList();
        var line = splits
            .Where(each => Math.Max(each.Ahead, each.Behind) < limits.LineLikeness)
            .OrderBy(each => Math.Max(each.Ahead, each.Behind))
            .FirstOrDefault();
        var edge = splits
            .Where(each => each.Across < limits.EdgeLikeness)
            .OrderBy(each => each.Across)
            .FirstOrDefault();
        return line.Split?.Line
            ?? (edge.Split is { } cut ? [.. cut.Line, .. edge.Ahead > edge.Behind ? cut.Ahead : cut.Behind] : window);

        double Like(Offset[] a, Offset[] b) => Likeness(Statistics(a).Mean, Statistics(b).Mean);
    }
}
