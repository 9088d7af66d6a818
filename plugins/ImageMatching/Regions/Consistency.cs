namespace GeoSarReg.ImageMatching.Regions;

/// <summary>
/// Tells true pairs from false ones: every two pairs propose a similarity, and the true one lays the regions' outlines
/// on each other too.
/// </summary>
/// <remarks>
/// Counting the centroids that agree is not enough, since a scene often has only a handful of true pairs among
/// hundreds.
/// </remarks>
internal sealed record Consistency(AffineTransform Transform, Evidence Evidence)
{
    /// <summary>The georeferencing may be turned and scaled by this much: 6° and 10 %.</summary>
    private const double MostDistortion = 0.1;

    /// <summary>
    /// Only the most promising pairs propose, and only so many points of the outlines judge, which bounds the search.
    /// </summary>
    private const int MostProposers = 250;
    private const int MostProbes = 4000;

    /// <summary>
    /// So many proposals are shifted at random to see what a false one scores. The proposals themselves cannot say: in
    /// a clear scene all are true.
    /// </summary>
    private const int Decoys = 1000;

    /// <summary>
    /// Proposals that move three quarters of the outlines further apart than this are different answers.
    /// </summary>
    private const double RivalDistance = 8;

    /// <summary>
    /// The best of thousands of false proposals scores 4 to 5 standard deviations, and its rival nearly as much.
    /// </summary>
    private const double LeastScore = 6;
    private const double LeastLead = 1.4;

    /// <summary>The median of a normal variable's magnitude.</summary>
    private const double MedianDeviation = 0.6745;

    /// <summary>Two sensors draw one outline a pixel or two apart.</summary>
    private static readonly float[] Tolerance = Convolution.Gaussian(1.5);

    public static Consistency Of(
        IReadOnlyList<RegionPair> pairs,
        Outlines input,
        Outlines reference,
        double radius,
        TileScheduler scheduler
    )
    {
        var proposals = Proposals(pairs);
        if (proposals.Length == 0)
        {
            return new(
                AffineTransform.Identity,
                new(false, 0, 0, LeastScore, $"no two of the {pairs.Count} pairs of like regions agree on a pose")
            );
        }

        var random = new Random(1);
        int genuine = proposals.Length;
        proposals =
        [
            .. proposals,
            .. Enumerable.Range(0, Decoys).Select(_ => Displaced(proposals[random.Next(genuine)], radius, random)),
        ];
        var probes = input.Points(MostProbes);
        using var cosines = Convolution.Separable(reference.Cosines, Tolerance);
        using var sines = Convolution.Separable(reference.Sines, Tolerance);
        double[] sums = scheduler.Map(proposals, proposal => Agreement(probes, proposal, cosines, sines));
        double usual = Median(sums[genuine..]);
        double spread = Median(sums[genuine..].Select(sum => Math.Abs(sum - usual))) / MedianDeviation + 1e-9;
        int[] order = [.. Enumerable.Range(0, sums.Length).OrderByDescending(i => sums[i])];
        int winner = Array.Find(order, i => i < genuine);
        var best = proposals[winner];
        double score = (sums[winner] - usual) / spread;
        double rival = order
            .Where(i => IsElsewhere(proposals[i]))
            .Select(i => (sums[i] - usual) / spread)
            .FirstOrDefault(score);
        double required = Math.Max(LeastScore, LeastLead * rival);
        bool accepted = score >= required;
        string reason = accepted
            ? "the regions' outlines agree at one pose far better than at any other"
            : $"no pose that the {pairs.Count} pairs of regions propose stands out: the best scores "
                + $"{score:F1} and {required:F1} is needed";
        return new(best, new(accepted, score, rival, required, reason));

        bool IsElsewhere(AffineTransform other)
        {
            int apart = probes.Count(probe => (other.Apply(probe.At) - best.Apply(probe.At)).Length > RivalDistance);
            return 4 * apart > 3 * probes.Length;
        }
    }

    /// <summary>The similarity through every two of the most promising pairs, where it is within bounds.</summary>
    private static AffineTransform[] Proposals(IReadOnlyList<RegionPair> pairs)
    {
        var promising = pairs.OrderByDescending(pair => pair.Promise).Take(MostProposers);
        Correspondence[] ranked = [.. promising.Select(pair => pair.Centroids)];
        var similarities = ranked.SelectMany((first, i) => ranked[..i].Select(second => Through(first, second)));
        return [.. similarities.OfType<AffineTransform>()];
    }

    private static AffineTransform Displaced(AffineTransform proposal, double radius, Random random) =>
        proposal.Then(
            AffineTransform.Translation(new Point2(random.NextDouble() - 0.5, random.NextDouble() - 0.5) * (2 * radius))
        );

    private static double Median(IEnumerable<double> values)
    {
        double[] sorted = [.. values.Order()];
        return sorted[sorted.Length / 2];
    }

    /// <summary>Outlines that run along the other image's count for, and those that cross them against.</summary>
    private static double Agreement(
        (Point2 At, Point2 Direction)[] probes,
        AffineTransform proposal,
        Plane cosines,
        Plane sines
    )
    {
        double sum = 0;
        foreach (var (at, direction) in probes)
        {
            var (x, y) = proposal.Apply(at);
            if (x >= 0 && y >= 0 && x < cosines.Width && y < cosines.Height)
            {
                sum += direction.X * cosines[(int)x, (int)y] + direction.Y * sines[(int)x, (int)y];
            }
        }

        return sum;
    }

    /// <summary>Null when it would turn or scale too much.</summary>
    private static AffineTransform? Through(Correspondence a, Correspondence b)
    {
        Point2 from = b.Source - a.Source;
        Point2 to = b.Target - a.Target;
        double cosine = from.Dot(to) / from.Dot(from);
        double sine = (from.X * to.Y - from.Y * to.X) / from.Dot(from);
        return double.Hypot(cosine - 1, sine) <= MostDistortion
            ? AffineTransform
                .Translation(-a.Source)
                .Then(new AffineTransform(cosine, -sine, a.Target.X, sine, cosine, a.Target.Y))
            : null;
    }
}
