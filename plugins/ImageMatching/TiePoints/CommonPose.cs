using System.Numerics;
using System.Numerics.Tensors;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using GeoSarReg.ImageMatching.Pairs;

namespace GeoSarReg.ImageMatching.TiePoints;

/// <summary>
/// The top of the hierarchy: the shift, turn and scale at which the feature vectors of the whole overlap agree best.
/// </summary>
/// <remarks>
/// Below it every search is short, and a short search always finds something. So it is here that another place is told
/// from the same one.
/// </remarks>
/// <param name="Correction">From an input pixel to the one that the prediction gives for its true place.</param>
internal sealed record CommonPose(AffineTransform Correction, Evidence Evidence)
{
    /// <summary>The overview has about this many pixels a side, and is searched at most this far.</summary>
    private const double OverviewSide = 200;
    private const double MostReach = 48;

    /// <summary>
    /// Blocks of this side are correlated once; a turn or a scale only moves them against each other.
    /// </summary>
    private const int Block = 16;

    /// <summary>The georeferencing may be turned and scaled by this much: 3° and 5 %.</summary>
    private const double MostDistortion = 0.052;

    /// <summary>Poses within this many overview pixels of the best are the flank of its peak.</summary>
    private const int PeakRadius = 6;

    /// <summary>Fewer shifts than this, each way, would not show what chance scores.</summary>
    private const int LeastReach = 16;

    /// <summary>
    /// The best of some 10⁵ chance poses scores 4 to 5 standard deviations, and its rival nearly as much.
    /// </summary>
    private const double LeastScore = 6;
    private const double LeastLead = 1.25;

    public static CommonPose Find(ImagePair pair, IImage input, IImage reference, TileScheduler scheduler)
    {
        int step = Math.Max(
            pair.FinestStep,
            (int)Math.Ceiling(Math.Max(Math.Sqrt(pair.Overlap.Area) / OverviewSide, pair.SearchRadius / MostReach))
        );
        var grid = pair.Grid(step);
        double half = Math.Max(grid.Width, grid.Height) / 2.0;
        int reach = Math.Max(LeastReach, (int)Math.Ceiling(pair.SearchRadius / step));
        int margin = reach + (int)Math.Ceiling(2 * MostDistortion * half) + 1;
        var reading = scheduler with { TileSize = Math.Max(32, scheduler.TileSize / step) };
        var first = FeatureVectors.Of(reading.Load(grid.Draw(input), "Reading the input"));
        var second = FeatureVectors.Of(
            reading.Load(pair.Grid(step, margin).Draw(reference, pair.ToReference), "Reading the reference")
        );
        var blocks = Correlate(first, second, margin, scheduler);

        var shapes = Shapes(blocks, half);
        float[][] scores = scheduler.Map(shapes, shape => Scores(blocks, shape, reach, margin));
        int best = Enumerable.Range(0, shapes.Length).MaxBy(i => scores[i].Max());
        int peak = Array.IndexOf(scores[best], scores[best].Max());
        Point2[] shifts = [.. Stencil.Square(reach).Select(at => new Point2(at.X, at.Y))];

        float[] chance =
        [
            .. scores[best].Where((score, i) => score != 0 && (shifts[i] - shifts[peak]).Length > PeakRadius),
        ];
        var evidence = Judge(scores[best][peak], chance, pair.SearchRadius);
        var correction = grid
            .ToInput.Inverse()
            .Then(shapes[best])
            .Then(AffineTransform.Translation(shifts[peak]))
            .Then(grid.ToInput);
        return new(correction, evidence);
    }

    /// <summary>The turns and scales to try. One step moves the furthest block by a pixel and a half.</summary>
    /// <param name="half">Half of the overview's longer side.</param>
    private static AffineTransform[] Shapes(CorrelationSurface[] blocks, double half)
    {
        int steps = (int)Math.Ceiling(MostDistortion * half / 1.5);
        var centre = blocks.Length == 0 ? default : Point2.Mean([.. blocks.Select(block => block.Centre)]);
        var changes = Stencil.Square(steps).Select(at => new Point2(at.X, at.Y) * (MostDistortion / steps));
        return [.. changes.Select(by => new AffineTransform(1 + by.X, -by.Y, 0, by.Y, 1 + by.X, 0).About(centre))];
    }

    /// <param name="chance">The agreement at the shifts that are off the peak.</param>
    private static Evidence Judge(float peak, float[] chance, double searchRadius)
    {
        double spread = chance.Length == 0 ? double.PositiveInfinity : Math.Sqrt(chance.Average(each => each * each));
        double score = peak / spread;
        double rival = chance.DefaultIfEmpty().Max() / spread;
        double required = Math.Max(LeastScore, LeastLead * rival);
        bool accepted = score >= required;
        string reason = accepted
            ? "the feature vectors agree at one pose far better than at any other"
            : $"no pose within {searchRadius:F0} px of the prediction stands out: the best scores "
                + $"{score:F1} and {required:F1} is needed";
        return new(accepted, score, rival, required, reason);
    }

    /// <summary>
    /// For each block with data and each shift, the sum of the products of the features, and how many pixels that is
    /// over.
    /// </summary>
    private static CorrelationSurface[] Correlate(IImage first, IImage second, int margin, TileScheduler scheduler)
    {
        Window[] blocks = [.. first.Bounds.Tiles(Block, Block)];
        var whole = new MemoryImage(first.Read(first.Bounds));
        int side = 2 * margin + 1;
        var padded = new Window(0, 0, second.Width + Block, second.Height + Block);
        Vector4[] searched = FeatureVectors.Packed(second, padded);
        var hasData = Plane.Generate(padded.Width, padded.Height, (x, y) =>
            searched[y * padded.Width + x] == default ? 0 : 1
        );
        using var filled = Convolution.Separable(hasData, [.. Enumerable.Repeat(1f / (Block + 1), Block + 1)]);
        return [.. scheduler.Map(blocks, SurfaceOf).OfType<CorrelationSurface>()];

        CorrelationSurface? SurfaceOf(Window block)
        {
            Vector4[] own = FeatureVectors.Packed(whole, block with { Width = Block, Height = Block });
            int count = own.Count(vector => vector != default);
            if (count == 0)
            {
                return null;
            }

            var products = Plane.Generate(side, side, (x, y) =>
                Product(own, searched.AsSpan((block.Y + y) * padded.Width + block.X + x), padded.Width)
            );
            var counts = Plane.Generate(side, side, (x, y) =>
                count * filled[block.X + x + Block / 2, block.Y + y + Block / 2]
            );
            return new(new(block.X + block.Width / 2.0, block.Y + block.Height / 2.0), products, counts);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static float Product(ReadOnlySpan<Vector4> block, ReadOnlySpan<Vector4> image, int stride)
    {
        Vector<float> sum = default;
        for (int y = 0; y < Block; y++)
        {
            var own = MemoryMarshal.Cast<Vector4, Vector<float>>(block.Slice(y * Block, Block));
            var other = MemoryMarshal.Cast<Vector4, Vector<float>>(image.Slice(y * stride, Block));
            for (int x = 0; x < own.Length; x++)
            {
                sum += own[x] * other[x];
            }
        }

        return Vector.Sum(sum);
    }

    /// <summary>
    /// The agreement at each shift, scaled so that chance scores alike however much overlaps. Zero where less than two
    /// blocks do.
    /// </summary>
    private static float[] Scores(CorrelationSurface[] blocks, AffineTransform shape, int reach, int margin)
    {
        int side = 2 * reach + 1;
        Plane sums = new(side, side);
        Plane counts = new(side, side);
        foreach (var block in blocks)
        {
            var moved = shape.Apply(block.Centre) - block.Centre;
            int left = Start(moved.X);
            int top = Start(moved.Y);
            for (int y = 0; y < side; y++)
            {
                TensorPrimitives.Add(sums.Row(y), block.Products.Row(top + y).Slice(left, side), sums.Row(y));
                TensorPrimitives.Add(counts.Row(y), block.Counts.Row(top + y).Slice(left, side), counts.Row(y));
            }
        }

        return Plane
            .Generate(side, side, (x, y) =>
                counts[x, y] < 2 * Block * Block ? 0 : sums[x, y] / MathF.Sqrt(counts[x, y])
            )
            .Values.ToArray();

        int Start(double move) => Math.Clamp(margin - reach + (int)Math.Round(move), 0, 2 * (margin - reach));
    }

    private sealed record CorrelationSurface(Point2 Centre, Plane Products, Plane Counts);
}
