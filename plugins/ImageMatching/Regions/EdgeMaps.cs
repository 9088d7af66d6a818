using GeoSarReg.ImageMatching.Pairs;

namespace GeoSarReg.ImageMatching.Regions;

/// <summary>Ali and Clausi's sections II and III: an image prepared for its sensor, and Canny's edges in it.</summary>
internal static class EdgeMaps
{
    private const int KuanRadius = 2;
    private const int Bins = 32;

    /// <summary>
    /// Unlimited equalisation gives a scene's one large forest nearly all the grey levels, and turns its texture into
    /// the strongest edges.
    /// </summary>
    private const float MostStretch = 1.5f;

    /// <summary>
    /// No one threshold closes every region, nor the same ones in both sensors. These are the shares of the pixels
    /// whose gradient is weaker.
    /// </summary>
    private static readonly double[] Thresholds = [0.65, 0.78, 0.87, 0.94];

    /// <summary>The Kuan filter, and then decibels, in which a gradient is a ratio.</summary>
    public static IImage Sar(IImage intensity, IToolContext context) =>
        intensity.Despeckled("kuan", KuanRadius, context).Decibels(context.Scheduler);

    /// <summary>Histogram equalisation to values from 0 to 100, with a limit on how much it may stretch.</summary>
    public static IImage Optical(IImage brightness, TileScheduler scheduler)
    {
        float[] sample = brightness.Sample(scheduler);
        float[] counts = new float[Bins];
        float[] levels = new float[Bins + 1];
        float darkest = sample.Quantile(0.001);
        float range = Math.Max(sample.Quantile(0.999) - darkest, float.Epsilon);
        foreach (float value in sample)
        {
            counts[(int)Place(value)]++;
        }

        for (int bin = 0; bin < Bins; bin++)
        {
            levels[bin + 1] = levels[bin] + Math.Min(counts[bin], MostStretch * sample.Length / Bins);
        }

        return scheduler.Load(brightness.Map(Equalised), "Equalising");

        float Equalised(float value)
        {
            float at = Place(value);
            return sample.Length > 0
                ? 100 * float.Lerp(levels[(int)at], levels[(int)at + 1], at % 1) / levels[Bins]
                : float.NaN;
        }

        float Place(float value) => Math.Clamp((value - darkest) / range * Bins, 0, Bins - 0.001f);
    }

    /// <summary>
    /// The gradient, the outlines, and one plane for each threshold: 1 on an edge, 0 off it, and NaN without data.
    /// </summary>
    public static (Plane Gradient, Outlines Outlines, Plane[] Edges) Of(
        IImage prepared,
        double sigma,
        IToolContext context
    )
    {
        var image = new Raster(prepared, new());
        var field = context.Send(new EdgeFieldRequest(image, SarScale.Db, EdgeMethod.Canny) { Radius = sigma });
        var strength = context.Scheduler.Load(field.Strength, "Detecting");
        var direction = context.Scheduler.Load(field.Direction, "Finding directions");
        float[] gradients = strength.Sample(context.Scheduler);
        Plane[] maps = [.. Thresholds.Select(share => EdgeMap(image, sigma, gradients.Quantile(share), context))];
        var outlines = Outlines.Of(maps, direction.Planes[0]);
        return (strength.Planes[0], outlines, maps);
    }

    /// <summary>Canny's linked edges at one threshold, drawn on the image's grid.</summary>
    private static Plane EdgeMap(Raster image, double sigma, float threshold, IToolContext context)
    {
        var request = new EdgeLinesRequest(image, SarScale.Db, EdgeMethod.Canny)
        {
            Radius = sigma,
            Threshold = threshold > 1e-3f ? threshold : 1e-3,
            MinLength = 4,
        };
        var lines = context.Send(request);
        var edges = image.Pixels.Map(_ => 0).Read(image.Pixels.Bounds)[0];
        foreach (var line in lines.Read())
        {
            Draw([.. line.Geometry.Coordinates.Select(point => new Point2(point.X, point.Y))], edges);
        }

        return edges;
    }

    private static void Draw(Point2[] line, Plane edges)
    {
        foreach (var (start, end) in line.Zip(line.Skip(1)))
        {
            int steps = 1 + (int)(end - start).Length;
            for (int i = 0; i <= steps; i++)
            {
                var at = start + (end - start) * i / steps;
                int x = Math.Clamp((int)at.X, 0, edges.Width - 1);
                int y = Math.Clamp((int)at.Y, 0, edges.Height - 1);
                edges[x, y] = Math.Max(edges[x, y], 1);
            }
        }
    }
}
