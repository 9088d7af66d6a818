namespace GeoSarReg.Sensors;

/// <summary>
/// The geometry of a zero-Doppler image as vendors state it. Times are seconds after the first line, and refer to the
/// centres of pixels.
/// </summary>
internal sealed record ZeroDoppler
{
    public required IEnumerable<StateVector> States { get; init; }

    /// <summary>Left or right, in any letter case.</summary>
    public required string LookSide { get; init; }

    public required int Lines { get; init; }

    /// <summary>Negative where the first line is the latest.</summary>
    public required double LineInterval { get; init; }

    /// <summary>How much later than its line's time a target is truly abeam.</summary>
    public double Delay { get; init; }

    /// <inheritdoc cref="SensorModel.BistaticRangeM"/>
    public double? BistaticRange { get; init; }

    /// <summary>The image's width if far range is on its left, and else null.</summary>
    public int? MirroredWidth { get; init; }

    public SensorModel InSlantRange(double nearRange, double spacing) => Model(nearRange, spacing, null);

    /// <param name="polynomials">
    /// From the ground range of a column, counted from the nearest, to its slant range.
    /// </param>
    public SensorModel InGroundRange(double spacing, int columns, IEnumerable<RangePolynomial> polynomials) =>
        Model(
            null,
            null,
            new(spacing, columns, [.. polynomials.OrderBy(each => each.TimeS).DistinctBy(each => each.TimeS)])
        );

    private SensorModel Model(double? nearRange, double? spacing, GroundRangeAxis? groundRange)
    {
        var orbit = StateVector.ToOrbit(States, Delay, Delay + (Lines - 1) * LineInterval);
        var model = new SensorModel(
            orbit,
            LookSide,
            Delay,
            LineInterval,
            nearRange,
            spacing,
            groundRange,
            BistaticRange
        );
        return MirroredWidth is { } width ? model.Moved(new(-1, 1), new(width, 0)) : model;
    }
}
