using System.Text.Json.Serialization;

namespace GeoSarReg.Sensors;

/// <summary>How an image was formed, which says what range and range rate a place in it stands for.</summary>
[JsonPolymorphic(TypeDiscriminatorPropertyName = "type")]
[JsonDerivedType(typeof(PolarFormat), "polar-format")]
[JsonDerivedType(typeof(RangeAzimuthCompression), "range-azimuth-compression")]
[JsonDerivedType(typeof(ClosestApproach), "closest-approach")]
[JsonDerivedType(typeof(ImagePlane), "plane")]
internal abstract record Contours
{
    /// <summary>The range of a position as x, and its rate as y.</summary>
    public static Point2 Of(Point3 position, StateVector state)
    {
        var look = state.Position - position;
        return new(look.Length, state.Velocity.Dot(look) / look.Length);
    }

    /// <summary>The range as x, and its rate as y.</summary>
    /// <param name="at">In metres from the scene centre.</param>
    /// <param name="state">At that place's centre of aperture.</param>
    public abstract Point2 At(Point2 at, StateVector state, Func<double, StateVector> stateAt);

    protected static Point3 Vector(double[] numbers) =>
        numbers is [var x, var y, var z] ? new(x, y, z) : Point3.Undefined;
}

/// <summary>The grid RGAZIM, by the polar format algorithm.</summary>
/// <param name="Angle">The polar angle by time.</param>
/// <param name="Scale">The factor on spatial frequency, by that angle.</param>
internal sealed record PolarFormat(double[] Centre, double[] Angle, double[] Scale) : Contours
{
    public override Point2 At(Point2 at, StateVector state, Func<double, StateVector> stateAt)
    {
        var (angle, turning) = Angle.WithSlope(state.Time);
        var (scale, scaleSlope) = Scale.WithSlope(angle);
        var (sin, cos) = Math.SinCos(angle);
        double radial = at.X * cos + at.Y * sin,
            tangential = at.Y * cos - at.X * sin;
        return Of(Vector(Centre), state)
            + new Point2(scale * radial, (scaleSlope * radial + scale * tangential) * turning);
    }
}

/// <summary>The grid RGAZIM, by simple compression in range and azimuth.</summary>
/// <param name="AzimuthScale">What a metre of azimuth adds to the cosine of the Doppler cone's angle.</param>
internal sealed record RangeAzimuthCompression(double[] Centre, double AzimuthScale) : Contours
{
    public override Point2 At(Point2 at, StateVector state, Func<double, StateVector> stateAt) =>
        Of(Vector(Centre), state) + new Point2(at.X, -state.Velocity.Length * AzimuthScale * at.Y);
}

/// <summary>The grid RGZERO, whose axes are the range and the time of closest approach.</summary>
/// <param name="Range">That of the scene centre.</param>
/// <param name="Time">By y.</param>
/// <param name="RateScale">The Doppler rate's scale factor, by x and y.</param>
internal sealed record ClosestApproach(double Range, double[] Time, double[][] RateScale) : Contours
{
    public double[][] RateScale { get; } = Polynomials.Whole(RateScale);

    public override Point2 At(Point2 at, StateVector state, Func<double, StateVector> stateAt)
    {
        var closest = stateAt(Time.At(at.Y));
        double nearest = Range + at.X,
            since = state.Time - closest.Time;
        double speedSquared = RateScale.At(at.X, at.Y) * closest.Velocity.Dot(closest.Velocity);
        double range = Math.Sqrt(nearest * nearest + speedSquared * since * since);
        return new(range, speedSquared * since / range);
    }
}

/// <summary>The grids XRGYCR, XCTYAT and PLANE, whose pixels are evenly spaced points of a plane in space.</summary>
internal sealed record ImagePlane(double[] Centre, double[] AlongX, double[] AlongY) : Contours
{
    public override Point2 At(Point2 at, StateVector state, Func<double, StateVector> stateAt) =>
        Of(Vector(Centre) + Vector(AlongX) * at.X + Vector(AlongY) * at.Y, state);
}
