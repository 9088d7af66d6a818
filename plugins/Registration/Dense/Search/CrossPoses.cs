using System.Numerics.Tensors;

namespace GeoSarReg.Registering;

/// <summary>Finds the fault of a pose across a direction, whatever relief does along it.</summary>
/// <remarks>
/// Each block of tiles may take any shift along the direction, so its likelihood is summed over those. What remains
/// depends on three unknowns, which are tried exhaustively.
/// </remarks>
internal sealed class CrossPoses
{
    /// <summary>Tiles along a block's side.</summary>
    private const int BlockSide = 2;

    /// <summary>In level pixels: the largest shift that is summed, and the spread that shifts usually have.</summary>
    private const int Reach = 20,
        Bins = 2 * Reach + 2;
    private const double UsualShift = 9;

    /// <summary>In level pixels: the largest offset, the largest turn or stretch at the rim, and its steps.</summary>
    private const int MostOffset = 7;
    private const double MostSlope = 6,
        SlopeStep = 1.5;

    /// <summary>A block matches by this share of what its tiles do, since relief varies within it.</summary>
    private const double Coherence = 0.7;

    /// <summary>
    /// This share of the blocks match nowhere, and no block counts for more log-likelihood than this.
    /// </summary>
    private const float Unmatched = 0.3f,
        Sharpest = 7;

    private static readonly Point2[] Shifts =
    [
        .. new Box(-Reach, -Reach, Reach, Reach)
            .Grid(2 * Reach + 1)
            .Select(shift => new Point2(Math.Round(shift.X), Math.Round(shift.Y)))
            .Where(shift => shift.Length <= Reach),
    ];

    private readonly Point2[] places;

    /// <summary>For each shift, the likelihood ratio of each block.</summary>
    private readonly float[][] ratios;

    /// <param name="gain">What a tile is taken to match by, in its standard deviations.</param>
    public CrossPoses(ShiftVolume volume, double gain)
    {
        int[][] blocks =
        [
            .. Enumerable
                .Range(0, volume.Count)
                .Where(tile => volume.Richness[tile] > 0)
                .GroupBy(tile => (tile % volume.Columns / BlockSide, tile / volume.Columns / BlockSide))
                .Select(block => block.ToArray()),
        ];
        places = Array.ConvertAll(blocks, block => Point2.Mean(Array.ConvertAll(block, volume.PlaceOf)));
        ratios = Array.ConvertAll(Shifts, _ => new float[blocks.Length]);
        int[] indices = Array.ConvertAll(Shifts, shift => ShiftVolume.IndexOf((int)shift.X, (int)shift.Y));
        foreach (var (block, tiles) in blocks.Index())
        {
            float[] likelihood = Likelihood(volume, tiles, (float)(Coherence * gain));
            for (int shift = 0; shift < indices.Length; shift++)
            {
                ratios[shift][block] = likelihood[indices[shift]];
            }
        }
    }

    /// <summary>The likeliest line at an angle.</summary>
    public ReliefLine Best(double angle)
    {
        var plain = new ReliefLine(angle);
        float[][] profiles = Profiles(plain.Normal);
        float[] totals = new float[2 * MostOffset + 1];
        var best = (Line: plain, Total: float.NegativeInfinity);
        var slopes = new Box(-MostSlope, -MostSlope, MostSlope, MostSlope).Grid((int)(2 * MostSlope / SlopeStep) + 1);
        foreach (var (turn, stretch) in slopes)
        {
            var line = plain with { Turn = turn, Stretch = stretch };
            var slope = line.Slope;
            Array.Clear(totals);
            for (int block = 0; block < places.Length; block++)
            {
                int first = Reach - MostOffset + (int)Math.Round(slope.Dot(places[block]));
                var window = profiles[block].AsSpan(Math.Clamp(first, 0, Bins - totals.Length), totals.Length);
                TensorPrimitives.Add(totals, window, totals);
            }

            int top = TensorPrimitives.IndexOfMax(totals);
            if (totals[top] > best.Total)
            {
                best = (line with { Offset = top - MostOffset }, totals[top]);
            }
        }

        return best.Line;
    }

    private static float[] Likelihood(ShiftVolume volume, int[] tiles, float gain)
    {
        float[] sum = new float[ShiftVolume.Size];
        foreach (int tile in tiles)
        {
            TensorPrimitives.MultiplyAdd(volume.Surface(tile), gain, sum, sum);
        }

        TensorPrimitives.Subtract(sum, gain * gain / 2 * tiles.Sum(tile => volume.Richness[tile]), sum);
        TensorPrimitives.Min(sum, Sharpest, sum);
        TensorPrimitives.Exp(sum, sum);
        return sum;
    }

    /// <summary>For each block, its log-likelihood at each shift along a normal.</summary>
    private float[][] Profiles(Point2 normal)
    {
        float[][] sums = [.. Enumerable.Range(0, Bins).Select(_ => new float[places.Length])];
        float[] weights = new float[Bins];
        foreach (var (shift, ratio) in Shifts.Zip(ratios))
        {
            double bin = Math.Max(0, Reach + normal.Dot(shift));
            double prior = Math.Exp(-shift.Dot(shift) / (2 * UsualShift * UsualShift));
            Add((int)bin, prior * (1 - bin % 1), ratio);
            Add((int)bin + 1, prior * (bin % 1), ratio);
        }

        foreach (var (sum, weight) in sums.Zip(weights))
        {
            TensorPrimitives.Multiply(sum, (1 - Unmatched) / (weight + 1e-6f), sum);
            TensorPrimitives.Add(sum, Unmatched, sum);
            TensorPrimitives.Log(sum, sum);
        }

        return [.. Enumerable.Range(0, places.Length).Select(block => Array.ConvertAll(sums, sum => sum[block]))];

        void Add(int bin, double weight, float[] ratio)
        {
            TensorPrimitives.MultiplyAdd(ratio, (float)weight, sums[bin], sums[bin]);
            weights[bin] += (float)weight;
        }
    }
}
