namespace GeoSarReg.Registering;

/// <summary>
/// What the inverse of a curved transform adds to the inverse of its affine approximation, tabulated over a grid.
/// It spares a map's every vertex an iterative inverse.
/// </summary>
internal sealed class Unbending
{
    /// <summary>A registration bends by pixels over hundreds of them, so nodes this far apart are within 0.05 px.</summary>
    private const double Spacing = 16;

    private readonly Box box;
    private readonly int columns, rows;
    private readonly Point2[] corrections;

    public Unbending(Transform curved, AffineTransform linear, Box box)
    {
        (this.box, columns, rows) = (box, (int)(box.Width / Spacing) + 2, (int)(box.Height / Spacing) + 2);
        corrections = new Point2[columns * rows];
        for (int i = 0; i < corrections.Length; i++)
        {
            // The bend is slight, so two steps of fixed-point iteration invert it.
            Point2 node = new(box.MinX + i % columns * Spacing, box.MinY + i / columns * Spacing), at = node;
            at += node - linear.ApplyInverse(curved.Apply(at));
            at += node - linear.ApplyInverse(curved.Apply(at));
            corrections[i] = at.IsFinite ? at - node : default;
        }
    }

    /// <summary>Corrects a position that came from the affine inverse. Outside the box the nearest correction holds.</summary>
    public Point2 Apply(Point2 point)
    {
        double x = Math.Clamp((point.X - box.MinX) / Spacing, 0, columns - 1.001), y = Math.Clamp((point.Y - box.MinY) / Spacing, 0, rows - 1.001);
        int i = (int)y * columns + (int)x;
        var upper = corrections[i] + (corrections[i + 1] - corrections[i]) * (x % 1);
        var lower = corrections[i + columns] + (corrections[i + columns + 1] - corrections[i + columns]) * (x % 1);
        return point + upper + (lower - upper) * (y % 1);
    }
}
