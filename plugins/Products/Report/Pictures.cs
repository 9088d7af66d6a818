namespace GeoSarReg.Products;

/// <summary>Rasters stretched for display, as JPEGs in data URLs.</summary>
internal sealed class Pictures
{
    /// <summary>The grey of no data, which is the page's own.</summary>
    private const float Background = 32;

    /// <summary>The share of values that is clipped at either end of the stretch.</summary>
    private const double Clipped = 0.015;

    private readonly IToolContext context;
    private readonly MemoryImage image;

    /// <summary>How many of the input's pixels make one of <see cref="image"/>, along each side.</summary>
    private readonly int reduction;

    /// <param name="side">The longer side of the pictures that will be drawn, in pixels.</param>
    public Pictures(Raster input, int side, IToolContext context)
    {
        this.context = context;
        reduction = Math.Max(1, (int)Math.Round((double)Math.Max(input.Width, input.Height) / side));
        var reduced = new ReducedImage(Displayable(input, colour: false), reduction, reduction);
        image = context.Scheduler.Load(reduced, "Drawing the report");

        // Eight bits are stretched for display already.
        Stretch(image.Planes, logarithmic: input.Layout.Type != PixelType.Byte);
        Covered = [image.Width * reduction, image.Height * reduction];
    }

    /// <summary>
    /// The columns and rows of the input that <see cref="Stored"/> spans, in whole pixels of its own.
    /// </summary>
    public int[] Covered { get; }

    /// <summary>The image as its file has it.</summary>
    public string Stored() => Embed([.. context.Scheduler.Load(image, "Drawing the report").Planes]);

    /// <summary>The image under a transform from its pixels to the frame.</summary>
    public string Placed(Transform placement, View view)
    {
        var toImage = view.ToFrame.Then(placement.Inverse()).Then(AffineTransform.Scaling(1.0 / reduction));
        return Embed(Warp(image, toImage, view));
    }

    public string Reference(Raster raster, Registration registration, View view)
    {
        var stated = raster.Layout.Georeferencing;
        stated = stated with { Crs = stated.Crs ?? registration.PointCrs() };
        var placed = registration.InPixels
            ? null
            : Placement.FromGeoreferencing(stated, raster.Describe(), registration.Frame());
        var toRaster = placed is null ? view.ToFrame : view.ToFrame.Then(placed.Transform.Inverse());
        var planes = Warp(Displayable(raster, colour: true), toRaster, view);
        Stretch(planes, logarithmic: false);
        return Embed(planes);
    }

    /// <summary>
    /// Red, green and blue if colour is wanted and there; else the first band, as amplitude if it is complex.
    /// </summary>
    private FilteredImage Displayable(Raster input, bool colour)
    {
        var raster = RasterBands.ToMatch(input, context);
        var shown = Brightness.Of(raster);
        int planeCount = colour && !raster.Layout.IsComplex && shown.PlaneCount >= 3 ? 3 : 1;
        return new(shown, 0, planeCount, (planes, output, _) =>
        {
            foreach (var (from, to) in planes.Zip(output))
            {
                to.Paste(from, 0, 0);
            }
        });
    }

    /// <summary>Scales each plane to 0-255. A long bright tail, as radar has, is compressed first.</summary>
    private static void Stretch(IReadOnlyList<Plane> planes, bool logarithmic)
    {
        foreach (var plane in planes)
        {
            float[] sorted = SortedSample(plane);
            int clipped = (int)(Clipped * sorted.Length);
            float least = sorted[clipped];
            float median = sorted[sorted.Length / 2];
            float most = sorted[^(1 + clipped)];
            bool compress = least >= 0 && median > 0 && most > (logarithmic ? 2 : 6) * median;
            float low = Curve(least);
            float range = Math.Max(Curve(most) - low, 1e-20f);
            foreach (ref float value in plane.Values)
            {
                value = 255 * Math.Clamp((Curve(Math.Max(value, least)) - low) / range, 0, 1);
            }

            float Curve(float value) => compress ? MathF.Log(value + median / 2) : value;
        }
    }

    /// <summary>Every seventh value that is not missing, in order; a lone zero if there is none.</summary>
    private static float[] SortedSample(Plane plane)
    {
        var sample = plane.Values.ToArray().Where((value, i) => i % 7 == 0 && !float.IsNaN(value));
        return [.. sample.DefaultIfEmpty(0).Order()];
    }

    private Plane[] Warp(IImage source, Transform toSource, View view)
    {
        var warped = new WarpedImage(
            source,
            view.Width,
            view.Height,
            (x, y) => toSource.Apply(new(x, y)),
            Resampling.Bilinear,
            rough: toSource.IsRough()
        )
        {
            RoughTolerance = WarpedImage.FieldTolerance,
        };
        return [.. context.Scheduler.Load(warped, "Drawing the report").Planes];
    }

    private string Embed(Plane[] planes)
    {
        foreach (var plane in planes)
        {
            foreach (ref float value in plane.Values)
            {
                value = float.IsNaN(value) ? Background : value;
            }
        }

        return DataUrl.Jpeg(context, planes);
    }
}
