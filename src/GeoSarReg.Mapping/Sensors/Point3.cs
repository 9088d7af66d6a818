namespace GeoSarReg.Mapping;

/// <summary>
/// A position or a direction in the earth-centred, earth-fixed frame of WGS 84. Positions are in metres.
/// </summary>
public readonly record struct Point3(double X, double Y, double Z)
{
    public static Point3 Undefined => new(double.NaN, double.NaN, double.NaN);

    public double Length => Math.Sqrt(Dot(this));

    public static Point3 operator +(Point3 a, Point3 b) => new(a.X + b.X, a.Y + b.Y, a.Z + b.Z);

    public static Point3 operator -(Point3 a, Point3 b) => new(a.X - b.X, a.Y - b.Y, a.Z - b.Z);

    public static Point3 operator *(Point3 a, double factor) => new(a.X * factor, a.Y * factor, a.Z * factor);

    public static Point3 operator /(Point3 a, double divisor) => a * (1 / divisor);

    public Point3 Unit() => this / Length;

    public double Dot(Point3 other) => X * other.X + Y * other.Y + Z * other.Z;

    public Point3 Cross(Point3 other) =>
        new(Y * other.Z - Z * other.Y, Z * other.X - X * other.Z, X * other.Y - Y * other.X);
}
