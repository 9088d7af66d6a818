using System.Numerics.Tensors;

namespace GeoSarReg.Registering;

/// <summary>Measures how far hills displace the image.</summary>
/// <remarks>
/// Relief displaces a radar image along one direction, and smoothly. So each direction is tried for the smooth field of
/// displacements that agrees best. What the direction square to the best one finds is chance, and is taken off.
/// </remarks>
internal static class ReliefSearch
{
    private const int Directions = 12,
        Reach = AuditPatch.Reach,
        Labels = AuditPatch.Side;

    /// <summary>
    /// In a tile's standard deviations: what a pixel of displacement costs, which keeps blank ground in place, and a
    /// pixel's step between neighbours.
    /// </summary>
    private const float ShiftCost = 0.02f,
        StepCost = 0.25f;

    /// <summary>In level pixels, RMS: what flat ground shows, from whole-pixel shifts and speckle.</summary>
    private const double Noise = 0.5;

    /// <summary>
    /// By how much the best direction must outscore the one square to it, over the root of the number of tiles. Speckle
    /// reaches about this, and hills 2 to 9.
    /// </summary>
    private const double LeastLead = 1;

    public static Displacement Find(AuditPatch[] patches, double step, TileScheduler scheduler)
    {
        var fields = scheduler.Map([.. Enumerable.Range(0, Directions)], direction =>
            Along(patches, Math.PI * direction / Directions)
        );
        int best = Enumerable.Range(0, Directions).MaxBy(direction => fields[direction].Score);
        var ((score, shifts), across) = (fields[best], fields[(best + Directions / 2) % Directions]);
        double excess =
            (TensorPrimitives.SumOfSquares<double>(shifts) - TensorPrimitives.SumOfSquares<double>(across.Shifts))
                / shifts.Length
            - Noise * Noise;
        return excess > 0 && score - across.Score >= LeastLead * Math.Sqrt(shifts.Length)
            ? new(Math.Sqrt(excess) * step, [.. shifts.Select(shift => shift * step)])
            : Displacement.None;
    }

    /// <summary>
    /// The size of the displacement along one direction for each tile that has data, and how well that field agrees.
    /// </summary>
    private static (double Score, double[] Shifts) Along(AuditPatch[] patches, double angle)
    {
        var (sin, cos) = Math.SinCos(angle);
        (int X, int Y)[] line =
        [
            .. Enumerable
                .Range(-Reach, Labels)
                .Select(shift => ((int)Math.Round(shift * cos), (int)Math.Round(shift * sin))),
        ];
        var (score, shifts) = (0.0, new List<double>());
        foreach (var patch in patches)
        {
            float[] scores = new float[patch.Tiles.Length * Labels];
            for (int i = 0; i < scores.Length; i++)
            {
                var (tile, label) = Math.DivRem(i, Labels);
                scores[i] = patch.Score(tile, line[label].X, line[label].Y) - ShiftCost * Math.Abs(label - Reach);
            }

            var (labels, total) = new SemiGlobal(patch.Columns, patch.Rows, Labels, StepCost).Solve(scores);
            score += total;
            shifts.AddRange(
                labels.Where((_, tile) => patch.HasData(tile)).Select(label => (double)Math.Abs(label - Reach))
            );
        }

        return (score, [.. shifts]);
    }
}
