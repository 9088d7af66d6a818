using System.Numerics;

namespace GeoSarReg.Imaging;

/// <summary>Maps a position in an output image to a position in its source. NaN where there is none.</summary>
public delegate (double X, double Y) PositionMap(double x, double y);

/// <summary>
/// Source positions for one window: exact at every <c>step</c>-th pixel and bilinear between. The lattice is anchored
/// to the image and not to the window, so a pixel gets the same position in any tile.
/// </summary>
internal sealed class PositionLattice
{
    private const int WidestStep = 128;
    private const int ProbesPerSide = 12;

    private readonly PositionMap map;
    private readonly Window window;
    private readonly int step;
    private readonly int firstColumn;
    private readonly int firstRow;
    private readonly int columns;
    private readonly (double X, double Y)[] nodes;

    public PositionLattice(PositionMap map, Window window, int step)
    {
        this.map = map;
        this.window = window;
        this.step = step;
        firstColumn = window.X / step;
        firstRow = window.Y / step;
        columns = (window.Right - 1) / step - firstColumn + 2;
        nodes = new (double, double)[columns * ((window.Bottom - 1) / step - firstRow + 2)];
        for (int i = 0; i < nodes.Length; i++)
        {
            nodes[i] = map(
                (firstColumn + i % columns) * (double)step + 0.5,
                (firstRow + i / columns) * (double)step + 0.5
            );
        }
    }

    /// <summary>
    /// The widest step at which interpolation stays within the tolerance, judged at probes spread over the image.
    /// </summary>
    public static int StepFor(PositionMap map, int width, int height, double tolerance)
    {
        int step = WidestStep;
        for (int probe = 0; probe < ProbesPerSide * ProbesPerSide; probe++)
        {
            double x = (probe % ProbesPerSide + 0.5) * width / ProbesPerSide;
            double y = (probe / ProbesPerSide + 0.5) * height / ProbesPerSide;
            var centre = map(x, y);
            while (step > 1 && Error(x, y, centre) > tolerance)
            {
                step /= 2;
            }
        }

        return step;

        double Error(double x, double y, (double X, double Y) centre)
        {
            double half = step / 2.0;
            return Bend(map(x - half, y), centre, map(x + half, y)) + Bend(map(x, y - half), centre, map(x, y + half));
        }

        static double Bend((double X, double Y) a, (double X, double Y) middle, (double X, double Y) b) =>
            double.Hypot((a.X + b.X) / 2 - middle.X, (a.Y + b.Y) / 2 - middle.Y);
    }

    /// <summary>The source pixels that the window's positions fall on.</summary>
    public Window SourceBounds()
    {
        double left = double.PositiveInfinity;
        double top = left;
        double right = double.NegativeInfinity;
        double bottom = right;
        foreach (var (x, y) in nodes.Concat(RaggedPositions()))
        {
            if (double.IsFinite(x + y))
            {
                left = Math.Min(left, x);
                top = Math.Min(top, y);
                right = Math.Max(right, x);
                bottom = Math.Max(bottom, y);
            }
        }

        return left <= right ? Window.Covering(left, top, right + 1, bottom + 1) : default;
    }

    /// <summary>The positions of one row of the window, relative to <paramref name="origin"/>.</summary>
    public void Row(int row, Window origin, Span<double> x, Span<double> y)
    {
        int line = window.Y + row;
        int above = (line / step - firstRow) * columns;
        double down = (double)(line % step) / step;
        var end = Between(above);
        for (int cell = 0; cell < columns - 1; cell++)
        {
            var start = end;
            end = Between(above + cell + 1);
            int cellX = (firstColumn + cell) * step;
            int from = Math.Max(cellX, window.X);
            int count = Math.Min(cellX + step, window.Right) - from;
            Span<double> xs = x.Slice(from - window.X, count);
            Span<double> ys = y.Slice(from - window.X, count);
            if (!double.IsFinite(start.X + start.Y + end.X + end.Y) && IsRagged(above + cell))
            {
                for (int i = 0; i < count; i++)
                {
                    var exact = map(from + i + 0.5, line + 0.5);
                    xs[i] = exact.X - origin.X;
                    ys[i] = exact.Y - origin.Y;
                }

                continue;
            }

            Ramp(start.X, (end.X - start.X) / step, from - cellX, origin.X, xs);
            Ramp(start.Y, (end.Y - start.Y) / step, from - cellX, origin.Y, ys);
        }

        (double X, double Y) Between(int node) =>
            (
                nodes[node].X + down * (nodes[node + columns].X - nodes[node].X),
                nodes[node].Y + down * (nodes[node + columns].Y - nodes[node].Y)
            );
    }

    private static void Ramp(double start, double slope, int first, double origin, Span<double> destination)
    {
        int lanes = Vector<double>.Count;
        int i = 0;
        for (; Vector.IsHardwareAccelerated && i + lanes <= destination.Length; i += lanes)
        {
            var steps = Vector<double>.Indices + new Vector<double>(first + i);
            var positions = new Vector<double>(start) + steps * slope - new Vector<double>(origin);
            positions.CopyTo(destination[i..]);
        }

        for (; i < destination.Length; i++)
        {
            destination[i] = start + (first + i) * slope - origin;
        }
    }

    /// <summary>
    /// Whether the map's domain ends inside the cell that starts at this node. Its pixels are then mapped one by one.
    /// </summary>
    private bool IsRagged(int node)
    {
        return Defined(node) + Defined(node + 1) + Defined(node + columns) + Defined(node + columns + 1) is > 0 and < 4;

        int Defined(int at) => double.IsFinite(nodes[at].X + nodes[at].Y) ? 1 : 0;
    }

    private IEnumerable<(double X, double Y)> RaggedPositions() =>
        Enumerable
            .Range(0, nodes.Length - columns)
            .Where(node => node % columns < columns - 1 && IsRagged(node))
            .SelectMany(node =>
                new Window((firstColumn + node % columns) * step, (firstRow + node / columns) * step, step, step)
                    .Intersect(window)
                    .Tiles(1, 1)
            )
            .Select(pixel => map(pixel.X + 0.5, pixel.Y + 0.5));
}
