using System.Text.Json.Serialization;

namespace GeoSarReg.Mapping;

/// <summary>A symmetric 2 × 2 matrix: a covariance, or its inverse, the weight of a measured position.</summary>
public readonly record struct Symmetric2(double Xx, double Xy, double Yy)
{
    public static Symmetric2 Identity => new(1, 0, 1);

    [JsonIgnore]
    public double Trace => Xx + Yy;

    [JsonIgnore]
    public double Determinant => Xx * Yy - Xy * Xy;

    public static Symmetric2 operator +(Symmetric2 a, Symmetric2 b) => new(a.Xx + b.Xx, a.Xy + b.Xy, a.Yy + b.Yy);

    public static Symmetric2 operator *(Symmetric2 a, double factor) =>
        new(a.Xx * factor, a.Xy * factor, a.Yy * factor);

    public static Point2 operator *(Symmetric2 a, Point2 v) => new(a.Xx * v.X + a.Xy * v.Y, a.Xy * v.X + a.Yy * v.Y);

    /// <summary>v · vᵀ.</summary>
    public static Symmetric2 Outer(Point2 v) => new(v.X * v.X, v.X * v.Y, v.Y * v.Y);

    /// <summary>The covariance of points about their mean.</summary>
    public static Symmetric2 Covariance(IReadOnlyList<Point2> points)
    {
        var centre = Point2.Mean(points);
        var sum = points.Aggregate(default(Symmetric2), (total, point) => total + Outer(point - centre));
        return sum * (1.0 / points.Count);
    }

    /// <summary>vᵀ · this · v.</summary>
    public double Quadratic(Point2 v) => v.Dot(this * v);

    public Symmetric2 Inverse() => new Symmetric2(Yy, -Xy, Xx) * (1 / Determinant);

    /// <summary>The eigenvalues, and the unit eigenvector of the larger.</summary>
    public (double Larger, double Smaller, Point2 Axis) Eigen()
    {
        double spread = double.Hypot((Xx - Yy) / 2, Xy),
            angle = Math.Atan2(2 * Xy, Xx - Yy) / 2;
        return (Trace / 2 + spread, Trace / 2 - spread, new(Math.Cos(angle), Math.Sin(angle)));
    }

    /// <summary>The matrix with the same axes and each eigenvalue passed through <paramref name="change"/>.</summary>
    public Symmetric2 MapEigenvalues(Func<double, double> change)
    {
        var (larger, smaller, axis) = Eigen();
        return Outer(axis) * change(larger) + Outer(new(-axis.Y, axis.X)) * change(smaller);
    }
}
