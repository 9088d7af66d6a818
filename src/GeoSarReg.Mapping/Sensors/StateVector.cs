namespace GeoSarReg.Mapping;

/// <summary>Where a sensor is and how it moves, earth-fixed, at a time in seconds from any epoch.</summary>
public readonly record struct StateVector(double Time, Point3 Position, Point3 Velocity)
{
    /// <summary>Only a satellite is faster, in metres a second. Its path is smooth, and an aircraft's is not.</summary>
    private const double FastestAircraft = 1000;

    /// <summary>
    /// Rounding would show in a polynomial through vectors that crowd, so they are thinned to this many seconds apart,
    /// or to the eight that it takes.
    /// </summary>
    private const double LeastInterval = 4;

    private const int FewestIntervals = 7;

    /// <summary>
    /// Lagrange's polynomial follows a satellite to a millimetre through five vectors this many seconds apart, and
    /// through eight that are a minute apart.
    /// </summary>
    private const double LongestAmongFew = 20,
        LongestAmongMany = 61;

    /// <summary>
    /// The orbit through a product's state vectors. A satellite's are thinned where they crowd, and the path is
    /// continued to an image that starts or ends just beyond them.
    /// </summary>
    /// <param name="first">The time of the image's first line.</param>
    /// <param name="last">That of its last line, which may be earlier.</param>
    /// <exception cref="ArgumentException">The vectors are not those of a path. The message says why.</exception>
    public static Orbit ToOrbit(IEnumerable<StateVector> vectors, double first, double last)
    {
        var kept = Thinned([.. vectors.OrderBy(vector => vector.Time).DistinctBy(vector => vector.Time)]);
        var orbit = Through(kept, isLagrange: SuitsLagrange(kept));
        double start = Math.Min(first, last),
            end = Math.Max(first, last);
        if (start < kept[0].Time)
        {
            kept.Insert(0, Continued(orbit, start, kept[0].Time, kept[1].Time));
        }

        if (end > kept[^1].Time)
        {
            kept.Add(Continued(orbit, end, kept[^1].Time, kept[^2].Time));
        }

        return Through(kept, orbit.IsLagrange);
    }

    private static List<StateVector> Thinned(List<StateVector> vectors)
    {
        if (vectors.Count <= FewestIntervals || vectors[0].Velocity.Length < FastestAircraft)
        {
            return vectors;
        }

        int intervals = (int)
            Math.Clamp((vectors[^1].Time - vectors[0].Time) / LeastInterval, FewestIntervals, vectors.Count - 1);
        return
        [
            .. Enumerable
                .Range(0, intervals + 1)
                .Select(i => vectors[(int)((long)i * (vectors.Count - 1) / intervals)]),
        ];
    }

    /// <summary>A vector at or beyond the wanted time, and at least half an interval out.</summary>
    private static StateVector Continued(Orbit orbit, double wanted, double outer, double inner)
    {
        double time = outer + (outer - inner) * Math.Max(0.5, (wanted - outer) / (outer - inner) + 1e-6);
        var (position, velocity, _) = orbit.StateAt(time);
        return double.IsNaN(position.X)
            ? throw new ArgumentException("the orbit does not span the image's lines")
            : new(time, position, velocity);
    }

    private static bool SuitsLagrange(List<StateVector> vectors)
    {
        if (vectors.Count < 5 || vectors[0].Velocity.Length < FastestAircraft)
        {
            return false;
        }

        double interval = (vectors[^1].Time - vectors[0].Time) / (vectors.Count - 1);
        return interval <= (vectors.Count > FewestIntervals ? LongestAmongMany : LongestAmongFew);
    }

    private static Orbit Through(List<StateVector> vectors, bool isLagrange) =>
        new(
            [.. vectors.Select(vector => vector.Time)],
            [.. vectors.Select(vector => Numbers(vector.Position))],
            [.. vectors.Select(vector => Numbers(vector.Velocity))]
        )
        {
            IsLagrange = isLagrange,
        };

    private static double[] Numbers(Point3 vector) => [vector.X, vector.Y, vector.Z];
}
