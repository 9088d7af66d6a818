namespace GeoSarReg.Registering;

/// <summary>Where in a region an image has data, as points spread evenly over that part.</summary>
internal sealed class Footprint
{
    private const int Cells = 1600;

    public Footprint(Source image, Box region)
    {
        double cell = Math.Max(1, Math.Sqrt(region.Width * region.Height / Cells));
        int columns = Math.Max(1, (int)Math.Round(region.Width / cell));
        int rows = Math.Max(1, (int)Math.Round(region.Height / cell));
        var toImage = new AffineTransform(region.Width / columns, 0, region.MinX, 0, region.Height / rows, region.MinY);
        using var presence = new PlaneSet(image.Presence(columns, rows, toImage));
        var withData = presence[0].Bounds.Tiles(1, 1).Where(at => !float.IsNaN(presence[0][at.X, at.Y]));
        Points = [.. withData.Select(at => toImage.Apply(new(at.X + 0.5, at.Y + 0.5))).DefaultIfEmpty(region.Centre)];
        Bounds = Box.Around(Points).Grow(cell).Intersect(region);
        Centre = Point2.Mean(Points);
        Side = toImage.Scale * Math.Sqrt(Points.Length);
        Spread = Symmetric2.Covariance(Points);
    }

    public Point2[] Points { get; }

    public Box Bounds { get; }

    public Point2 Centre { get; }

    /// <summary>The side of a square of the same area.</summary>
    public double Side { get; }

    /// <summary>The covariance of the points.</summary>
    public Symmetric2 Spread { get; }

    /// <summary>
    /// The step at which it is about <paramref name="side"/> pixels across, or the finest if that is coarser or nearly
    /// the same.
    /// </summary>
    public double StepFor(double side, double finestStep)
    {
        double step = Side / side;
        return step > 1.2 * finestStep ? step : finestStep;
    }

    /// <summary>The share of it that lies beyond a seam.</summary>
    public double ShareIn(SeamPart part) => Points.Average(point => part.Depth(point) > 0 ? 1.0 : 0);

    /// <summary>Endless places away from the rim, each as far as can be from those before it.</summary>
    public IEnumerable<Point2> Scattered()
    {
        const double Inset = 0.85;
        List<Point2> chosen = [];
        List<Point2> free = [.. Points.Select(point => Centre + (point - Centre) * Inset)];
        while (true)
        {
            chosen.Add(
                chosen.Count == 0
                    ? free.MinBy(point => (point - Centre).Length)
                    : free.MaxBy(point => chosen.Min(other => (point - other).Length))
            );
            yield return chosen[^1];
        }
    }

    /// <summary>
    /// Whether two poses are alike overall, and much closer than that somewhere on the footprint: a slight turn or
    /// stretch about a common part.
    /// </summary>
    public bool Coincide(AffineTransform a, AffineTransform b)
    {
        double distance = Distance(a, b);
        return distance < Side / 6 && Closest() < distance / 2;

        double Closest() => Points.Min(point => (a.Apply(point) - b.Apply(point)).Length) / a.Scale;
    }

    /// <summary>The RMS distance between where two poses put the footprint, in the first one's image pixels.</summary>
    public double Distance(AffineTransform a, AffineTransform b) =>
        Math.Sqrt(
            Math.Pow((a.Apply(Centre) - b.Apply(Centre)).Length, 2)
                + Spread.Quadratic(new(a.A - b.A, a.B - b.B))
                + Spread.Quadratic(new(a.D - b.D, a.E - b.E))
        ) / a.Scale;
}
