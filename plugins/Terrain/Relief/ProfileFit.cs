namespace GeoSarReg.Terrain;

/// <summary>A smooth surface under which many weak profiles agree best in sum, in the profiles' pixels.</summary>
/// <param name="Nodes">Its shift at each node.</param>
/// <param name="Observations">
/// For each profile, the Gaussian measurement that acts on the surface as the profile does.
/// </param>
/// <param name="Moved">Its RMS distance from the shifts that the profiles were centred on.</param>
internal sealed record ShiftSurface(
    Profile[] Profiles,
    double[] Nodes,
    Equation[] Observations,
    double Smoothing,
    double Moved
);

/// <summary>
/// Fits the grid of heights to profiles, which have many peaks, by Gaussian variational inference (Opper and
/// Archambeau, 2009).
/// </summary>
/// <remarks>
/// Each profile is blurred by as much as the surface is still uncertain there. So the surface settles where the map is
/// clear and grows from there, and an ambiguous patch has no say until its neighbours have narrowed its choice.
/// </remarks>
internal sealed class ProfileFit(HeightGrid grid, Profile[] profiles, TileScheduler scheduler)
{
    /// <summary>
    /// The log-likelihood that a unit of a profile is worth. Neighbours share the map's errors, so it is less than a
    /// lone profile would claim.
    /// </summary>
    private const double Worth = 0.3;

    /// <summary>
    /// Variances in px²: of the relief within a patch, of the blur that all start with, and the most that uncertainty
    /// adds.
    /// </summary>
    private const double Roughness = 0.4;
    private const double FirstBlur = 100;
    private const double MostBlur = 25;

    /// <summary>
    /// In each round the first blur shrinks to this share, and an observation moves this far towards its new value.
    /// </summary>
    private const double Cooling = 0.7;
    private const double Damping = 0.5;

    /// <summary>In 1/px². A profile that slopes without curving still needs a weight to pull with.</summary>
    private const double LeastPrecision = 0.005;

    private const int Rounds = 20;
    private const int Folds = 5;

    /// <summary>
    /// The ground is left out in squares of this many patches a side, since nearer ones share their errors.
    /// </summary>
    private const int BlockPatches = 5;

    /// <summary>From a plate too stiff to bend, to one that follows every cell of the grid.</summary>
    private static readonly double[] Smoothings = [3, 0.1, 1e-2, 3e-3, 1e-3, 3e-4, 1e-4, 3e-5, 1e-5];

    private readonly (int Unknown, double Factor)[][] terms = [.. profiles.Select(profile => grid.At(profile.Ground))];

    /// <summary>
    /// The stiffest plate that predicts left-out ground about as well as the best does: within one standard error.
    /// </summary>
    public double ChooseSmoothing()
    {
        List<double[]> scores = [.. Smoothings.Select(HeldOut)];
        double[] best = scores.MaxBy(blocks => blocks.Sum())!;
        return Smoothings[scores.FindIndex(blocks => IsNear(best.Zip(blocks, (a, b) => a - b).ToArray()))];

        static bool IsNear(double[] losses) => losses.Sum() <= Math.Sqrt(losses.Sum(loss => loss * loss));
    }

    /// <param name="without">The fold to leave out, if any.</param>
    public ShiftSurface Fit(double smoothing, int without = -1)
    {
        Equation[] prior = [.. grid.Prior(smoothing)];
        Equation[] observations =
        [
            .. profiles.Select(
                (profile, i) => new Equation(terms[i], profile.Centre, FoldOf(profile) == without ? 0 : LeastPrecision)
            ),
        ];
        int[] used = [.. Enumerable.Range(0, profiles.Length).Where(i => FoldOf(profiles[i]) != without)];
        for (int round = 0; ; round++)
        {
            scheduler.Cancellation.ThrowIfCancellationRequested();
            var normals = new BandedNormals(grid.Nodes, 2 * grid.Side);
            Array.ForEach(prior, normals.Add);
            Array.ForEach(observations, normals.Add);
            var posterior = normals.Solve();
            if (round == Rounds)
            {
                var moves = used.Select(i => Math.Abs(At(i, posterior.Means) - profiles[i].Centre));
                return new(profiles, posterior.Means, observations, smoothing, ErrorSummary.Of(moves).Rms);
            }

            double blur = Roughness + FirstBlur * Math.Pow(Cooling, round);
            foreach (int i in used)
            {
                var (mean, variance) = posterior.Of(terms[i]);
                var blurred = profiles[i].Blurred(mean, Math.Min(variance, MostBlur) + blur);
                observations[i] = Revised(observations[i], blurred, mean);
            }
        }
    }

    /// <summary>
    /// The Gaussian with the blurred profile's slope and curvature at the surface, mixed with the earlier one.
    /// </summary>
    private static Equation Revised(
        Equation earlier,
        (double Value, double Slope, double Curvature) profile,
        double mean
    )
    {
        double precision = Math.Max(LeastPrecision, -Worth * profile.Curvature);
        double weight = double.Lerp(earlier.Weight, precision, Damping);
        double weightedValue = double.Lerp(
            earlier.Weight * earlier.Value,
            Worth * profile.Slope + precision * mean,
            Damping
        );
        return earlier with { Value = weightedValue / weight, Weight = weight };
    }

    private static (int X, int Y) BlockOf(Profile profile) =>
        (
            (int)Math.Floor((double)profile.Patch.X / BlockPatches),
            (int)Math.Floor((double)profile.Patch.Y / BlockPatches)
        );

    /// <summary>Neighbouring blocks are in different folds.</summary>
    private static int FoldOf(Profile profile)
    {
        var (x, y) = BlockOf(profile);
        return ((x + 2 * y) % Folds + Folds) % Folds;
    }

    /// <summary>For each block, how well its profiles agree with a surface that did not see them.</summary>
    private double[] HeldOut(double smoothing)
    {
        double[][] surfaces = scheduler.Map([.. Enumerable.Range(0, Folds)], fold => Fit(smoothing, fold).Nodes);
        var blocks = Enumerable.Range(0, profiles.Length).GroupBy(i => BlockOf(profiles[i]));
        return [.. blocks.Select(block => block.Sum(Agreement))];

        double Agreement(int i) => profiles[i].Blurred(At(i, surfaces[FoldOf(profiles[i])]), Roughness).Value;
    }

    private double At(int profile, double[] nodes) => terms[profile].Sum(term => term.Factor * nodes[term.Unknown]);
}
