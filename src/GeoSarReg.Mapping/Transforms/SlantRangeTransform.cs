namespace GeoSarReg.Mapping;

/// <summary>
/// From the pixels of a slant-range image to metres on level ground: x across the track from the nadir, y along it from
/// the first line.
/// </summary>
/// <remarks>
/// It never mirrors: where the range falls from left to right, x is negative. It is undefined for a range shorter than
/// the height. All lengths are in metres.
/// </remarks>
/// <param name="Height">Of the sensor above the ground.</param>
/// <param name="FirstRange">The slant range at the centre of the first column.</param>
/// <param name="RangeSpacing">
/// What each column adds to the slant range; negative when the near range is on the right.
/// </param>
/// <param name="EarthRadius">Null for a flat earth.</param>
public sealed record SlantRangeTransform(
    double Height,
    double FirstRange,
    double RangeSpacing,
    double AzimuthSpacing,
    double? EarthRadius = null
) : Transform
{
    public double Height { get; } =
        Height > 0 && EarthRadius is null or > 0
            ? Height
            : throw new ArgumentException("A slant-range transform needs a height and an earth radius above zero.");

    public override Point2 Apply(Point2 point)
    {
        // On a sphere the law of cosines is used in its half-angle form, r² − h² = 4R(R + h)·sin²(g / 2R), which is
        // exact near the nadir too.
        double range = FirstRange + (point.X - 0.5) * RangeSpacing,
            flat = Math.Sqrt((range - Height) * (range + Height));
        double ground = EarthRadius is { } radius
            ? 2 * radius * Math.Asin(flat / (2 * Math.Sqrt(radius * (radius + Height))))
            : flat;
        return range >= Height && double.IsFinite(ground)
            ? new(Math.CopySign(ground, RangeSpacing), point.Y * AzimuthSpacing)
            : Point2.Undefined;
    }

    public override Point2 ApplyInverse(Point2 point)
    {
        double ground = RangeSpacing < 0 ? -point.X : point.X;
        double flat = EarthRadius is { } radius
            ? 2 * Math.Sqrt(radius * (radius + Height)) * Math.Sin(ground / (2 * radius))
            : ground;
        return ground >= 0
            ? new((double.Hypot(flat, Height) - FirstRange) / RangeSpacing + 0.5, point.Y / AzimuthSpacing)
            : Point2.Undefined;
    }
}
