namespace GeoSarReg.Sensors;

/// <summary>
/// One vector of a calibration or noise table: values at rising pixel numbers, linear between them and constant beyond.
/// </summary>
internal sealed record Curve(double[] Positions, double[] Values)
{
    /// <summary>The squares of larger values would overflow a float.</summary>
    private const double Largest = 1e15;

    /// <summary>Whether a zero stands for no value, so that it is not blended with its neighbour.</summary>
    public bool HasGaps { get; init; }

    public static Curve Read(MetadataNode positions, MetadataNode values, double least)
    {
        double[] numbers = positions.Numbers();
        return numbers.Length > 0 && numbers.SequenceEqual(numbers.Order())
            ? Read(numbers, values, least)
            : throw positions.Malformed();
    }

    public static Curve Read(double[] positions, MetadataNode values, double least)
    {
        var curve = new Curve(positions, values.Numbers());

        bool inRange = curve.Values.All(value => value >= least && value <= Largest);
        if (curve.Values.Length != curve.Positions.Length || !inRange)
        {
            throw values.Malformed();
        }

        return curve;
    }

    /// <summary>The entry at or before a position, and the way from it to the next.</summary>
    public static (int Before, int After, double Share) Bracket(double[] positions, double position)
    {
        int found = Array.BinarySearch(positions, position),
            after = ~found;
        if (found >= 0 || after == 0 || after == positions.Length)
        {
            int only = found >= 0 ? found : Math.Max(0, after - 1);
            return (only, only, 0);
        }

        int before = after - 1;
        return (before, after, (position - positions[before]) / (positions[after] - positions[before]));
    }

    public float At(int position)
    {
        var (before, after, share) = Bracket(Positions, position);
        var (first, second) = (Values[before], Values[after]);
        return (float)(HasGaps && (first == 0 || second == 0) ? first + second : double.Lerp(first, second, share));
    }
}
