using System.Numerics.Tensors;

namespace GeoSarReg.Registering;

/// <summary>
/// A small square of ground, and how well the image agrees with it at each shift from where a model drew it.
/// </summary>
/// <param name="Pixel">Where the model shows it.</param>
/// <param name="ToLevel">Turns a move of that position into the shift that it makes on the level.</param>
/// <param name="Variance">Of the correlation under chance.</param>
internal sealed record Cell(
    Point2 Ground,
    Point2 Pixel,
    int Part,
    AffineTransform ToLevel,
    ShiftSurface Surface,
    double Variance
)
{
    /// <summary>The correlation if the image shows this ground so many level pixels from where it was drawn.</summary>
    public double At(Point2 shift) => Surface.At((float)-shift.X, (float)-shift.Y);
}

/// <summary>Draws the image by a model, and cuts the overlay into cells.</summary>
internal static class Cells
{
    /// <summary>More cells than about this many cost time, and each says too little.</summary>
    private const double Most = 2000;

    /// <summary>
    /// A large scene is sampled by about this many windows of this side, spread evenly, with four cells each.
    /// </summary>
    private const int Windows = 400,
        WindowSide = 48;

    /// <summary>
    /// Structure runs on from cell to cell, so their sum varies this much more than independent ones would.
    /// </summary>
    private const double SharedVariance = 1.3;

    /// <summary>A cell with under this share of the mean variance has nothing to say.</summary>
    private const double LeastShare = 1e-3;

    /// <param name="leastSide">In level pixels.</param>
    public static Cell[] Measure(
        GroundGrid grid,
        DisplacementModel model,
        double step,
        int leastSide,
        TileScheduler scheduler
    )
    {
        var measured = grid.IsWhole(step)
            ? OnWholeLevel(grid, model, step, leastSide)
            : InWindows(grid, model, step, scheduler);
        if (measured.Count == 0)
        {
            return [];
        }

        // A true match raises opposite corners of a surface alike, so their difference is chance alone.
        double factor =
            SharedVariance * measured.Sum(cell => Chance(cell.Surface)) / measured.Sum(cell => cell.Variance);
        double least = LeastShare * measured.Average(cell => cell.Variance);
        return factor > 0
            ?
            [
                .. measured
                    .Where(cell => cell.Variance > least)
                    .Select(cell => cell with { Variance = cell.Variance * factor }),
            ]
            : [];

        static double Chance(ShiftSurface surface)
        {
            const int Far = ShiftSurface.Radius;
            return (
                    Math.Pow(surface[Far, Far] - surface[-Far, -Far], 2)
                    + Math.Pow(surface[Far, -Far] - surface[-Far, Far], 2)
                ) / 4;
        }
    }

    /// <summary>The distance between cells, in pixels of the image.</summary>
    public static double Spacing(GroundGrid grid, double step, int leastSide) =>
        grid.IsWhole(step) ? SideFor(grid, step, leastSide) * step : grid.Side / Math.Sqrt(Windows);

    private static int SideFor(GroundGrid grid, double step, int leastSide) =>
        Math.Max(
            leastSide,
            ShiftSurface.Granule * (int)Math.Ceiling(grid.Side / step / Math.Sqrt(Most) / ShiftSurface.Granule)
        );

    private static List<Cell> OnWholeLevel(GroundGrid grid, DisplacementModel model, double step, int leastSide)
    {
        // In whole steps of a margin, so that the reference need not be drawn again when a seam's shift is refined.
        const double MarginStep = 32;
        double margin = model.Seams.Select(seam => seam.Part.Shift.Length).DefaultIfEmpty().Max();
        var window = grid.Whole(step, Math.Ceiling(margin / MarginStep) * MarginStep);
        int side = SideFor(grid, step, leastSide);
        List<Cell> cells = [];
        AreaWeights? weights = null;
        foreach (int part in model.Parts)
        {
            using var overlay = grid.Draw(model.ToImage(part), window, step, weights);
            weights = overlay.Weights;
            var tiles = overlay.ImageValid.Bounds.Grow(-ShiftSurface.Radius).Tiles(side, side);
            cells.AddRange(Cut(overlay, tiles, GroundGrid.ToGround(window, step), model, part));
        }

        return cells;
    }

    private static List<Cell> InWindows(GroundGrid grid, DisplacementModel model, double step, TileScheduler scheduler)
    {
        var bounds = grid.Pairing.Footprint.Bounds;
        double spacing = Spacing(grid, step, 0);
        int columns = Math.Max(1, (int)Math.Round(bounds.Width / spacing));
        int rows = Math.Max(1, (int)Math.Round(bounds.Height / spacing));
        var toGround = model.ToGround;
        var found = scheduler.Map([.. Enumerable.Range(0, columns * rows)], i =>
        {
            var pixel = new Point2(
                bounds.MinX + (i % columns + 0.5) * bounds.Width / columns,
                bounds.MinY + (i / columns + 0.5) * bounds.Height / rows
            );
            var centre = toGround.Apply(pixel) / step;
            int part = model.PartAt(pixel);
            var window = new Window((int)centre.X, (int)centre.Y, 0, 0).Grow(WindowSide / 2 + StructureField.Reach);
            using var overlay = grid.DrawOnce(model.ToImage(part), window, step);
            var tiles = overlay.ImageValid.Bounds.Grow(-StructureField.Reach).Tiles(WindowSide / 2, WindowSide / 2);
            return Cut(overlay, tiles, GroundGrid.ToGround(window, step), model, part);
        });
        return [.. found.SelectMany(cells => cells)];
    }

    private static List<Cell> Cut(
        Overlay overlay,
        IEnumerable<Window> tiles,
        AffineTransform toGround,
        DisplacementModel model,
        int part
    )
    {
        var toImage = toGround.Then(model.ToWholeImage());
        var shift = part == SeamTransform.Rest ? default : model.Seams[part].Part.Shift;
        List<Cell> cells = [];
        foreach (var tile in tiles)
        {
            double energy = EnergyProduct(overlay, tile);
            if (energy > 0)
            {
                var centre = new Point2(tile.X + tile.Width / 2.0, tile.Y + tile.Height / 2.0);
                var toLevel = InverseSlope(toImage, centre, tile.Width / 2.0, toGround.Scale);
                cells.Add(
                    new(
                        toGround.Apply(centre),
                        toImage.Apply(centre) - shift,
                        part,
                        toLevel,
                        new(overlay, tile),
                        energy
                    )
                );
            }
        }

        return cells;
    }

    /// <summary>
    /// Where the image squeezes the ground almost to nothing, the slope of flat ground is the safer guess.
    /// </summary>
    private static AffineTransform InverseSlope(Transform toImage, Point2 at, double reach, double step)
    {
        const double LeastArea = 0.3;
        var alongX =
            (toImage.Apply(at + new Point2(reach, 0)) - toImage.Apply(at - new Point2(reach, 0))) / (2 * reach);
        var alongY =
            (toImage.Apply(at + new Point2(0, reach)) - toImage.Apply(at - new Point2(0, reach))) / (2 * reach);
        var slope = new AffineTransform(alongX.X, alongY.X, 0, alongX.Y, alongY.Y, 0);
        return slope.Determinant > LeastArea * step * step ? slope.Inverse() : AffineTransform.Scaling(1 / step);
    }

    /// <summary>What the variance of a tile's correlation is in proportion to, under chance.</summary>
    private static double EnergyProduct(Overlay overlay, Window tile)
    {
        double product = 0;
        for (int channel = 0; channel < overlay.Image.Length; channel++)
        {
            float image = Energy(overlay.Image[channel], tile);
            product += image > 0 ? image * Energy(overlay.Reference[channel], tile) : 0;
        }

        return product / tile.Area;
    }

    private static float Energy(Plane plane, Window tile)
    {
        float sum = 0;
        for (int y = tile.Y; y < tile.Bottom; y++)
        {
            sum += TensorPrimitives.SumOfSquares(plane.Row(y).Slice(tile.X, tile.Width));
        }

        return sum;
    }
}
