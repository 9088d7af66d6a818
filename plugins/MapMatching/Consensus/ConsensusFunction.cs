using System.Diagnostics.CodeAnalysis;

namespace GeoSarReg.MapMatching;

/// <summary>How clear a consensus function is. Both figures run from 0 to 1, and lower is better.</summary>
/// <param name="PeakDistinctness">Q_pd: the second peak over the first.</param>
/// <param name="Visibility">Q_pv of eq. 8.13, from the entropy: 1 for a flat function, 1/e for a single spike.</param>
internal sealed record Clarity(string Parameter, double PeakDistinctness, double Visibility);

/// <summary>The range of a parameter, in bins.</summary>
internal readonly record struct Axis(double From, double Step, int Count, bool Wraps = false)
{
    public static Axis Between(double least, double most, double step) =>
        new(least, step, (int)Math.Ceiling((most - least) / step) + 1);

    public double Bin(double value) => (value - From) / Step;

    public double Value(double bin) => From + bin * Step;

    /// <summary>−1 outside the range.</summary>
    public int Index(int bin)
    {
        if (Wraps)
        {
            return (bin % Count + Count) % Count;
        }

        return (uint)bin < Count ? bin : -1;
    }
}

/// <summary>
/// Votes for one parameter or for two together, each spread as a Gaussian because no object's position is exact.
/// </summary>
[SuppressMessage("Design", "CA1001", Justification = "Its plane is not pooled, and outlives the search in its leaves.")]
internal sealed class ConsensusFunction(Axis first, Axis second)
{
    /// <summary>A vote's Gaussian is cut off at this many standard deviations.</summary>
    private const double Cutoff = 2.5;

    private readonly Plane votes = new(first.Count, second.Count);

    /// <summary>The local maxima, highest first: the bins that a dilation by 3 × 3 leaves unchanged.</summary>
    public static List<(int X, int Y, float Height)> Maxima(Plane values, float above, bool wraps = false)
    {
        List<(int X, int Y, float Height)> peaks = [];
        Axis columns = new(0, 1, values.Width, wraps);
        Axis rows = new(0, 1, values.Height);
        for (int y = 0; y < values.Height; y++)
        {
            var row = values.Row(y);
            for (int x = 0; x < row.Length; x++)
            {
                if (row[x] > above && Dilated(x, y) == row[x])
                {
                    peaks.Add((x, y, row[x]));
                }
            }
        }

        peaks.Sort((a, b) => (b.Height, a.Y, a.X).CompareTo((a.Height, b.Y, b.X)));
        return peaks;

        float Dilated(int x, int y)
        {
            float most = 0;
            for (int i = 0; i < 9; i++)
            {
                int column = columns.Index(x + i % 3 - 1);
                int row = rows.Index(y + i / 3 - 1);
                if (column >= 0 && row >= 0)
                {
                    most = Math.Max(most, values[column, row]);
                }
            }

            return most;
        }
    }

    public static Clarity ClarityOf(string parameter, Plane values)
    {
        var peaks = Maxima(values, 0);
        float[] heights = Array.FindAll(values.Values.ToArray(), value => value > 0);
        double total = heights.Sum();
        double entropy = -heights.Sum(height => height / total * Math.Log(height / total));
        double flatEntropy = Math.Log(Math.Max(2, values.Values.Length));
        double distinctness = peaks.Count < 2 ? 0 : peaks[1].Height / peaks[0].Height;
        return new(parameter, distinctness, Math.Exp(-Math.Sqrt(Math.Max(0, 1 - entropy / flatEntropy))));
    }

    /// <param name="spread">The standard deviation along each axis, in bins.</param>
    public void Add(Point2 value, double weight, Point2 spread)
    {
        double x = first.Bin(value.X);
        double y = second.Bin(value.Y);
        double reachX = Math.Min(Cutoff * spread.X, first.Count);
        double reachY = Math.Min(Cutoff * spread.Y, second.Count);
        for (int v = (int)Math.Ceiling(y - reachY); v <= y + reachY; v++)
        {
            for (int u = (int)Math.Ceiling(x - reachX); u <= x + reachX && second.Index(v) >= 0; u++)
            {
                double dx = (u - x) / spread.X;
                double dy = (v - y) / spread.Y;
                int column = first.Index(u);
                if (column >= 0)
                {
                    votes[column, v] += (float)weight * MathF.Exp((float)(-(dx * dx + dy * dy) / 2));
                }
            }
        }
    }

    public IEnumerable<(Point2 Value, double Height)> Peaks(int count) =>
        Maxima(votes, 0, first.Wraps)
            .Take(count)
            .Select(peak => (new Point2(first.Value(peak.X), second.Value(peak.Y)), (double)peak.Height));

    public Clarity Clarity(string parameter) => ClarityOf(parameter, votes);
}
