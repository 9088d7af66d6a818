namespace GeoSarReg.ImageMatching.TiePoints;

/// <summary>What became of a candidate.</summary>
internal enum MatchStatus
{
    Accepted,

    /// <summary>The correlation has no peak near the disparity.</summary>
    NoPeak,

    /// <summary>The peak is no higher than unrelated ground reaches, or too flat to locate.</summary>
    WeakPeak,

    /// <summary>Matching back does not return to the candidate.</summary>
    BackMatch,

    /// <summary>It disagrees with the transform that the others fit.</summary>
    Outlier,
}

/// <param name="BackMatch">How far from the candidate matching back ends; NaN if it finds nothing.</param>
internal sealed record PointMatch(
    Candidate Candidate,
    MatchStatus Status,
    SubPixelMatch? Found = null,
    double BackMatch = double.NaN
);

/// <summary>Matches points between two images on one grid, there and back.</summary>
internal sealed class PointMatcher
{
    /// <summary>
    /// Over the window's radius, the correlation that unrelated ground seldom reaches: 0.15 at 24 px.
    /// </summary>
    private const double LeastCorrelationTimesRadius = 3.6;

    /// <summary>
    /// The window grows until the standard error is down to the first of these, in pixels. A match that stays above the
    /// second is no tie point.
    /// </summary>
    private const double WantedSigma = 0.2;
    private const double MostSigma = 1;

    /// <summary>From here on, in pixels, the search around a disparity no longer covers zero.</summary>
    private const double LargeDisparity = 2;

    private static readonly double[] Growths = [1, 1.5, 2.25];

    private readonly IImage first;
    private readonly IImage second;

    /// <param name="from">In decibels, as is <paramref name="to"/>.</param>
    public PointMatcher(IImage from, IImage to, int levels, TileScheduler scheduler)
    {
        Forward = Disparities.Between(from, to, levels, scheduler);
        Backward = Disparities.Between(to, from, levels, scheduler);
        first = Disparities.Held(FeatureVectors.Unscaled(from), scheduler);
        second = Disparities.Held(FeatureVectors.Unscaled(to), scheduler);
    }

    public IImage Forward { get; }

    public IImage Backward { get; }

    /// <param name="radius">That of the smallest window.</param>
    /// <param name="tolerance">How far from the candidate matching back may end.</param>
    public PointMatch Match(Candidate candidate, int radius, double tolerance)
    {
        var expected = Expected(Forward, candidate.Centre);
        SubPixelMatch? there = null;
        foreach (double growth in Growths)
        {
            there = Refine(first, second, candidate.Centre, expected, (int)(growth * radius)) ?? there;
            if (there?.Sigma <= WantedSigma)
            {
                break;
            }
        }

        if (there is null)
        {
            return new(candidate, MatchStatus.NoPeak);
        }

        var end = candidate.Centre + there.Shift;
        var back = Refine(second, first, end, Expected(Backward, end), there.Radius);
        double miss = back is null ? double.NaN : (there.Shift + back.Shift).Length;
        bool weak = there.Correlation < LeastCorrelationTimesRadius / there.Radius || there.Sigma > MostSigma;
        if (weak)
        {
            return new(candidate, MatchStatus.WeakPeak, there, miss);
        }

        return new(candidate, miss <= tolerance ? MatchStatus.Accepted : MatchStatus.BackMatch, there, miss);
    }

    /// <summary>Measures a match again between other features. It stays as it is if they show no peak.</summary>
    /// <param name="toSecond">From a place in <paramref name="to"/> to the same on the second image.</param>
    public static PointMatch Polish(PointMatch match, IImage from, IImage to, Transform toSecond)
    {
        if (match.Found is not { } found)
        {
            return match;
        }

        var centre = match.Candidate.Centre;
        var expected = toSecond.ApplyInverse(centre + found.Shift) - centre;
        var again = expected.IsFinite
            ? SubPixelMatch.Find(from, to, match.Candidate.X, match.Candidate.Y, expected, found.Radius)
            : null;
        if (again is not { Sigma: <= MostSigma })
        {
            return match;
        }

        var shift = toSecond.Apply(centre + again.Shift) - centre;
        return match with { Found = again with { Shift = shift } };
    }

    private static Point2 Expected(IImage disparity, Point2 point)
    {
        using var read = new PlaneSet(disparity.Read(new((int)Math.Floor(point.X), (int)Math.Floor(point.Y), 1, 1)));
        float x = read[0][0, 0];
        float y = read[1][0, 0];
        return float.IsFinite(x + y) ? new(x, y) : default;
    }

    /// <summary>
    /// A disparity can slide along a road or a shore, so a large one must also beat staying at the common pose.
    /// </summary>
    private static SubPixelMatch? Refine(IImage from, IImage to, Point2 point, Point2 expected, int radius)
    {
        Point2[] starts = expected.Length > LargeDisparity ? [expected, default] : [expected];
        return starts
            .Select(start =>
                SubPixelMatch.Find(from, to, (int)Math.Floor(point.X), (int)Math.Floor(point.Y), start, radius)
            )
            .MaxBy(found => found?.Correlation);
    }
}
