using System.IO.Compression;
using System.Runtime.InteropServices;

namespace GeoSarReg.Mapping;

/// <summary>
/// Heights above the ellipsoid on a grid in a projected frame, packed so that a registration can carry its terrain.
/// </summary>
public sealed class PackedTerrain
{
    /// <summary>The most nodes that a grid may have: 64 MB once unpacked.</summary>
    public const int MostNodes = 1 << 24;

    /// <summary>
    /// The side of the lattice of longitudes and latitudes, which follows a projection over 500 km to 0.2 m.
    /// </summary>
    private const int PlacesPerSide = 33;

    /// <summary>Heights are whole decimetres, and this one marks a void.</summary>
    private const int Void = -1_000_000,
        StepsPerMetre = 10;

    private readonly float[] heights;
    private readonly Point3[] ups;

    /// <exception cref="ArgumentException">The members do not fit together.</exception>
    public PackedTerrain(
        AffineTransform toFrame,
        int columns,
        int rows,
        IReadOnlyList<Point2> lonLat,
        ReadOnlyMemory<byte> packed
    )
    {
        (ToFrame, Columns, Rows, LonLat, Packed) = (toFrame, columns, rows, lonLat, packed);
        bool isGrid = columns >= 2 && rows >= 2 && (long)columns * rows <= MostNodes;
        if (!isGrid || lonLat.Count != PlacesPerSide * PlacesPerSide)
        {
            throw new ArgumentException(
                $"A terrain needs 2 × 2 to {MostNodes} nodes and {PlacesPerSide * PlacesPerSide} places."
            );
        }

        (ups, heights) = ([.. lonLat.Select(Ellipsoid.Up)], new float[columns * rows]);
        try
        {
            using var stream = new ZLibStream(new MemoryStream(packed.ToArray()), CompressionMode.Decompress);
            stream.ReadExactly(MemoryMarshal.AsBytes(heights.AsSpan()));
        }
        catch (Exception problem) when (problem is InvalidDataException or IOException)
        {
            throw new ArgumentException("The packed heights are damaged.", problem);
        }

        var (level, least, most) = (0, float.MaxValue, float.MinValue);
        foreach (ref float height in heights.AsSpan())
        {
            level += BitConverter.SingleToInt32Bits(height);
            height = level == Void ? float.NaN : (float)level / StepsPerMetre;
            (least, most) = (float.MinNumber(least, height), float.MaxNumber(most, height));
        }

        Range = least <= most ? (least, most) : throw new ArgumentException("A terrain has only voids.");
    }

    /// <summary>From the grid, whose nodes are at whole numbers from zero.</summary>
    public AffineTransform ToFrame { get; }

    public int Columns { get; }

    public int Rows { get; }

    /// <summary>
    /// The places on WGS 84 of 33 × 33 points from the first node to the last, row by row. They stand in for the
    /// projection.
    /// </summary>
    public IReadOnlyList<Point2> LonLat { get; }

    /// <summary>
    /// Row by row, each node's decimetres less those of the node before, as 32-bit little-endian integers in a zlib
    /// stream.
    /// </summary>
    public ReadOnlyMemory<byte> Packed { get; }

    internal (double Least, double Most) Range { get; }

    internal Box Nodes => new(0, 0, Columns - 1, Rows - 1);

    /// <param name="heights">In metres, row by row, with NaN for a void.</param>
    /// <param name="frameToLonLat">The projection's inverse.</param>
    public static PackedTerrain Pack(
        AffineTransform toFrame,
        int columns,
        ReadOnlySpan<float> heights,
        Transform frameToLonLat
    )
    {
        using var bytes = new MemoryStream();
        using (var stream = new ZLibStream(bytes, CompressionLevel.Optimal))
        {
            int[] steps = new int[columns];
            for (int start = 0, before = 0; start < heights.Length; start += columns)
            {
                for (int x = 0; x < columns; x++)
                {
                    int level = float.IsNaN(heights[start + x])
                        ? Void
                        : (int)MathF.Round(heights[start + x] * StepsPerMetre);
                    (steps[x], before) = (level - before, level);
                }

                stream.Write(MemoryMarshal.AsBytes(steps.AsSpan()));
            }
        }

        int rows = heights.Length / columns;
        return new(
            toFrame,
            columns,
            rows,
            [.. new Box(0, 0, columns - 1, rows - 1).Grid(PlacesPerSide).Select(toFrame.Then(frameToLonLat).Apply)],
            bytes.ToArray()
        );
    }

    /// <summary>Bilinear; NaN beside a void and beyond the nodes.</summary>
    internal double HeightAt(Point2 onGrid)
    {
        if (!Nodes.Contains(onGrid))
        {
            return double.NaN;
        }

        int column = Math.Min((int)onGrid.X, Columns - 2),
            row = Math.Min((int)onGrid.Y, Rows - 2),
            node = row * Columns + column;
        double u = onGrid.X - column;
        return double.Lerp(
            double.Lerp(heights[node], heights[node + 1], u),
            double.Lerp(heights[node + Columns], heights[node + Columns + 1], u),
            onGrid.Y - row
        );
    }

    /// <summary>The earth-fixed position over a point of the grid. Beyond the nodes it is smooth but rough.</summary>
    internal Point3 Position(Point2 onGrid, double height)
    {
        double x = onGrid.X * (PlacesPerSide - 1) / (Columns - 1),
            y = onGrid.Y * (PlacesPerSide - 1) / (Rows - 1);
        int column = Math.Clamp((int)x, 0, PlacesPerSide - 2),
            row = Math.Clamp((int)y, 0, PlacesPerSide - 2),
            node = row * PlacesPerSide + column;
        Point3 upper = ups[node] + (ups[node + 1] - ups[node]) * (x - column);
        Point3 lower =
            ups[node + PlacesPerSide] + (ups[node + PlacesPerSide + 1] - ups[node + PlacesPerSide]) * (x - column);
        return Ellipsoid.Position((upper + (lower - upper) * (y - row)).Unit(), height);
    }
}
