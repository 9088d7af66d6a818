namespace GeoSarReg.Terrain;

/// <summary>
/// Glasbey's measure of agreement: the mean strength of his edge filter under a map's lines, against its mean
/// everywhere.
/// </summary>
internal sealed class BoundaryEnergy
{
    /// <summary>A larger image is averaged down to this side first, so that its edges fit in memory.</summary>
    public const int LongestSide = 3000;

    private readonly Plane strength;
    private readonly int factor;

    public BoundaryEnergy(Backscatter image, IToolContext context)
    {
        factor = (Math.Max(image.Intensity.Width, image.Intensity.Height) + LongestSide - 1) / LongestSide;
        var intensity = new ReducedImage(image.Intensity, factor, factor);

        using var reduced = new Raster(
            intensity,
            new() { Bands = [.. Enumerable.Repeat(new Band { NoData = -1 }, intensity.PlaneCount)] }
        );
        var edges = context.Send(new EdgeFieldRequest(reduced, SarScale.Intensity, EdgeMethod.Glasbey));
        var bands = (context.Scheduler with { WideTiles = true }).Load(edges.Strength, "Detecting").Planes;
        strength = Plane.Generate(bands[0].Width, bands[0].Height, (x, y) => bands.Average(band => band[x, y]));
        Mean = strength.Values.ToArray().Where(float.IsFinite).DefaultIfEmpty(0).Average();
    }

    private BoundaryEnergy(Plane strength, int factor, double mean)
    {
        this.strength = strength;
        this.factor = factor;
        Mean = mean;
    }

    public double Mean { get; }

    /// <summary>Image pixels per pixel of the edge filter.</summary>
    public double Resolution => factor;

    /// <summary>
    /// The same with its edges spread over about this many image pixels, which widens the minima for a coarse search.
    /// </summary>
    public BoundaryEnergy Blurred(double pixels) =>
        pixels < factor
            ? this
            : new(Convolution.SkippingGaps(strength, Convolution.Gaussian(pixels / factor, 2)), factor, Mean);

    /// <summary>The edge strength at an image position; NaN outside the data.</summary>
    public float At(Point2 pixel) => Resampler.Bilinear(strength, pixel.X / factor, pixel.Y / factor);

    /// <summary>The mean strength under the points that fall on the image, and how many do.</summary>
    public (double Strength, int Count) Under(ReadOnlySpan<Point2> points, Transform toPixels)
    {
        double sum = 0;
        int count = 0;
        foreach (var point in points)
        {
            float value = At(toPixels.Apply(point));
            if (!float.IsNaN(value))
            {
                sum += value;
                count++;
            }
        }

        return (count == 0 ? Mean : sum / count, count);
    }

    /// <summary>
    /// Lower is better. Glasbey's E is the mean less the strength under the lines. It is weighed here by the root of
    /// the share of the points that are on the image, or a pose that leaves just a few of them on one bright edge would
    /// win.
    /// </summary>
    public double Of(ReadOnlySpan<Point2> points, Transform toPixels)
    {
        var (under, count) = Under(points, toPixels);
        return (Mean - under) * Math.Sqrt((double)count / points.Length);
    }
}
