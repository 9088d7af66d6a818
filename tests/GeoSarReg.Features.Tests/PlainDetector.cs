namespace GeoSarReg.Features.Tests;

/// <summary>Each detector's response at one pixel to a normal at one angle, in plain double precision.</summary>
internal sealed class PlainDetector(Plane image, int x, int y)
{
    public double Ratio(int radius, double angle)
    {
        double[] ahead = Values(Stencil.Square(radius).Where(at => Side(at, angle) > 0)),
            behind = Values(Stencil.Square(radius).Where(at => Side(at, angle) < 0));
        if (ahead.Length == 0 || behind.Length == 0)
        {
            return 0;
        }

        double filled = 2 / (1.0 / ahead.Length + 1.0 / behind.Length) / (radius * (2 * radius + 1));
        double contrast =
            Math.Sqrt(filled) * (ahead.Average() - behind.Average()) / (ahead.Average() + behind.Average());
        return Math.Sign(contrast) * (1 - (1 - Math.Abs(contrast)) / (1 + Math.Abs(contrast)));
    }

    public double Semicircles(double radius, double angle)
    {
        Offset[] disc =
        [
            .. Stencil.Square((int)radius).Where(at => at != default && double.Hypot(at.X, at.Y) <= radius),
        ];
        Offset[] known = [.. disc.Where(at => double.IsFinite(At(at.X, at.Y) + At(-at.X, -at.Y)))];
        return known.Length == 0
            ? 0
            : known.Sum(at => Side(at, angle) * At(at.X, at.Y)) / Math.Sqrt(known.Length / 2.0 * disc.Length / 2);
    }

    /// <summary>For a Gaussian of one pixel.</summary>
    public double Gradient(double angle)
    {
        return (Math.Cos(angle) * (Smooth(1, 0) - Smooth(-1, 0)) + Math.Sin(angle) * (Smooth(0, 1) - Smooth(0, -1)))
            / 2;

        double Smooth(int i, int j)
        {
            (i, j) = double.IsNaN(At(i, j)) ? (0, 0) : (i, j);
            var terms = Stencil
                .Square(3)
                .Select(at => (Value: At(at.X + i, at.Y + j), Weight: Math.Exp(-(at.X * at.X + at.Y * at.Y) / 2.0)))
                .Where(term => double.IsFinite(term.Value))
                .ToList();
            return terms.Sum(term => term.Value * term.Weight) / terms.Sum(term => term.Weight);
        }
    }

    public double Line(RatioLines.Template template, bool dark)
    {
        double[] strip = Values(template.Strip),
            left = Values(template.Left),
            right = Values(template.Right);
        double filled = Math.Min(
            (double)strip.Length / template.Strip.Length,
            (double)Math.Min(left.Length, right.Length) / template.Left.Length
        );
        return filled == 0
            ? 0
            : template.Gain
                * Math.Sqrt(filled)
                * Math.Max(
                    0,
                    1 - new[] { left, right }.Max(flank => Math.Pow(strip.Average() / flank.Average(), dark ? 1 : -1))
                );
    }

    private static int Side(Offset at, double angle) =>
        Math.Sign(Math.Round(at.X * Math.Cos(angle) + at.Y * Math.Sin(angle), 9));

    private double At(int i, int j) =>
        x + i >= 0 && y + j >= 0 && x + i < image.Width && y + j < image.Height ? image[x + i, y + j] : double.NaN;

    private double[] Values(IEnumerable<Offset> offsets) =>
        [.. offsets.Select(at => At(at.X, at.Y)).Where(double.IsFinite)];
}
