namespace GeoSarReg.Mapping;

/// <summary>Finds the minimum of a cost, starting from zero with steps of the given size along each axis.</summary>
public delegate double[] DirectSearch(Func<double[], double> cost, double[] steps);

/// <summary>One round of an alignment.</summary>
/// <param name="Transform">From the moving edgels to the fixed ones, after this round.</param>
/// <param name="Matches">The pairs that the round used. Each is weighted across its edge only.</param>
/// <param name="Undetermined">
/// How many of the transform's degrees of freedom the matches do not fix. Those are left as they were.
/// </param>
public sealed record AlignmentRound(AffineTransform Transform, IReadOnlyList<Correspondence> Matches, int Undetermined)
{
    /// <summary>The perpendicular distances that remain.</summary>
    public ErrorSummary Distances() => ErrorSummary.Of(Matches.Select(Distance));

    private double Distance(Correspondence match)
    {
        double misfit = match.Weight.Quadratic(match.Target - Transform.Apply(match.Source));
        return Math.Sqrt(Math.Max(0, misfit) / match.Weight.Trace);
    }
}

/// <summary>How many edgels match, and how many do on average when they are deliberately misplaced.</summary>
public readonly record struct EdgeSupport(int Matched, double Chance)
{
    /// <summary>
    /// Neighbouring edgels match together, so chance scatters several times as much as a count of independent ones.
    /// </summary>
    private const double LeastFactor = 1.5;
    private const double LeastDeviations = 8;

    /// <summary>Whether the edges really are the same.</summary>
    public bool IsClear => Matched > LeastFactor * Chance && Matched > Chance + LeastDeviations * Math.Sqrt(Chance + 1);
}

/// <summary>
/// Brings edgels onto fixed ones: matches each to its nearest parallel neighbour, minimises the perpendicular
/// distances, and repeats.
/// </summary>
/// <remarks>
/// The search radius shrinks from round to round and far matches count less, so that edges with no counterpart drop
/// out.
/// </remarks>
public sealed class EdgeAlignment(IEnumerable<Edgel> fixedEdgels)
{
    /// <summary>
    /// A motion that the matches resist less than this, against a shift straight across all of them, is noise. Lines
    /// within 4° of parallel give it.
    /// </summary>
    private const double LeastStiffness = 0.005;

    /// <summary>Twice the parameters of an affine transform.</summary>
    private const int FewestMatches = 12;

    private const double Shrinkage = 0.75;

    /// <summary>A round that moves nothing by this share of the last radius ends the alignment.</summary>
    private const double Settled = 0.005;

    /// <summary>
    /// Chance is measured this many first radii away: out of reach of the true place, and still among the same edges.
    /// </summary>
    private const double ChanceOffset = 3;

    /// <summary>
    /// An odd number of directions, so that no two slide along the same road; and enough edgels for a count to be sure.
    /// </summary>
    private const int WrongStarts = 5;
    private const int MostTested = 3000;

    private readonly EdgelIndex index = new(fixedEdgels);

    /// <summary>What to use in place of least squares.</summary>
    public DirectSearch? Search { get; init; }

    /// <summary>The first rounds only shift, turn and scale, which false matches mislead less.</summary>
    public int SimilarityRounds { get; init; }

    /// <summary>
    /// Runs until the transform settles or too few edgels match. It does not end by itself otherwise: take as many
    /// rounds as are wanted.
    /// </summary>
    /// <param name="domain">Where the moving edgels' image lies, in their coordinates.</param>
    public IEnumerable<AlignmentRound> Rounds(
        IReadOnlyList<Edgel> moving,
        Box domain,
        AffineTransform start,
        double firstRadius,
        double lastRadius
    ) => Rounds(moving, domain, start, firstRadius, lastRadius, Search);

    /// <summary>
    /// Tests the result of an alignment against others from deliberately wrong starts, which also gather matches.
    /// </summary>
    public EdgeSupport Support(
        IReadOnlyList<Edgel> moving,
        Box domain,
        AffineTransform result,
        double firstRadius,
        double lastRadius
    )
    {
        int stride = moving.Count / MostTested + 1;
        int rounds = 4 + (int)(Math.Log(lastRadius / firstRadius) / Math.Log(Shrinkage));
        Edgel[] tested = [.. moving.Where((_, i) => i % stride == 0)];
        double chance = Enumerable.Range(0, WrongStarts).Average(MatchesFromWrongStart);
        return new(Match(tested, result, lastRadius).Count, chance);

        int MatchesFromWrongStart(int i)
        {
            var offset = AffineTransform.Rotation(i * Math.Tau / WrongStarts).Apply(new(ChanceOffset * firstRadius, 0));
            var start = result.Then(AffineTransform.Translation(offset));
            var last = Rounds(tested, domain, start, firstRadius, lastRadius, null).Take(rounds).LastOrDefault();
            return Match(tested, last?.Transform ?? start, lastRadius).Count;
        }
    }

    private IEnumerable<AlignmentRound> Rounds(
        IReadOnlyList<Edgel> moving,
        Box domain,
        AffineTransform start,
        double firstRadius,
        double lastRadius,
        DirectSearch? search
    )
    {
        var transform = start;
        var corners = domain.Grid(2);
        for (int round = 0; ; round++)
        {
            double radius = Math.Max(lastRadius, firstRadius * Math.Pow(Shrinkage, round));
            var pairs = Match(moving, transform, radius);
            if (pairs.Count < FewestMatches)
            {
                yield break;
            }

            // Over the domain, each parameter moves the points by about its own value.
            double toUnitScale = Math.Sqrt(12) / (double.Hypot(domain.Width, domain.Height) * transform.Scale);
            var toUnit = AffineTransform
                .Translation(-transform.Apply(domain.Centre))
                .Then(AffineTransform.Scaling(toUnitScale));
            Equation[] equations = [.. pairs.Select(pair => Equation.Of(pair, transform, toUnit, radius))];
            var (p, undetermined) = Solve(equations, freedom: round < SimilarityRounds ? 4 : 6, radius, search);
            var move = toUnit.Then(new AffineTransform(p[2] + p[4], p[5] - p[3], p[0], p[5] + p[3], p[2] - p[4], p[1]));
            var next = transform.Then(move with { A = move.A + 1, E = move.E + 1 });
            yield return new(
                next,
                [.. pairs.Select(pair => new Correspondence(pair.From, pair.To.At, Symmetric2.Outer(pair.To.Normal)))],
                undetermined
            );
            double moved = corners.Max(corner => (next.Apply(corner) - transform.Apply(corner)).Length);
            if (radius == lastRadius && round >= SimilarityRounds && moved < Settled * lastRadius)
            {
                yield break;
            }

            transform = next;
        }
    }

    private List<(Point2 From, Edgel To)> Match(IReadOnlyList<Edgel> moving, AffineTransform transform, double radius)
    {
        List<(Point2, Edgel)> pairs = [];
        for (int i = 0; i < moving.Count; i++)
        {
            if (index.Nearest(moving[i].Moved(transform), radius) is { } partner)
            {
                pairs.Add((moving[i].At, partner));
            }
        }

        return pairs;
    }

    /// <summary>
    /// Solves along the eigenvectors of the normal equations, and leaves out those that are too soft.
    /// </summary>
    private static (double[] Parameters, int Undetermined) Solve(
        Equation[] equations,
        int freedom,
        double radius,
        DirectSearch? search
    )
    {
        double[] right = new double[freedom];
        double[][] normal = [.. right.Select(_ => new double[freedom])];
        foreach (var (row, distance, weight) in equations)
        {
            for (int i = 0; i < freedom; i++)
            {
                right[i] += weight * row[i] * distance;
                for (int j = 0; j < freedom; j++)
                {
                    normal[i][j] += weight * (row[i] * row[j]);
                }
            }
        }

        double least = LeastStiffness * equations.Sum(equation => equation.Weight);
        var firm = Array.FindAll(Jacobi.Eigen(normal), each => each.Value > least);
        double[] amounts =
            search is not null && firm.Length > 0
                ? search(trial => Cost(Combine(trial)), [.. firm.Select(_ => radius / 4)])
                : [.. firm.Select(each => Dot(each.Axis, right) / each.Value)];
        return (Combine(amounts), freedom - firm.Length);

        double[] Combine(double[] along) =>
            [
                .. Enumerable
                    .Range(0, 6)
                    .Select(i => i < freedom ? firm.Select((each, k) => along[k] * each.Axis[i]).Sum() : 0),
            ];

        // Distances count linearly beyond a quarter of the radius, which a search without derivatives can afford.
        double Cost(double[] parameters) =>
            equations.Sum(each =>
                each.Weight * Math.Sqrt(1 + Math.Pow(4 * (Dot(each.Row, parameters) - each.Distance) / radius, 2))
            );
    }

    private static double Dot(double[] a, double[] b)
    {
        double sum = 0;
        for (int i = 0; i < a.Length; i++)
        {
            sum += a[i] * b[i];
        }

        return sum;
    }

    /// <summary>Row · parameters = distance, for two shifts, scale, rotation and two shears.</summary>
    private readonly record struct Equation(double[] Row, double Distance, double Weight)
    {
        /// <summary>Weighted by Tukey's biweight, which reaches zero at the radius.</summary>
        public static Equation Of(
            (Point2 From, Edgel To) pair,
            AffineTransform transform,
            AffineTransform toUnit,
            double radius
        )
        {
            Point2 at = transform.Apply(pair.From);
            Point2 u = toUnit.Apply(at);
            Point2 n = pair.To.Normal;
            double distance = n.Dot(pair.To.At - at);
            return new(
                [n.X, n.Y, n.Dot(u), n.Y * u.X - n.X * u.Y, n.X * u.X - n.Y * u.Y, n.X * u.Y + n.Y * u.X],
                distance,
                RobustWeights.Tukey(distance * distance, radius * radius)
            );
        }
    }
}
