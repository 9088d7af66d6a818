namespace GeoSarReg.ImageMatching.Regions;

/// <summary>A region of the input and the one of the reference that it is taken to be.</summary>
internal sealed record RegionPair(Region Input, Region Reference, double Cost)
{
    /// <summary>Centroids this close belong to one area that was cut out at two thresholds.</summary>
    private const double SamePlace = 3;

    /// <summary>Even a true pair costs about this much, so a lower cost says little more.</summary>
    private const double UsualCost = 0.05;

    /// <summary>Large regions with sharp outlines and like shapes are the likeliest to be the same.</summary>
    public double Promise => Input.Outline * Reference.Outline * Math.Pow(Input.Area, 0.25) / (Cost + UsualCost);

    /// <summary>The more the shapes differ, the further apart their centroids are.</summary>
    public Correspondence Centroids =>
        new(Input.Centroid, Reference.Centroid, Symmetric2.Identity * Math.Pow(UsualCost / (Cost + UsualCost), 2));

    /// <summary>
    /// Ali and Clausi's matching: each region of either image picks its cheapest partner under the threshold, and of
    /// two claims on a region the cheaper wins.
    /// </summary>
    /// <param name="expected">From the input to the reference, within <paramref name="radius"/>.</param>
    public static IEnumerable<RegionPair> Match(
        List<Region> input,
        List<Region> reference,
        Transform expected,
        double radius,
        double threshold
    )
    {
        List<RegionPair> possible = [];
        foreach (var own in input)
        {
            var place = expected.Apply(own.Centroid);
            foreach (var other in reference)
            {
                double cost = own.Cost(other, place, radius);
                if (cost < threshold)
                {
                    possible.Add(new(own, other, cost));
                }
            }
        }

        RegionPair[] ranked = [.. possible.OrderBy(pair => pair.Cost)];
        var claims = ranked.DistinctBy(pair => pair.Input).Union(ranked.DistinctBy(pair => pair.Reference));
        HashSet<Region> takenHere = [];
        HashSet<Region> takenThere = [];
        List<RegionPair> won = [];
        foreach (var claim in claims.OrderBy(pair => pair.Cost))
        {
            if (!takenHere.Contains(claim.Input) && !takenThere.Contains(claim.Reference))
            {
                takenHere.Add(claim.Input);
                takenThere.Add(claim.Reference);
                won.Add(claim);
            }
        }

        return won;
    }

    /// <summary>
    /// Keeps the cheapest of the pairs that join the same two places, since the others are no further evidence.
    /// </summary>
    public static List<RegionPair> Distinct(IEnumerable<RegionPair> pairs)
    {
        List<RegionPair> kept = [];
        foreach (var pair in pairs.OrderBy(pair => pair.Cost))
        {
            if (!kept.Exists(pair.JoinsSamePlaces))
            {
                kept.Add(pair);
            }
        }

        return kept;
    }

    private bool JoinsSamePlaces(RegionPair other) =>
        (other.Input.Centroid - Input.Centroid).Length < SamePlace
        && (other.Reference.Centroid - Reference.Centroid).Length < SamePlace;
}
