namespace GeoSarReg.MapMatching;

/// <summary>
/// The tree of peaks for whole objects: rotation, then the scales, then the shift, each from the votes that agree with
/// the peaks above it.
/// </summary>
/// <remarks>
/// The map is cut into overlapping blocks with a tree each, so that its size does not raise the background of false
/// votes.
/// </remarks>
internal sealed class CentreTree(Ranges ranges, double side, bool mirror)
{
    /// <summary>How many peaks of each function are followed.</summary>
    private const int Rotations = 3;
    private const int Scales = 2;
    private const int Shifts = 1;

    /// <summary>The bins: in radians, in the logarithm of a scale, and as a share of the image's side.</summary>
    private const double TurnStep = Math.Tau / 120;
    private const double ScaleStep = 0.035;
    private const double ShiftStep = 0.025;

    /// <summary>A vote agrees with a peak that is within this many bins.</summary>
    private const double Agreement = 2.2;

    /// <summary>Two lines make a placement that is worth judging.</summary>
    private const int FewestVotes = 2;

    /// <summary>A leaf holds on to its functions, so the weak ones are let go after this many blocks.</summary>
    private const int BlocksAtOnce = 256;

    private const int MostImageObjects = 60;

    /// <summary>An object has to span a few pixels for its centre and shape to mean anything.</summary>
    private const double LeastArea = 60;

    private static readonly Point2 OneBin = new(1, 1);

    private double Block => side * Math.Sqrt(ranges.LeastScale * ranges.MostScale) / 3;

    /// <param name="whole">The image's objects that its border does not cut.</param>
    public static IEnumerable<Leaf> Leaves(
        IEnumerable<Shape> whole,
        ObjectSet map,
        Ranges ranges,
        double side,
        TileScheduler scheduler
    )
    {
        Shape[] image =
        [
            .. whole
                .Where(shape => shape.Area >= LeastArea)
                .OrderByDescending(shape => shape.Area)
                .Take(MostImageObjects),
        ];
        if (image.Length <= FewestVotes)
        {
            return [];
        }

        var pairs = new LinePairs(
            map,
            [.. image.Select(shape => shape.Role).Distinct()],
            image[^1].Area,
            side,
            ranges,
            scheduler
        );
        return ranges.Mirrors.SelectMany(mirror =>
        {
            Shape[] flipped = [.. image.Select(shape => shape.Moved(Ranges.Flip(mirror)))];
            return new CentreTree(ranges, side, mirror).Search(pairs.Votes(flipped, side, scheduler), scheduler);
        });
    }

    /// <summary>
    /// Eq. 8.11: the rotation that turns the image's line onto the map's, once a stretch of ρ² is taken out of it.
    /// </summary>
    private static double Turn(Vote vote, double logRho) =>
        Ranges.AngleOf(vote.MapLine)
        - Ranges.AngleOf(new(vote.ImageLine.X * Math.Exp(-logRho), vote.ImageLine.Y * Math.Exp(logRho)));

    private List<Leaf> Search(Vote[] votes, TileScheduler scheduler)
    {
        var blocks = votes
            .SelectMany(vote => BlocksOf(vote).Select(block => (Vote: vote, Block: block)))
            .GroupBy(each => each.Block, each => each.Vote)
            .Where(block => block.Count() >= FewestVotes)
            .ToList();
        List<Leaf> strongest = [];
        foreach (var some in blocks.Chunk(BlocksAtOnce))
        {
            var leaves = scheduler.Map(some, block =>
                ByRotation([.. block], new Point2(block.Key.X, block.Key.Y) * Block).ToList()
            );
            var ranked = strongest.Concat(leaves.SelectMany(each => each)).OrderByDescending(leaf => leaf.Strength);
            strongest = [.. ranked.Take(FeatureConsensus.JudgedByCentres)];
        }

        return strongest;
    }

    /// <summary>Blocks overlap by half, so a vote is in four.</summary>
    private (int X, int Y)[] BlocksOf(Vote vote)
    {
        int x = (int)Math.Floor(vote.Centre.X / Block);
        int y = (int)Math.Floor(vote.Centre.Y / Block);
        return [(x, y), (x + 1, y), (x, y + 1), (x + 1, y + 1)];
    }

    /// <summary>
    /// Under a stretch each vote is a curve over rotation and ρ, and the curves of true lines cross in one place.
    /// </summary>
    private IEnumerable<Leaf> ByRotation(Vote[] votes, Point2 middle)
    {
        int steps = (int)Math.Round(Math.Log(ranges.Stretch) / 2 / TurnStep);
        var stretches = new Axis(-steps * TurnStep, TurnStep, 2 * steps + 1);
        var function = new ConsensusFunction(
            new(0, TurnStep, (int)Math.Round(Math.Tau / TurnStep), Wraps: true),
            stretches
        );
        foreach (var vote in votes)
        {
            for (int k = 0; k < stretches.Count; k++)
            {
                function.Add(new(Turn(vote, stretches.Value(k)), stretches.Value(k)), vote.Weight, new(1, 0.1));
            }
        }

        return function.Peaks(Rotations).SelectMany(peak => Follow(peak.Value.X, peak.Value.Y));

        IEnumerable<Leaf> Follow(double turn, double logRho)
        {
            var agreeing = Array.FindAll(votes, vote =>
                Math.Abs(Math.IEEERemainder(Turn(vote, logRho) - turn, Math.Tau)) < Agreement * TurnStep
            );
            return ByScale(agreeing, AffineTransform.Rotation(turn), middle, () => [function.Clarity("rotation")]);
        }
    }

    /// <summary>
    /// A line tells the scale along an axis only as far as it runs along it, so its vote is spread in proportion.
    /// </summary>
    private IEnumerable<Leaf> ByScale(Vote[] votes, AffineTransform rotation, Point2 middle, Func<Clarity[]> above)
    {
        bool similar = ranges.Stretch == 1;
        double margin = Math.Log(ranges.Stretch) / 2;
        var axis = Axis.Between(Math.Log(ranges.LeastScale) - margin, Math.Log(ranges.MostScale) + margin, ScaleStep);
        var function = new ConsensusFunction(axis, similar ? new(0, 1, 1) : axis);
        foreach (var vote in votes.Length < FewestVotes ? [] : votes)
        {
            Point2 line = vote.ImageLine;
            Point2 seen = rotation.ApplyInverse(vote.MapLine);
            double overall = Math.Log(seen.Length / line.Length);
            double widest = 1 + margin / ScaleStep;
            if (similar)
            {
                function.Add(new(overall, 0), vote.Weight, OneBin);
            }
            else
            {
                var spread = new Point2(
                    Math.Min(widest, line.Length / Math.Abs(line.X)),
                    Math.Min(widest, line.Length / Math.Abs(line.Y))
                );
                function.Add(new(Along(seen.X / line.X), Along(seen.Y / line.Y)), vote.Weight, spread);
            }

            double Along(double ratio) =>
                ratio > 0 ? Math.Clamp(Math.Log(ratio), overall - margin, overall + margin) : overall;
        }

        return function.Peaks(Scales).SelectMany(peak => Follow(peak.Value));

        IEnumerable<Leaf> Follow(Point2 logScale)
        {
            var shape = AffineTransform
                .Scaling(Math.Exp(logScale.X), Math.Exp(similar ? logScale.X : logScale.Y))
                .Then(rotation);
            var agreeing = Array.FindAll(votes, vote =>
                Math.Abs(Math.Log(vote.MapLine.Length / shape.Apply(vote.ImageLine).Length)) < Agreement * ScaleStep
            );
            return ByShift(agreeing, shape, middle, () => [.. above(), function.Clarity("scale")]);
        }
    }

    private IEnumerable<Leaf> ByShift(Vote[] votes, AffineTransform shape, Point2 middle, Func<Clarity[]> above)
    {
        if (votes.Length < FewestVotes)
        {
            return [];
        }

        // The function is made again for the one leaf whose clarity is asked for, so that no leaf has to keep it.
        return Function()
            .Peaks(Shifts)
            .Select(peak =>
            {
                var pose = Ranges.Flip(mirror).Then(shape).Then(AffineTransform.Translation(peak.Value));
                return new Leaf(pose, peak.Height, () => [.. above(), Function().Clarity("shift")]);
            });

        ConsensusFunction Function()
        {
            double step = ShiftStep * side * shape.Scale;
            var function = new ConsensusFunction(
                Axis.Between(middle.X - Block, middle.X + Block, step),
                Axis.Between(middle.Y - Block, middle.Y + Block, step)
            );
            Array.ForEach(votes, vote =>
                function.Add(vote.MapMiddle - shape.Apply(vote.ImageMiddle), vote.Weight, OneBin)
            );
            return function;
        }
    }
}
