namespace GeoSarReg.Simulation;

/// <summary>How the map differs from the ground, as one does that is old or generalised.</summary>
internal sealed record MapFaults
{
    [Option(
        "The share of forests, towns and lakes that the map has wrong: left out, shown where there is "
            + "none, split, or of another extent.",
        Min = 0,
        Max = 1
    )]
    public double Changed { get; init; }

    [Option("The share of roads that the map shows 3 to 8 pixels from where they are.", Min = 0, Max = 1)]
    public double MovedRoads { get; init; }

    public IEnumerable<Patch> Apply(IEnumerable<Patch> patches, Random random) =>
        patches.SelectMany(patch => AsMapped(patch, random));

    private Patch[] AsMapped(Patch patch, Random random)
    {
        if (patch.Cover == Cover.Road && random.NextDouble() < MovedRoads)
        {
            return [Moved(patch, Shift(random, 3, 8))];
        }

        return patch.Width == 0 && random.NextDouble() < Changed ? Mistaken(patch, random) : [patch];
    }

    /// <summary>An area left out, shown elsewhere, split, or of another extent.</summary>
    private static Patch[] Mistaken(Patch patch, Random random) =>
        random.Next(4) switch
        {
            0 => [],
            1 => [Moved(patch, Shift(random, 80, 200))],
            2 => Split(patch),
            _ => [Moved(patch, AffineTransform.Scaling(random.Next(2) == 0 ? 0.6 : 1.5).About(patch.Points[0]))],
        };

    private static AffineTransform Shift(Random random, double least, double most)
    {
        double direction = Math.Tau * random.NextDouble();
        double distance = double.Lerp(least, most, random.NextDouble());
        return AffineTransform.Translation(AffineTransform.Rotation(direction).Apply(new(distance, 0)));
    }

    private static Patch Moved(Patch patch, AffineTransform move) =>
        new(patch.Cover, [.. patch.Points.Select(move.Apply)], patch.Variety, patch.Width);

    /// <summary>
    /// Two sectors with a gap between them. An outline is star-shaped about its middle, so neither crosses itself.
    /// </summary>
    private static Patch[] Split(Patch patch)
    {
        var middle = Point2.Mean(patch.Points);
        int half = patch.Points.Length / 2;
        return
        [
            new(patch.Cover, [middle, .. patch.Points[1..half]], patch.Variety),
            new(patch.Cover, [middle, .. patch.Points[(half + 1)..]], patch.Variety),
        ];
    }
}
