using System.Buffers;
using System.Numerics;

namespace GeoSarReg.Imaging;

/// <summary>Maps a position in an output image to a position in its source. NaN where there is none.</summary>
public delegate (double X, double Y) PositionMap(double x, double y);

/// <summary>
/// Source positions for one window: exact at every <c>step</c>-th pixel and bilinear between. The lattice is anchored
/// to the image and not to the window, so a pixel gets the same position in any tile.
/// </summary>
/// <remarks>Its tables are pooled: a rough map's would otherwise pile up as garbage, tile after tile.</remarks>
internal sealed class PositionLattice : IDisposable
{
    private const int Interpolated = -1;
    private const int WidestStep = 128;
    private const int ProbesPerSide = 12;

    private readonly PositionMap map;
    private readonly Window window;
    private readonly int step;
    private readonly int firstColumn;
    private readonly int firstRow;
    private readonly int columns;
    private readonly int nodeCount;
    private readonly (double X, double Y)[] nodes;

    /// <summary>The position of every pixel of the cells that cannot be interpolated, cell after cell.</summary>
    private readonly (double X, double Y)[] exact;
    private readonly int exactCount;

    /// <summary>For each cell, by its first node: where it starts in <see cref="exact"/>.</summary>
    private readonly int[] starts;

    /// <param name="tolerance">
    /// If given, every cell is probed, and mapped exactly where interpolation would be further off than this.
    /// </param>
    public PositionLattice(PositionMap map, Window window, int step, double? tolerance = null)
    {
        this.map = map;
        this.window = window;
        this.step = step;
        firstColumn = window.X / step;
        firstRow = window.Y / step;
        columns = (window.Right - 1) / step - firstColumn + 2;
        nodeCount = columns * ((window.Bottom - 1) / step - firstRow + 2);
        nodes = ArrayPool<(double, double)>.Shared.Rent(nodeCount);
        for (int i = 0; i < nodeCount; i++)
        {
            nodes[i] = map(
                (firstColumn + i % columns) * (double)step + 0.5,
                (firstRow + i / columns) * (double)step + 0.5
            );
        }

        int cells = nodeCount - columns;
        starts = ArrayPool<int>.Shared.Rent(cells);
        for (int node = 0; node < cells; node++)
        {
            bool isCell = node % columns < columns - 1;
            bool isExact = isCell && (IsRagged(node) || (tolerance is { } allowed && IsBent(node, allowed)));
            starts[node] = isExact ? exactCount : Interpolated;
            exactCount += isExact ? step * step : 0;
        }

        exact = ArrayPool<(double, double)>.Shared.Rent(exactCount);
        for (int node = 0; node < cells; node++)
        {
            if (starts[node] != Interpolated)
            {
                MapExactly(node, exact.AsSpan(starts[node], step * step));
            }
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
        Include(nodes.AsSpan(0, nodeCount));
        Include(exact.AsSpan(0, exactCount));
        return left <= right ? Window.Covering(left, top, right + 1, bottom + 1) : default;

        void Include(ReadOnlySpan<(double X, double Y)> positions)
        {
            foreach (var (x, y) in positions)
            {
                if (double.IsFinite(x + y))
                {
                    left = double.MinNative(left, x);
                    top = double.MinNative(top, y);
                    right = double.MaxNative(right, x);
                    bottom = double.MaxNative(bottom, y);
                }
            }
        }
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
            if (starts[above + cell] != Interpolated)
            {
                int first = starts[above + cell] + line % step * step + from - cellX;
                for (int i = 0; i < count; i++)
                {
                    xs[i] = exact[first + i].X - origin.X;
                    ys[i] = exact[first + i].Y - origin.Y;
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

    public void Dispose()
    {
        ArrayPool<(double, double)>.Shared.Return(nodes);
        ArrayPool<(double, double)>.Shared.Return(exact);
        ArrayPool<int>.Shared.Return(starts);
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

    /// <summary>
    /// Whether the middle of a cell, or of its top or left side, is further from where interpolation puts it than
    /// allowed.
    /// </summary>
    private bool IsBent(int node, double allowed)
    {
        var (left, top) = CornerOf(node);
        double half = step / 2.0;
        var centre = Middle(
            Middle(nodes[node], nodes[node + 1]),
            Middle(nodes[node + columns], nodes[node + columns + 1])
        );
        return IsOff(map(left + half, top + half), centre)
            || IsOff(map(left + half, top), Middle(nodes[node], nodes[node + 1]))
            || IsOff(map(left, top + half), Middle(nodes[node], nodes[node + columns]));

        static (double X, double Y) Middle((double X, double Y) a, (double X, double Y) b) =>
            ((a.X + b.X) / 2, (a.Y + b.Y) / 2);

        bool IsOff((double X, double Y) mapped, (double X, double Y) between) =>
            double.IsNaN(mapped.X) != double.IsNaN(between.X)
            || Math.Abs(mapped.X - between.X) > allowed
            || Math.Abs(mapped.Y - between.Y) > allowed;
    }

    private void MapExactly(int node, Span<(double X, double Y)> positions)
    {
        var (left, top) = CornerOf(node);
        for (int i = 0; i < positions.Length; i++)
        {
            positions[i] = map(left + i % step, top + i / step);
        }
    }

    /// <summary>The centre of the first pixel of the cell that starts at a node.</summary>
    private (double X, double Y) CornerOf(int node) =>
        ((firstColumn + node % columns) * (double)step + 0.5, (firstRow + node / columns) * (double)step + 0.5);
}
