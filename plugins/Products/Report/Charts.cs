using System.Text;
using static System.FormattableString;

namespace GeoSarReg.Products;

/// <summary>The tie points' residuals as SVG.</summary>
internal static class Charts
{
    /// <summary>An arrow of the RMS residual is about this long in the picture.</summary>
    private const double UsualArrow = 16;

    /// <summary>An outlier's arrow is cut to this length, so that it does not cross the picture.</summary>
    private const double LongestArrow = 4 * UsualArrow;

    private const int Bins = 12;

    /// <summary>An arrow from each tie point along its residual, and by how much the arrows are lengthened.</summary>
    public static (string Svg, double Gain) Arrows(Registration registration, View view)
    {
        var used = registration.TiePoints.Where(point => point.Used);
        double rms = ErrorSummary.Of(used.Select(point => point.Residual.Length)).Rms;
        double gain = RoundUp(UsualArrow * view.ToFrame.Scale / registration.PixelSize() / Math.Max(rms, 0.01));
        var svg = new StringBuilder();
        foreach (var point in registration.TiePoints)
        {
            var toPicture = registration.Transform.Linearise(point.Pixel).Then(view.ToFrame.Inverse());
            var from = toPicture.Apply(point.Pixel);
            var along = toPicture.Apply(point.Pixel + point.Residual * gain) - from;
            var to = from + along * Math.Min(1, LongestArrow / Math.Max(along.Length, 1e-9));
            svg.Append(Arrow(from, to, point.Used ? "used" : "rejected"));
        }

        return (svg.ToString(), gain);
    }

    public static string Histogram(IReadOnlyList<double> distances)
    {
        double binWidth = RoundUp(Math.Max(distances.Max(), 0.01) / Bins);
        int[] counts = new int[(int)(distances.Max() / binWidth) + 1];
        foreach (double distance in distances)
        {
            counts[(int)(distance / binWidth)]++;
        }

        double pitch = 440.0 / counts.Length;
        double unit = 200.0 / counts.Max();
        var svg = new StringBuilder();
        svg.Append("""<svg id="histogram" viewBox="0 0 480 270" role="img" aria-label="Histogram of residuals">""");
        foreach (var (bin, count) in counts.Index())
        {
            svg.Append(Bar(bin, count, pitch, height: count * unit));
        }

        for (int edge = 0; edge <= counts.Length; edge += 2)
        {
            svg.Append(Invariant($"""<text x="{19 + edge * pitch:F1}" y="243">{edge * binWidth:G3}</text>"""));
        }

        svg.Append("""<text x="240" y="263">residual, image pixels</text></svg>""");
        return svg.ToString();
    }

    private static string Arrow(Point2 from, Point2 to, string style)
    {
        string dot = Invariant($"""<circle cx="{from.X:F1}" cy="{from.Y:F1}" r="3.5"/>""");
        string shaft = Invariant($"""<path d="M{from.X:F1} {from.Y:F1} {to.X:F1} {to.Y:F1}"/>""");
        return $"""<g class="{style}">{dot}{shaft}</g>""";
    }

    private static string Bar(int bin, int count, double pitch, double height)
    {
        int? label = count > 0 ? count : null;
        return Invariant(
            $"""
            <rect x="{20 + bin * pitch:F1}" y="{225 - height:F1}" width="{pitch - 2:F1}" height="{height:F1}"/>
            <text x="{19 + (bin + 0.5) * pitch:F1}" y="{220 - height:F1}">{label}</text>
            """
        );
    }

    /// <summary>Up to the next 1, 2 or 5 times a power of ten.</summary>
    private static double RoundUp(double value)
    {
        double power = Math.Pow(10, Math.Floor(Math.Log10(value)));
        int multiple = (value / power) switch
        {
            <= 1 => 1,
            <= 2 => 2,
            <= 5 => 5,
            _ => 10,
        };
        return power * multiple;
    }
}
