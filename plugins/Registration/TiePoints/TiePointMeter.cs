namespace GeoSarReg.Registering;

/// <summary>
/// Tie points at one level: image positions, and the image positions under the pose at which their matches lie.
/// </summary>
/// <param name="Score">How well all windows together agree under the pose, in standard deviations of chance.</param>
/// <param name="Spacing">The distance between windows, in image pixels.</param>
internal sealed record Measurement(Correspondence[] Points, double Score, double Spacing);

/// <summary>
/// Matches windows spread over the footprint. They never overlap, so that their errors are independent.
/// </summary>
internal sealed class TiePointMeter(Pairing pairing, AreaWeights weights, TileScheduler scheduler)
{
    /// <summary>
    /// Windows are sized so that each has about this score, within the limits on their number and side.
    /// </summary>
    private const double ScorePerWindow = 4;
    private const int FewestWindows = 20;
    private const int LeastSide = 24;
    private const int MostWindows = 300;
    private const int MostSide = 96;

    /// <param name="score">What the whole footprint is expected to score at this level.</param>
    public Measurement Measure(Transform pose, double step, double score)
    {
        var bounds = pairing.Footprint.Bounds;
        double count = Math.Clamp(Math.Pow(score / ScorePerWindow, 2), FewestWindows, MostWindows);
        double spacing = pairing.Footprint.Side / step / Math.Sqrt(count);
        int side = Math.Max(LeastSide, (int)Math.Round(spacing / ShiftSurface.Granule) * ShiftSurface.Granule);
        var matches =
            step >= pairing.StepFor(Tournament.FinestSide)
                ? OnWholeLevel(pose, pairing.LevelAt(step), side)
                : OneByOne(pose, step, Math.Min(side, MostSide), bounds, Math.Max(side, spacing));
        double variance = matches.Sum(found => found.Match.Agreement.Variance);
        double agreement = variance > 0 ? matches.Sum(found => found.Match.Agreement.Sum) / Math.Sqrt(variance) : 0;
        var points = matches
            .Where(found => found.Match.Weight.Trace > 0)
            .Select(found => TiePoint(found.Match, found.ToImage));
        return new([.. points], agreement, Math.Max(side, spacing) * step);

        Correspondence TiePoint(WindowMatch match, AffineTransform toImage) =>
            new(
                toImage.Apply(match.Centre),
                toImage.Apply(match.Centre + match.Shift),
                match.Weight * (1 / (step * step))
            );
    }

    private (WindowMatch Match, AffineTransform ToImage)[] OnWholeLevel(Transform pose, Level level, int side)
    {
        using var overlay = level.Overlay(pose, weights);
        Window[] windows = [.. level.Bounds.Grow(-ShiftSurface.Radius).Tiles(side, side)];
        return scheduler.Map(windows, window => (WindowMatch.Measure(overlay, window), level.ToImage));
    }

    /// <summary>Draws only the windows, so that a large scene is never read whole at this level.</summary>
    private (WindowMatch Match, AffineTransform ToImage)[] OneByOne(
        Transform pose,
        double step,
        int side,
        Box bounds,
        double spacing
    )
    {
        int pitch = (int)spacing;
        int drawn = side + 2 * StructureField.Reach;
        var cells = Window
            .Covering(bounds.MinX / step, bounds.MinY / step, bounds.MaxX / step, bounds.MaxY / step)
            .Tiles(pitch, pitch);
        return scheduler.Map([.. cells], cell =>
        {
            Point2 corner = new(
                cell.X + Math.Max(0, cell.Width - side) / 2 - StructureField.Reach,
                cell.Y + Math.Max(0, cell.Height - side) / 2 - StructureField.Reach
            );
            var toImage = AffineTransform.Translation(corner).Then(AffineTransform.Scaling(step));
            using var image = new StructureField(pairing.Image.Draw(drawn, drawn, toImage));
            using var overlay = new Overlay(image, pairing.ReferenceField(drawn, drawn, toImage.Then(pose)), weights);
            var match = WindowMatch.Measure(overlay, new(StructureField.Reach, StructureField.Reach, side, side));
            return (match, toImage);
        });
    }
}
