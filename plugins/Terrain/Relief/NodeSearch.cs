namespace GeoSarReg.Terrain;

/// <summary>
/// Glasbey's section 3 as he gives it: each node in turn is moved to lower his edge energy plus the bending energy,
/// with the projection held fixed.
/// </summary>
/// <param name="points">The map's lines in the frame.</param>
/// <param name="toPixels">From where a place appears in the frame to the image.</param>
/// <param name="shift">What a node's value of one moves a place by, in the frame.</param>
internal sealed class NodeSearch(
    HeightGrid grid,
    BoundaryEnergy energy,
    Point2[] points,
    AffineTransform toPixels,
    Point2 shift
)
{
    private const int MostSweeps = 40;
    private const int Folds = 3;

    /// <summary>
    /// His λ = 1000 suits his units only. These are for an energy in mean edge strengths, and displacements in pixels.
    /// </summary>
    private static readonly double[] Smoothings = [1e-6, 3e-7, 1e-7, 3e-8, 1e-8];

    private readonly (int Unknown, double Factor)[][] corners = [.. points.Select(point => grid.At(point))];

    /// <summary>The smoothing under which lines that the search did not see end up on the strongest edges.</summary>
    public double Choose(Equation[] level, TileScheduler scheduler)
    {
        double[] scores = scheduler.Map(Smoothings, smoothing =>
            Enumerable.Range(0, Folds).Sum(fold => HeldOutStrength(smoothing, fold))
        );
        return Smoothings.Zip(scores).MaxBy(each => each.Second).First;

        double HeldOutStrength(double smoothing, int fold)
        {
            double[] nodes = Run(smoothing, level, fold);
            return Enumerable.Range(0, points.Length).Where(i => FoldOf(i) == fold).Sum(i => Strength(i, nodes));
        }
    }

    /// <summary>
    /// Only the terms that a node touches are recomputed, and only nodes beside one that moved are tried again.
    /// </summary>
    public double[] Run(double smoothing, Equation[] level, int without = -1)
    {
        int[] used = [.. Enumerable.Range(0, points.Length).Where(i => FoldOf(i) != without)];
        var pointsAt = used.SelectMany(i => corners[i].Select(corner => (corner.Unknown, Point: i)))
            .ToLookup(each => each.Unknown, each => each.Point);
        var penaltiesAt = grid.Bending(smoothing)
            .Concat(level)
            .SelectMany(equation =>
                equation.Terms.Select(term => term.Unknown).Distinct().Select(node => (node, equation))
            )
            .ToLookup(each => each.node, each => each.equation);
        double[] nodes = new double[grid.Nodes];
        for (double step = 1; step > 0.1; step /= 2)
        {
            HashSet<int> active = [.. Enumerable.Range(0, grid.Nodes)];
            for (int sweep = 0; sweep < MostSweeps && active.Count > 0; sweep++)
            {
                var moved = active.Order().Where(node => Move(node, step)).ToList();
                active =
                [
                    .. moved
                        .SelectMany(node => penaltiesAt[node])
                        .SelectMany(equation => equation.Terms)
                        .Select(term => term.Unknown),
                ];
            }
        }

        return nodes;

        double Local(int node)
        {
            double penalty = penaltiesAt[node].Sum(equation => equation.Weight * Math.Pow(equation.Residual(nodes), 2));
            return penalty - pointsAt[node].Sum(i => Strength(i, nodes)) / used.Length;
        }

        bool Move(int node, double step)
        {
            double start = nodes[node];
            double before = Local(node);
            for (int side = -1; side <= 1; side += 2)
            {
                nodes[node] = start + side * step;
                if (Local(node) < before)
                {
                    return true;
                }
            }

            nodes[node] = start;
            return false;
        }
    }

    private int FoldOf(int point) =>
        (corners[point][0].Unknown % grid.Side + corners[point][0].Unknown / grid.Side) % Folds;

    /// <summary>In mean edge strengths. A point off the image counts as average.</summary>
    private double Strength(int point, double[] nodes)
    {
        // The residual against zero is the negated height at the point.
        var seen = points[point] - shift * new Equation(corners[point], 0, 0).Residual(nodes);
        float strength = energy.At(toPixels.Apply(seen));
        return float.IsNaN(strength) ? 1 : strength / energy.Mean;
    }
}
