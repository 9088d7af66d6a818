namespace GeoSarReg.Registering;

/// <summary>Finds the direction along which hills displace the image, and roughly how far.</summary>
/// <remarks>Each direction is tried for the smooth field of shifts along it that agrees best.</remarks>
internal static class ReliefSearch
{
    private const int Directions = 12,
        Reach = ShiftVolume.Reach,
        Labels = ShiftVolume.Side;

    /// <summary>
    /// What a pixel of shift costs, as a share of what a pixel's step between neighbours does. It keeps blank ground in
    /// place.
    /// </summary>
    private const float ShiftCost = 0.03f;

    /// <summary>The shift at each place of the ground, in image pixels, and its direction.</summary>
    /// <param name="stepCost">In a tile's standard deviations.</param>
    /// <param name="known">The direction, if an earlier fit has found it.</param>
    public static (Func<Point2, Point2> ShiftAt, Point2 Direction) Find(
        ShiftVolume volume,
        float stepCost,
        Point2? known,
        TileScheduler scheduler
    )
    {
        const double Apart = Math.PI / Directions;
        Trial best;
        if (known is { } given)
        {
            best = Along(volume, Math.Atan2(given.Y, given.X), stepCost);
        }
        else
        {
            best = Best([.. Enumerable.Range(0, Directions).Select(i => i * Apart)]);
            var beside = Best([best.Angle - Apart / 3, best.Angle + Apart / 3]);
            best = beside.Score > best.Score ? beside : best;
        }

        var direction = new Point2(Math.Cos(best.Angle), Math.Sin(best.Angle));
        var amounts = new PackedGrid(volume.Columns, volume.Rows, Medians(best.Labels, volume.Columns, volume.Rows), 1);
        var toTiles = volume.ToTiles;
        double step = volume.Step;
        return (ground => direction * (amounts.At(toTiles.Apply(ground)) * step), direction);

        Trial Best(double[] angles) =>
            scheduler.Map(angles, angle => Along(volume, angle, stepCost)).MaxBy(trial => trial.Score)!;
    }

    private static Trial Along(ShiftVolume volume, double angle, float stepCost)
    {
        var (sin, cos) = Math.SinCos(angle);
        var line = new (int At, float Right, float Down)[Labels];
        for (int label = 0; label < Labels; label++)
        {
            double x = Math.Min(Reach + (label - Reach) * cos, Labels - 1.001);
            double y = Math.Min(Reach + (label - Reach) * sin, Labels - 1.001);
            line[label] = ((int)y * ShiftVolume.Stride + (int)x, (float)(x % 1), (float)(y % 1));
        }

        float[] scores = new float[volume.Count * Labels];
        for (int tile = 0; tile < volume.Count; tile++)
        {
            var surface = volume.Surface(tile);
            for (int label = 0; label < Labels; label++)
            {
                var (at, right, down) = line[label];
                float upper = float.Lerp(surface[at], surface[at + 1], right);
                float lower = float.Lerp(surface[at + ShiftVolume.Stride], surface[at + ShiftVolume.Stride + 1], right);
                scores[tile * Labels + label] =
                    float.Lerp(upper, lower, down) - ShiftCost * stepCost * Math.Abs(label - Reach);
            }
        }

        var (labels, total) = new SemiGlobal(volume.Columns, volume.Rows, Labels, stepCost).Solve(scores);
        return new(angle, total, labels);
    }

    /// <summary>
    /// Each tile's shift as the median of its neighbourhood, which removes the lone tiles that jumped to a false peak.
    /// </summary>
    private static float[] Medians(int[] labels, int columns, int rows)
    {
        float[] medians = new float[labels.Length];
        Span<int> around = stackalloc int[9];
        for (int tile = 0; tile < labels.Length; tile++)
        {
            for (int i = 0; i < around.Length; i++)
            {
                int column = Math.Clamp(tile % columns + i % 3 - 1, 0, columns - 1);
                int row = Math.Clamp(tile / columns + i / 3 - 1, 0, rows - 1);
                around[i] = labels[row * columns + column];
            }

            around.Sort();
            medians[tile] = around[4] - Reach;
        }

        return medians;
    }

    private sealed record Trial(double Angle, double Score, int[] Labels);
}
