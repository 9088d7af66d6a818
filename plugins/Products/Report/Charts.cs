using static System.FormattableString;

namespace GeoSarReg.Products;

/// <summary>The tie points' residuals as SVG.</summary>
internal static class Charts
{
    /// <summary>An arrow of the RMS residual is about this long in the picture.</summary>
    private const double UsualArrow = 16;

    private const int Bins = 12;

    /// <summary>An arrow from each tie point along its residual, and by how much the arrows are lengthened.</summary>
    public static (string Svg, double Gain) Arrows(Registration registration, View view)
    {
        double rms = ErrorSummary
            .Of(registration.TiePoints.Where(point => point.Used).Select(point => point.Residual.Length))
            .Rms;
        double gain = Round(UsualArrow * view.ToFrame.Scale / registration.PixelSize() / Math.Max(rms, 0.01));
        return (
            string.Concat(
                registration.TiePoints.Select(point =>
                {
                    var toPicture = registration.Transform.Linearise(point.Pixel).Then(view.ToFrame.Inverse());
                    Point2 from = toPicture.Apply(point.Pixel),
                        along = toPicture.Apply(point.Pixel + point.Residual * gain) - from;
                    var to = from + along * Math.Min(1, 4 * UsualArrow / Math.Max(along.Length, 1e-9));
                    return Invariant(
                        $"""<g class="{(point.Used ? "used" : "rejected")}"><circle cx="{from.X:F1}" cy="{from.Y:F1}" r="3.5"/><path d="M{from.X:F1} {from.Y:F1} {to.X:F1} {to.Y:F1}"/></g>"""
                    );
                })
            ),
            gain
        );
    }

    public static string Histogram(IReadOnlyList<double> distances)
    {
        double width = Round(Math.Max(distances.Max(), 0.01) / Bins);
        int[] counts = new int[(int)(distances.Max() / width) + 1];
        foreach (double distance in distances)
        {
            counts[(int)(distance / width)]++;
        }

        double pitch = 440.0 / counts.Length,
            unit = 200.0 / counts.Max();
        var bars = counts.Select(
            (count, i) =>
                Invariant(
                    $"""
                    <rect x="{20 + i * pitch:F1}" y="{225 - count * unit:F1}" width="{pitch - 2:F1}" height="{count
                        * unit:F1}"/>
                    <text x="{19 + (i + 0.5) * pitch:F1}" y="{220 - count * unit:F1}">{(
                        count > 0 ? count : null
                    )}</text>
                    """
                )
        );
        var ticks = Enumerable
            .Range(0, counts.Length + 1)
            .Where(i => i % 2 == 0)
            .Select(i => Invariant($"""<text x="{19 + i * pitch:F1}" y="243">{i * width:G3}</text>"""));
        return $"""<svg id="histogram" viewBox="0 0 480 270" role="img" aria-label="Histogram of residuals">{string.Concat(bars)}{string.Concat(ticks)}<text x="240" y="263">residual, image pixels</text></svg>""";
    }

    /// <summary>Up to the next 1, 2 or 5 times a power of ten.</summary>
    private static double Round(double value)
    {
        double power = Math.Pow(10, Math.Floor(Math.Log10(value)));
        return power
            * (
                (value / power) switch
                {
                    <= 1 => 1,
                    <= 2 => 2,
                    <= 5 => 5,
                    _ => 10,
                }
            );
    }
}
