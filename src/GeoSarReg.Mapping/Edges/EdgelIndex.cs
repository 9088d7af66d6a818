namespace GeoSarReg.Mapping;

/// <summary>Edgels sorted into square cells, to find the nearest that runs the same way as another.</summary>
internal sealed class EdgelIndex
{
    /// <summary>
    /// The cosine of 25°. Short detected pieces scatter about that much around their line's direction.
    /// </summary>
    private const double LeastCosine = 0.9;

    private readonly Edgel[] edgels;
    private readonly int[] starts;
    private readonly Box bounds;
    private readonly double cell;
    private readonly int columns;
    private readonly int rows;

    public EdgelIndex(IEnumerable<Edgel> source)
    {
        edgels = [.. source.Where(edgel => edgel.At.IsFinite && edgel.Normal.IsFinite)];
        bounds = edgels.Length == 0 ? default : Box.Around(edgels.Select(edgel => edgel.At));
        cell = Math.Max(1e-9, (bounds.Width + bounds.Height) / Math.Sqrt(4.0 * edgels.Length + 1));
        columns = Column(bounds.MaxX) + 1;
        rows = Row(bounds.MaxY) + 1;
        int[] cells = [.. edgels.Select(edgel => Row(edgel.At.Y) * columns + Column(edgel.At.X))];
        Array.Sort(cells, edgels);
        starts = new int[columns * rows + 1];
        int next = 0;
        for (int i = 0; i < starts.Length; i++)
        {
            while (next < cells.Length && cells[next] < i)
            {
                next++;
            }

            starts[i] = next;
        }
    }

    public Edgel? Nearest(Edgel to, double radius)
    {
        if (!bounds.Grow(radius).Contains(to.At))
        {
            return null;
        }

        int best = -1;
        int left = Math.Max(0, Column(to.At.X - radius));
        int right = Math.Min(columns - 1, Column(to.At.X + radius));
        double least = radius * radius;
        int top = Math.Max(0, Row(to.At.Y - radius));
        int bottom = Math.Min(rows - 1, Row(to.At.Y + radius));
        for (int row = top; row <= bottom && left <= right; row++)
        {
            for (int i = starts[row * columns + left], end = starts[row * columns + right + 1]; i < end; i++)
            {
                var gap = edgels[i].At - to.At;
                double cosine = edgels[i].Normal.Dot(to.Normal);
                bool isParallel = (to.Kind == 0 ? Math.Abs(cosine) : cosine) > LeastCosine;
                if (isParallel && edgels[i].Kind == to.Kind && gap.Dot(gap) < least)
                {
                    best = i;
                    least = gap.Dot(gap);
                }
            }
        }

        return best < 0 ? null : edgels[best];
    }

    private int Column(double x) => (int)((x - bounds.MinX) / cell);

    private int Row(double y) => (int)((y - bounds.MinY) / cell);
}
