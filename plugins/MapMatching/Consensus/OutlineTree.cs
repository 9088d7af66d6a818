using System.Numerics.Tensors;

namespace GeoSarReg.MapMatching;

/// <summary>
/// The tree for objects that have no centre to speak of: a sea, a forest that fills half the image, a marsh in many
/// pieces.
/// </summary>
/// <remarks>
/// Short pieces of outline show neither rotation nor scale, so every step of those is a branch, and pieces that run the
/// same way vote for the shift.
/// </remarks>
internal sealed class OutlineTree
{
    /// <summary>Half a step of rotation or of scale moves the image's rim by about one bin of shift.</summary>
    private const int Turns = 72;
    private const int BinsPerSide = 48;

    private const double ScaleStep = 1.075;

    /// <summary>Pieces vote together if their directions are within this many steps of rotation.</summary>
    private const int TurnTolerance = 3;

    private const int PeaksPerBranch = 2;

    /// <summary>A peak lower than this share of its branch's highest is not followed.</summary>
    private const float LeastPeakShare = 0.7f;

    /// <summary>So many steps of scale share one drawing of the map, and a pose is fitted in so many rounds.</summary>
    private const int ScalesPerDrawing = 9;
    private const int FitRounds = 9;

    /// <summary>
    /// The work is bounded: fewer pieces vote on a large map, and on a still larger one this tree is not searched.
    /// </summary>
    private const double MostVotes = 1.5e9;
    private const double MostBins = 500_000;
    private const double MostPieces = 500;
    private const double FewestPieces = 60;

    /// <summary>A vote's Gaussian spread, of one bin.</summary>
    private static readonly float[] Spread = [0.6f, 1, 0.6f];

    private readonly Edgel[] pieces;
    private readonly Grid bins;
    private readonly Window allowed;

    /// <summary>For each role and direction, the bins in which the map has such a piece.</summary>
    private readonly Dictionary<(int Kind, int Direction), int[]> voters;

    /// <summary>In each bin, what chance gives, and one over its standard deviation.</summary>
    private readonly Plane expected;
    private readonly Plane gain;

    private OutlineTree(List<Edgel> image, List<Edgel> map, Grid bins, Box centres, double poses)
    {
        var area = bins.ToCells.Cover(centres);
        this.bins = bins;
        allowed = Window.Covering(area.MinX, area.MinY, area.MaxX + 1, area.MaxY + 1);
        voters = Voters(map);

        // Each role gets an equal share of the pieces, as far as it has them.
        var roles = image.GroupBy(edgel => edgel.Kind).ToList();
        double votesPerPiece = voters.Values.Sum(each => each.Length) / (double)(Turns * roles.Count) + 1;
        double piecesPerRole = Math.Clamp(MostVotes / poses / votesPerPiece, FewestPieces, MostPieces) / roles.Count;
        pieces = [.. roles.SelectMany(role => Thinned([.. role], (int)piecesPerRole))];

        var density = new Plane(bins.Width, bins.Height);
        var shares = pieces
            .CountBy(piece => piece.Kind)
            .ToDictionary(each => each.Key, each => each.Value * Spread.Sum() * Spread.Sum() / Turns);
        foreach (var (key, cells) in voters)
        {
            Array.ForEach(cells, cell => density.Values[cell] += shares.GetValueOrDefault(key.Kind));
        }

        expected = Convolution.Separable(density, Convolution.Gaussian(BinsPerSide / 4.0, 2)).Crop(allowed);

        // Where the map is nearly empty, a single stretch of outline that happens to fit must not stand out.
        gain = Plane.Generate(expected.Width, expected.Height, (x, y) =>
            1 / MathF.Sqrt(expected[x, y] + pieces.Length / 4f)
        );
    }

    /// <summary>
    /// The leaves for ranges of scale narrow enough to share one drawing of the map, each with the means to fit a pose
    /// to those outlines.
    /// </summary>
    public static IEnumerable<(Leaf[] Leaves, Func<AffineTransform, AffineTransform> Fit)> Search(
        OverlapScorer scorer,
        ObjectSet map,
        Ranges ranges,
        TileScheduler scheduler
    )
    {
        double span = ranges.MostScale / ranges.LeastScale;
        int count = (int)Math.Ceiling(Math.Log(span) / Math.Log(ScaleStep)) + 1;
        var allScales = Enumerable
            .Range(0, count)
            .Select(k => ranges.LeastScale * Math.Pow(span, k / Math.Max(1.0, count - 1)));
        double[] turns =
        [
            .. Enumerable
                .Range(0, Turns)
                .Select(k => ranges.Turn + k * Math.Tau / Turns)
                .Where(turn => ranges.Allows(turn, Math.PI / Turns)),
        ];
        foreach (double[] scales in allScales.Chunk(ScalesPerDrawing))
        {
            double scale = Math.Sqrt(scales[0] * scales[^1]);
            double bin = scorer.Side * scale / BinsPerSide;
            double reach = scorer.Bounds.Grid(2).Max(corner => corner.Length) * scales[^1];
            var area = ranges.Centres.Grow(reach).Intersect(map.Sheet!.Bounds);
            if (area.IsEmpty || scorer.Outline.Count == 0 || area.Width * area.Height / (bin * bin) > MostBins)
            {
                continue;
            }

            List<Edgel> outline =
            [
                .. scorer.Roles.SelectMany(role => map.Outline(role, Grid.Over(area, scorer.Cell * scale))),
            ];
            List<AffineTransform> branches =
            [
                .. from mirror in ranges.Mirrors
                from turn in turns
                from each in scales
                select Ranges.Flip(mirror).Then(AffineTransform.Scaling(each)).Then(AffineTransform.Rotation(turn)),
            ];
            var bins = Grid.Over(area.Union(ranges.Centres).Grow(reach + 2 * bin), bin);
            var tree = new OutlineTree(
                scorer.Outline,
                outline,
                bins,
                ranges.Centres,
                poses: branches.Count * count / scales.Length
            );
            var alignment = new EdgeAlignment(outline) { SimilarityRounds = ranges.Stretch == 1 ? int.MaxValue : 4 };
            Leaf[] leaves = [.. scheduler.Map(branches, tree.Leaves).SelectMany(found => found)];
            yield return (leaves, Fit);

            AffineTransform Fit(AffineTransform pose)
            {
                var rounds = alignment.Rounds(tree.pieces, scorer.Bounds, pose, 2 * bin, bin / 2);
                return rounds.Take(FitRounds).LastOrDefault()?.Transform ?? pose;
            }
        }
    }

    private static IEnumerable<Edgel> Thinned(Edgel[] edgels, int count) =>
        edgels.Length <= count
            ? edgels
            : Enumerable.Range(0, count).Select(i => edgels[(int)((long)i * edgels.Length / count)]);

    private static int Direction(Point2 normal) =>
        (int)Math.Round(Ranges.AngleOf(normal) / Math.Tau * Turns + Turns) % Turns;

    private static IEnumerable<int> DirectionsNear(int direction) =>
        Enumerable.Range(-TurnTolerance, 2 * TurnTolerance + 1).Select(k => (direction + k + Turns) % Turns);

    private Dictionary<(int Kind, int Direction), int[]> Voters(List<Edgel> map)
    {
        var votes =
            from edgel in map
            let bin = Bin(bins.ToCells.Apply(edgel.At))
            from direction in DirectionsNear(Direction(edgel.Normal))
            group bin by (edgel.Kind, direction);
        return votes.ToDictionary(group => group.Key, group => group.Distinct().Order().ToArray());
    }

    private int Bin(Point2 cell) => (int)Math.Floor(cell.Y) * bins.Width + (int)Math.Floor(cell.X);

    private Leaf[] Leaves(AffineTransform shape)
    {
        using var function = Function(shape);
        float highest = Math.Max(0, TensorPrimitives.MaxNumber(function.Values));
        var peaks = ConsensusFunction.Maxima(function, LeastPeakShare * highest).Take(PeaksPerBranch);
        return [.. peaks.Select(peak => LeafAt(peak.X, peak.Y, peak.Height))];

        Leaf LeafAt(int x, int y, float height)
        {
            var centre = bins.ToCells.ApplyInverse(new(allowed.X + x + 0.5, allowed.Y + y + 0.5));
            var pose = shape.Then(AffineTransform.Translation(centre));
            return new(pose, height, () => [ConsensusFunction.ClarityOf("shift", Function(shape))]);
        }
    }

    /// <summary>The votes for each place of the image's centre, in standard deviations above chance.</summary>
    private Plane Function(AffineTransform shape)
    {
        using var votes = Plane.Filled(bins.Width, bins.Height, 0);
        var counts = votes.Values;
        foreach (var piece in pieces)
        {
            var moved = piece.Moved(shape);
            int offset = Bin(moved.At * bins.ToCells.A + new Point2(0.5, 0.5));
            foreach (int cell in voters.GetValueOrDefault((piece.Kind, Direction(moved.Normal)), []))
            {
                counts[cell - offset]++;
            }
        }

        using var part = votes.Crop(allowed);
        Plane function = Convolution.Separable(part, Spread);
        TensorPrimitives.Subtract(function.Values, expected.Values, function.Values);
        TensorPrimitives.Multiply(function.Values, gain.Values, function.Values);
        return function;
    }
}
