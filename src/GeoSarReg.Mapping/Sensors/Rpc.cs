using System.Numerics.Tensors;

namespace GeoSarReg.Mapping;

/// <summary>A quantity as RPCs take it: less an offset and over a scale, so that it runs from about −1 to 1.</summary>
public readonly record struct RpcAxis(double Offset, double Scale)
{
    internal bool IsSound => double.IsFinite(Offset) && double.IsNormal(Scale);

    internal double Normalised(double value) => (value - Offset) / Scale;

    internal double Restored(double normalised) => normalised * Scale + Offset;
}

/// <summary>One image coordinate as a ratio of two cubics, each with 20 coefficients in the order of RPC00B.</summary>
/// <param name="Axis">It counts the centres of pixels from zero.</param>
public sealed record RpcRatio(RpcAxis Axis, double[] Numerator, double[] Denominator)
{
    internal bool IsSound => Axis.IsSound && IsCubic(Numerator) && IsCubic(Denominator);

    /// <summary>The position from the image's corner.</summary>
    internal double At(ReadOnlySpan<double> terms) =>
        Axis.Restored(TensorPrimitives.Dot(Numerator, terms) / TensorPrimitives.Dot(Denominator, terms)) + 0.5;

    internal RpcRatio Moved(double factor, double shift) =>
        this with
        {
            Axis = new((Axis.Offset + 0.5) * factor + shift - 0.5, Axis.Scale * factor),
        };

    private static bool IsCubic(double[] coefficients) =>
        coefficients.Length == Rpc.TermCount
        && coefficients.All(double.IsFinite)
        && coefficients.Any(value => value != 0);
}

/// <summary>
/// Rational polynomial coefficients: a stand-in for a sensor's geometry that most vendors deliver and GDAL reads.
/// </summary>
[SensorModelType("rpc")]
public sealed class Rpc : ISensorModel
{
    internal const int TermCount = 20;

    /// <summary>
    /// This many half-widths from the middle of the ground that they were fitted on, cubics may fold back into the
    /// image.
    /// </summary>
    private const double Reach = 5;

    private const int MostRounds = 30;

    /// <summary>In normalised units: the step of the derivatives, and the change at which a solution stands.</summary>
    private const double Step = 1e-6,
        Settled = 1e-10;

    /// <exception cref="ArgumentException">
    /// A scale is zero, or a polynomial does not have its 20 coefficients.
    /// </exception>
    public Rpc(RpcAxis longitude, RpcAxis latitude, RpcAxis height, RpcRatio sample, RpcRatio line)
    {
        (Longitude, Latitude, Height, Sample, Line) = (longitude, latitude, height, sample, line);
        if (!(longitude.IsSound && latitude.IsSound && height.IsSound && sample.IsSound && line.IsSound))
        {
            throw new ArgumentException(
                $"RPCs need scales that are not zero, and four polynomials of {TermCount} coefficients"
            );
        }
    }

    public RpcAxis Longitude { get; }

    public RpcAxis Latitude { get; }

    public RpcAxis Height { get; }

    public RpcRatio Sample { get; }

    public RpcRatio Line { get; }

    /// <inheritdoc cref="SensorModel.Moved"/>
    public Rpc Moved(Point2 factor, Point2 offset) =>
        new(Longitude, Latitude, Height, Sample.Moved(factor.X, offset.X), Line.Moved(factor.Y, offset.Y));

    public Point2 ToPixel(Point3 position)
    {
        var (up, height) = Ellipsoid.Place(position);
        var lonLat = Ellipsoid.LonLat(up);
        var place = new Point2(
            Math.IEEERemainder(lonLat.X - Longitude.Offset, 360) / Longitude.Scale,
            Latitude.Normalised(lonLat.Y)
        );
        return IsInReach(place) ? At(place, Height.Normalised(height)) : Point2.Undefined;
    }

    /// <summary>By Newton's method, from the middle of the ground.</summary>
    public Point3 Locate(Point2 pixel, double height)
    {
        double level = Height.Normalised(height);
        Point2 place = default;
        for (int round = 0; round < MostRounds && place.IsFinite; round++)
        {
            var here = At(place, level);
            var east = (At(place + new Point2(Step, 0), level) - here) / Step;
            var north = (At(place + new Point2(0, Step), level) - here) / Step;
            var change = new AffineTransform(east.X, north.X, 0, east.Y, north.Y, 0).ApplyInverse(pixel - here);
            place += change;
            if (change.Length < Settled && IsInReach(place))
            {
                return Ellipsoid.Position(
                    Ellipsoid.Up(new(Longitude.Restored(place.X), Latitude.Restored(place.Y))),
                    height
                );
            }
        }

        return Point3.Undefined;
    }

    /// <summary>The 20 monomials of a normalised longitude, latitude and height.</summary>
    internal static void Terms(double x, double y, double z, Span<double> terms)
    {
        ReadOnlySpan<double> upToSquares = [1, x, y, z, x * y, x * z, y * z, x * x, y * y, z * z];
        var (xx, yy, zz) = (x * x, y * y, z * z);
        ReadOnlySpan<double> cubes =
        [
            x * y * z,
            xx * x,
            x * yy,
            x * zz,
            xx * y,
            yy * y,
            y * zz,
            xx * z,
            yy * z,
            zz * z,
        ];
        upToSquares.CopyTo(terms);
        cubes.CopyTo(terms[upToSquares.Length..]);
    }

    private static bool IsInReach(Point2 place) => Math.Abs(place.X) <= Reach && Math.Abs(place.Y) <= Reach;

    private Point2 At(Point2 place, double level)
    {
        Span<double> terms = stackalloc double[TermCount];
        Terms(place.X, place.Y, level, terms);
        return new(Sample.At(terms), Line.At(terms));
    }
}
