namespace GeoSarReg.Mapping;

/// <summary>An axis-aligned rectangle, in any coordinates.</summary>
public readonly record struct Box(double MinX, double MinY, double MaxX, double MaxY)
{
    /// <summary>The box that holds nothing, and the start of a union.</summary>
    public static Box Empty =>
        new(double.PositiveInfinity, double.PositiveInfinity, double.NegativeInfinity, double.NegativeInfinity);

    public double Width => MaxX - MinX;

    public double Height => MaxY - MinY;

    public Point2 Centre => new((MinX + MaxX) / 2, (MinY + MaxY) / 2);

    public bool IsEmpty => !(MinX <= MaxX && MinY <= MaxY);

    /// <summary>The box around the points, leaving out those that are undefined.</summary>
    public static Box Around(IEnumerable<Point2> points)
    {
        var box = Empty;
        foreach (var point in points)
        {
            box = point.IsFinite ? box.Union(new(point.X, point.Y, point.X, point.Y)) : box;
        }

        return box;
    }

    public bool Contains(Point2 point) => point.X >= MinX && point.X <= MaxX && point.Y >= MinY && point.Y <= MaxY;

    public bool Overlaps(Box other) =>
        MinX <= other.MaxX && other.MinX <= MaxX && MinY <= other.MaxY && other.MinY <= MaxY;

    public Box Grow(double margin) => new(MinX - margin, MinY - margin, MaxX + margin, MaxY + margin);

    public Box Union(Box other) =>
        new(
            Math.Min(MinX, other.MinX),
            Math.Min(MinY, other.MinY),
            Math.Max(MaxX, other.MaxX),
            Math.Max(MaxY, other.MaxY)
        );

    public Box Intersect(Box other) =>
        new(
            Math.Max(MinX, other.MinX),
            Math.Max(MinY, other.MinY),
            Math.Min(MaxX, other.MaxX),
            Math.Min(MaxY, other.MaxY)
        );

    /// <summary>A square grid of points over the box, its edges and corners included, row by row.</summary>
    public Point2[] Grid(int perSide)
    {
        var points = new Point2[perSide * perSide];
        for (int i = 0; i < points.Length; i++)
        {
            points[i] = new(
                MinX + Width * (i % perSide) / (perSide - 1),
                MinY + Height * (i / perSide) / (perSide - 1)
            );
        }

        return points;
    }
}
