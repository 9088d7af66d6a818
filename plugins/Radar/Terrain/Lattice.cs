using System.Numerics;

namespace GeoSarReg.Radar;

/// <summary>Computes the fields at one cell of a grid.</summary>
internal delegate void FieldsAt(int x, int y, Span<double> fields);

/// <summary>Smooth fields over a window of a grid: exact at every few cells and bilinear between.</summary>
/// <remarks>
/// The nodes are anchored to the grid and not to the window, so a cell gets the same values in any tile.
/// </remarks>
internal sealed class Lattice
{
    private readonly int stepX,
        stepY,
        firstColumn,
        firstRow,
        columns,
        count;
    private readonly double[] nodes;

    public Lattice(Window window, int stepX, int stepY, int count, FieldsAt fields)
    {
        (this.stepX, this.stepY, this.count) = (stepX, stepY, count);
        (firstColumn, firstRow) = (Floor(window.X, stepX), Floor(window.Y, stepY));
        columns = Floor(window.Right - 1, stepX) - firstColumn + 2;
        nodes = new double[count * columns * (Floor(window.Bottom - 1, stepY) - firstRow + 2)];
        for (int node = 0; node < nodes.Length / count; node++)
        {
            fields(
                (firstColumn + node % columns) * stepX,
                (firstRow + node / columns) * stepY,
                nodes.AsSpan(node * count, count)
            );
        }
    }

    /// <summary>The box around two fields' values, as x and y.</summary>
    public Box Bounds(int fieldX, int fieldY) =>
        Box.Around(
            Enumerable
                .Range(0, nodes.Length / count)
                .Select(node => new Point2(nodes[node * count + fieldX], nodes[node * count + fieldY]))
        );

    /// <summary>One field along a row, from column <paramref name="x"/> on.</summary>
    public void Fill(int field, int x, int y, Span<double> row)
    {
        int nodeRow = Floor(y, stepY),
            column = Floor(x, stepX);
        int node = ((nodeRow - firstRow) * columns + column - firstColumn) * count + field,
            below = columns * count;
        double down = (double)(y - nodeRow * stepY) / stepY,
            end = nodes[node] + down * (nodes[node + below] - nodes[node]);
        for (int into = x - column * stepX; !row.IsEmpty; into = 0)
        {
            node += count;
            (double start, end) = (end, nodes[node] + down * (nodes[node + below] - nodes[node]));
            double slope = (end - start) / stepX;
            int length = Math.Min(stepX - into, row.Length),
                i = 0;
            for (; i + Vector<double>.Count <= length; i += Vector<double>.Count)
            {
                (new Vector<double>(start) + (Vector<double>.Indices + new Vector<double>(into + i)) * slope).CopyTo(
                    row[i..]
                );
            }

            for (; i < length; i++)
            {
                row[i] = start + (into + i) * slope;
            }

            row = row[length..];
        }
    }

    private static int Floor(int value, int step) => (int)Math.Floor((double)value / step);
}
