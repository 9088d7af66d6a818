namespace GeoSarReg.Speckle;

/// <summary>
/// A square window cut by a line through its centre: the line, and the sides towards and away from its normal.
/// </summary>
internal sealed record WindowSplit(Offset Normal, Offset[] Line, Offset[] Ahead, Offset[] Behind)
{
    /// <summary>The cuts along the columns, the rows and both diagonals.</summary>
    public static WindowSplit[] All(int radius) =>
        [
            .. new Offset[] { new(1, 0), new(1, 1), new(0, 1), new(-1, 1) }.Select(normal =>
            {
                var sides = Stencil.Square(radius).ToLookup(at => Math.Sign(at.X * normal.X + at.Y * normal.Y));
                return new WindowSplit(normal, [.. sides[0]], [.. sides[1]], [.. sides[-1]]);
            }),
        ];
}
