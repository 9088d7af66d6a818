namespace GeoSarReg.Registering;

/// <summary>
/// What the inverse of a curved transform adds to the inverse of its affine approximation, tabulated over a grid.
/// It spares a map's every vertex an iterative inverse.
/// </summary>
internal sealed class InverseCorrectionGrid
{
    /// <summary>
    /// A registration bends by pixels over hundreds of them, so nodes this far apart are within 0.05 px.
    /// </summary>
    private const double Spacing = 16;

    /// <summary>
    /// Up to this many pixels, two steps of fixed-point iteration invert a bend. Slant range bends by far more.
    /// </summary>
    private const double SlightBend = 8;
    private const int SlightSteps = 2;
    private const int StrongSteps = 16;

    private readonly Box box;
    private readonly int columns;
    private readonly int rows;
    private readonly Point2[] corrections;

    public InverseCorrectionGrid(Transform curved, AffineTransform linear, Box box)
    {
        // A strong bend also carries the affine inverse of what is on the grid beyond the grid.
        double bend = box.Grid(5)
            .Select(node => (linear.ApplyInverse(curved.Apply(node)) - node).Length)
            .Where(double.IsFinite)
            .DefaultIfEmpty()
            .Max();
        int steps = bend > SlightBend ? StrongSteps : SlightSteps;
        box = bend > SlightBend ? box.Grow(Math.Min(bend, Math.Max(box.Width, box.Height))) : box;
        this.box = box;
        columns = (int)(box.Width / Spacing) + 2;
        rows = (int)(box.Height / Spacing) + 2;
        corrections = new Point2[columns * rows];
        for (int i = 0; i < corrections.Length; i++)
        {
            Point2 node = new(box.MinX + i % columns * Spacing, box.MinY + i / columns * Spacing);
            Point2 at = node;
            for (int step = 0; step < steps; step++)
            {
                at += node - linear.ApplyInverse(curved.Apply(at));
            }

            corrections[i] = at.IsFinite ? at - node : default;
        }
    }

    /// <summary>
    /// Corrects a position that came from the affine inverse. Outside the box the nearest correction holds.
    /// </summary>
    public Point2 Apply(Point2 point)
    {
        double x = Math.Clamp((point.X - box.MinX) / Spacing, 0, columns - 1.001);
        double y = Math.Clamp((point.Y - box.MinY) / Spacing, 0, rows - 1.001);
        int i = (int)y * columns + (int)x;
        var upper = corrections[i] + (corrections[i + 1] - corrections[i]) * (x % 1);
        var lower = corrections[i + columns] + (corrections[i + columns + 1] - corrections[i + columns]) * (x % 1);
        return point + upper + (lower - upper) * (y % 1);
    }
}
