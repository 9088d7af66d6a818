namespace GeoSarReg.Registering;

/// <summary>The cells of a dense fit as a few hundred tie points, for reports and for control points.</summary>
internal static class DenseTiePoints
{
    /// <summary>Cells are pooled until they score about this much together, within these numbers of points.</summary>
    private const double ScorePerPoint = 4,
        Fewest = 30,
        Most = 300;

    /// <summary>A point must be good to a level pixel in at least one direction.</summary>
    private const double LeastWeight = 1;

    /// <param name="toSquare">From the image's pixels to those that the fit worked on.</param>
    /// <param name="isConfirmed">Of a place in the latter. Only points on confirmed ground count as used.</param>
    public static TiePoint[] Of(DenseFit fit, Transform toSquare, Predicate<Point2> isConfirmed)
    {
        double spacing = fit.Grid.Side / Math.Sqrt(Math.Clamp(Math.Pow(fit.Score / ScorePerPoint, 2), Fewest, Most));
        var toGround = fit.Model.ToGround;
        var groups = Enumerable
            .Range(0, fit.Cells.Length)
            .GroupBy(i =>
                (
                    fit.Cells[i].Part,
                    Math.Floor(fit.Cells[i].Pixel.X / spacing),
                    Math.Floor(fit.Cells[i].Pixel.Y / spacing)
                )
            );
        List<TiePoint> points = [];
        foreach (var group in groups)
        {
            var weight = group.Aggregate(default(Symmetric2), (sum, i) => sum + fit.Misses[i].Weight);
            var pull = group.Aggregate(default(Point2), (sum, i) => sum + fit.Misses[i].Pull);
            var pixel = fit.Cells[group.MaxBy(i => fit.HeldOut[i])].Pixel;

            // Along an edge nothing is measured, and the point stays where the model puts it.
            var residual = -(weight.MapEigenvalues(value => 1 / Math.Max(value, LeastWeight)) * pull) * fit.Step;
            var ground = fit.Grid.ToFrame.Apply(toGround.Apply(pixel) + residual);
            var own = toSquare.ApplyInverse(pixel);
            if (weight.Eigen().Larger >= LeastWeight && ground.IsFinite && own.IsFinite)
            {
                points.Add(new(own, ground, residual, weight * (1 / (fit.Step * fit.Step)), isConfirmed(pixel)));
            }
        }

        return [.. points];
    }
}
