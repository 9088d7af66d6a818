using System.Text;
using static System.FormattableString;

namespace GeoSarReg.Products;

/// <summary>The tie points' residuals as SVG.</summary>
internal static class Charts
{
    private const int Bins = 12;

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

    /// <summary>Up to the next 1, 2 or 5 times a power of ten.</summary>
    public static double RoundUp(double value)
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
}
