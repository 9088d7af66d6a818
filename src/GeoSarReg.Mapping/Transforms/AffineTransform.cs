using System.Text.Json.Serialization;

namespace GeoSarReg.Mapping;

/// <summary>
/// x′ = A·x + B·y + C and y′ = D·x + E·y + F. Translations, similarities and semi-affine transforms are stored as one.
/// </summary>
public sealed record AffineTransform(double A, double B, double C, double D, double E, double F) : Transform
{
    public static AffineTransform Identity { get; } = new(1, 0, 0, 0, 1, 0);

    /// <summary>The factor on areas; negative when the transform mirrors.</summary>
    [JsonIgnore]
    public double Determinant => A * E - B * D;

    /// <summary>The mean factor on lengths.</summary>
    [JsonIgnore]
    public double Scale => Math.Sqrt(Math.Abs(Determinant));

    /// <summary>The largest factor on lengths over the smallest: 1 when shapes are kept.</summary>
    [JsonIgnore]
    public double Anisotropy
    {
        get
        {
            var (larger, smaller, _) = new Symmetric2(A * A + D * D, A * B + D * E, B * B + E * E).Eigen();
            return Math.Sqrt(larger / smaller);
        }
    }

    public static AffineTransform Translation(Point2 shift) => new(1, 0, shift.X, 0, 1, shift.Y);

    public static AffineTransform Scaling(double x, double y) => new(x, 0, 0, 0, y, 0);

    public static AffineTransform Scaling(double factor) => Scaling(factor, factor);

    /// <summary>Turns the x axis towards the y axis.</summary>
    public static AffineTransform Rotation(double radians) =>
        new(Math.Cos(radians), -Math.Sin(radians), 0, Math.Sin(radians), Math.Cos(radians), 0);

    /// <summary>From GDAL's six numbers.</summary>
    public static AffineTransform FromGeoTransform(ReadOnlySpan<double> g) => new(g[1], g[2], g[0], g[4], g[5], g[3]);

    public double[] ToGeoTransform() => [C, A, B, F, D, E];

    public override Point2 Apply(Point2 point) => new(A * point.X + B * point.Y + C, D * point.X + E * point.Y + F);

    public override Point2 ApplyInverse(Point2 point)
    {
        double x = point.X - C,
            y = point.Y - F;
        return new Point2(E * x - B * y, A * y - D * x) / Determinant;
    }

    public override AffineTransform Inverse()
    {
        var origin = ApplyInverse(default);
        return new(E / Determinant, -B / Determinant, origin.X, -D / Determinant, A / Determinant, origin.Y);
    }

    public AffineTransform Then(AffineTransform next) =>
        new(
            next.A * A + next.B * D,
            next.A * B + next.B * E,
            next.A * C + next.B * F + next.C,
            next.D * A + next.E * D,
            next.D * B + next.E * E,
            next.D * C + next.E * F + next.F
        );

    /// <summary>The same change of shape, about <paramref name="centre"/> instead of the origin.</summary>
    public AffineTransform About(Point2 centre) => Translation(-centre).Then(this).Then(Translation(centre));

    public override AffineTransform Linearise(Point2 at, double reach = 0.5) => this;
}
