using GeoSarReg.ImageMatching.Pairs;

namespace GeoSarReg.ImageMatching.TiePoints;

/// <summary>The matches of all candidates, and the step from them to a transform.</summary>
/// <param name="ToTarget">From a place on the grid to the input pixel that the prediction gives for it.</param>
internal sealed record MatchSet(PointMatch[] Matches, WorkGrid Grid, AffineTransform ToTarget)
{
    /// <summary>With fewer, a fit cannot tell a false point from the rest.</summary>
    public const int FewestToFit = 5;

    /// <summary>Windows that share less than this of their weight have errors of their own.</summary>
    private const double MostShared = 0.2;

    public PointMatch[] Accepted => Array.FindAll(Matches, match => match.Status == MatchStatus.Accepted);

    /// <summary>Measures each match again on the reference as a first fit draws it.</summary>
    /// <remarks>
    /// A window that is turned or bent against its partner gives the shift of its strongest feature, not of its centre.
    /// </remarks>
    /// <param name="input">In decibels, on the grid.</param>
    /// <param name="draw">The reference in decibels on the grid, for a correction in input pixels.</param>
    public MatchSet Polished(ImagePair pair, IImage input, Func<Transform, IImage> draw, TileScheduler scheduler)
    {
        var fitted = pair.Solve(Correspondences(Accepted), Model.Auto).Transform;
        var redrawn = Disparities.Held(draw(fitted), scheduler);
        var toFirst = Grid.ToInput.Then(fitted).Then(ToTarget.Inverse());
        var first = Features(input, redrawn);
        var second = Features(redrawn, input);
        return this with
        {
            Matches = scheduler.Map(Matches, match => PointMatcher.Polish(match, first, second, toFirst)),
        };

        // Ground that only one image shows would enter its local means alone, and push the matches along a narrow
        // overlap.
        IImage Features(IImage image, IImage other) =>
            Disparities.Held(FeatureVectors.Unscaled(image.Where(other)), scheduler);
    }

    /// <summary>The registration, and the matches with its outliers marked.</summary>
    public (Registration Registration, MatchSet Judged) Register(ImagePair pair, Model model, Evidence evidence)
    {
        var accepted = Accepted;
        var registration = pair.Register(
            Correspondences(accepted),
            evidence,
            model == Model.Auto ? ChooseModel(pair, accepted) : model
        );
        HashSet<PointMatch> outliers = [.. accepted.Where((_, i) => !registration.TiePoints[i].Used)];
        PointMatch[] judged =
        [
            .. Matches.Select(match => outliers.Contains(match) ? match with { Status = MatchStatus.Outlier } : match),
        ];
        return (registration, this with { Matches = judged });
    }

    /// <summary>About the correlation between the errors of two tapered windows.</summary>
    private static double Shared(PointMatch a, PointMatch b)
    {
        double reach = a.Found!.Radius + b.Found!.Radius;
        double overlap =
            Math.Max(0, 1 - Math.Abs(a.Candidate.X - b.Candidate.X) / reach)
            * Math.Max(0, 1 - Math.Abs(a.Candidate.Y - b.Candidate.Y) / reach);
        return overlap * overlap;
    }

    /// <summary>
    /// Neighbouring windows share their errors, which a flexible model would take for a pattern. So only those that
    /// stand apart may choose one.
    /// </summary>
    private Model ChooseModel(ImagePair pair, PointMatch[] accepted)
    {
        List<PointMatch> apart = [];
        foreach (var match in accepted.OrderBy(match => match.Found!.Sigma))
        {
            if (apart.TrueForAll(other => Shared(match, other) < MostShared))
            {
                apart.Add(match);
            }
        }

        if (apart.Count >= 2 * FewestToFit)
        {
            return pair.Solve(Correspondences([.. apart]), Model.Auto).Model;
        }

        var chosen = pair.Solve(Correspondences(accepted), Model.Auto).Model;
        return chosen > Model.Affine ? Model.Affine : chosen;
    }

    /// <summary>Windows that overlap divide their weight, so that no pixel counts twice.</summary>
    private Correspondence[] Correspondences(PointMatch[] matches) =>
        [
            .. matches.Select(match => new Correspondence(
                Grid.ToInput.Apply(match.Candidate.Centre),
                ToTarget.Apply(match.Candidate.Centre + match.Found!.Shift),
                match.Found.Weight * (1 / (Grid.Step * Grid.Step * matches.Sum(other => Shared(match, other))))
            )),
        ];
}
