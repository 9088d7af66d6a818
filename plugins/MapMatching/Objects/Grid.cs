namespace GeoSarReg.MapMatching;

/// <summary>Cells to draw objects on.</summary>
internal sealed record Grid(int Width, int Height, AffineTransform ToCells)
{
    public static Grid Over(Box box, double cell) =>
        new(
            (int)Math.Ceiling(box.Width / cell) + 1,
            (int)Math.Ceiling(box.Height / cell) + 1,
            new(1 / cell, 0, -box.MinX / cell, 0, 1 / cell, -box.MinY / cell)
        );

    /// <summary>The same cells, for objects that <paramref name="move"/> brings into this grid's coordinates.</summary>
    public Grid After(AffineTransform move) => this with { ToCells = move.Then(ToCells) };
}
