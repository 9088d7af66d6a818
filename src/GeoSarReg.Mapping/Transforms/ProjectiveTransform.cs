namespace GeoSarReg.Mapping;

/// <summary>
/// x′ = (A·x + B·y + C) / w and y′ = (D·x + E·y + F) / w, with w = G·x + H·y + 1. Undefined beyond the horizon, w ≤ 0.
/// </summary>
public sealed record ProjectiveTransform(double A, double B, double C, double D, double E, double F, double G, double H)
    : Transform
{
    public override Point2 Apply(Point2 point)
    {
        double w = G * point.X + H * point.Y + 1;
        return w > 0 ? new Point2(A * point.X + B * point.Y + C, D * point.X + E * point.Y + F) / w : Point2.Undefined;
    }

    public override Point2 ApplyInverse(Point2 point)
    {
        // Multiplied out by w, the two equations are linear in x and y.
        double a = A - G * point.X,
            b = B - H * point.X,
            d = D - G * point.Y,
            e = E - H * point.Y,
            x = point.X - C,
            y = point.Y - F;
        var source = new Point2(e * x - b * y, a * y - d * x) / (a * e - b * d);
        return G * source.X + H * source.Y + 1 > 0 ? source : Point2.Undefined;
    }
}
