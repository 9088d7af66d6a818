namespace GeoSarReg.Sensors;

/// <summary>A calibration or noise table: vectors along the range at some lines, bilinear between them.</summary>
internal sealed record RangeTable(double[] Lines, Curve[] Vectors)
{
    /// <param name="hasGaps">
    /// Whether a zero stands for no value. A noise table has zeros where a sub-swath has not begun, or has ended.
    /// </param>
    public static RangeTable Read(MetadataNode list, string vector, string values, double least, bool hasGaps = false)
    {
        MetadataNode[] vectors = [.. list.All(vector).OrderBy(node => node["line"].Number())];
        return vectors.Length > 0
            ? new(
                [.. vectors.Select(node => node["line"].Number())],
                [.. vectors.Select(node => Curve.Read(node["pixel"], node[values], least) with { HasGaps = hasGaps })]
            )
            : throw list.Fault($"has no <{vector}>");
    }

    /// <summary>Of the values above zero; zero if there is none.</summary>
    public double Quantile(double share)
    {
        double[] sorted = [.. Vectors.SelectMany(vector => vector.Values).Where(value => value > 0).Order()];
        return sorted.Length == 0 ? 0 : sorted[(int)(share * sorted.Length)];
    }

    /// <summary>The table at every pixel of a window, in a pooled plane.</summary>
    public Plane Over(Window window)
    {
        var plane = Plane.Rent(window.Width, window.Height);
        var expanded = new float[]?[Vectors.Length];
        bool hasGaps = Vectors[0].HasGaps;
        for (int y = 0; y < window.Height; y++)
        {
            var (before, after, share) = Curve.Bracket(Lines, window.Y + y);
            var (above, below, down) = (Expanded(before), Expanded(after), (float)share);
            var row = plane.Row(y);
            for (int x = 0; x < row.Length; x++)
            {
                bool isGap = hasGaps && (above[x] == 0 || below[x] == 0);
                row[x] = isGap ? above[x] + below[x] : above[x] + down * (below[x] - above[x]);
            }
        }

        return plane;

        float[] Expanded(int index) =>
            expanded[index] ??= [.. Enumerable.Range(window.X, window.Width).Select(Vectors[index].At)];
    }
}
