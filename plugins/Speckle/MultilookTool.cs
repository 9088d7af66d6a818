namespace GeoSarReg.Speckle;

[Tool(
    "multilook",
    "Average blocks of pixels, trading resolution for less speckle.",
    Group = "Speckle",
    Details = """
        Intensities are averaged, and come back in the input's scale; complex comes back as intensity. A block that is
        less than half data becomes no-data. The geotransform, control points and slant-range metadata follow the new
        pixels.
        """,
    Example = "--input slc.tif --output looked.tif --range-looks 4 --azimuth-looks 1"
)]
internal sealed class MultilookTool : Tool<MultilookTool.Options>
{
    internal sealed record Options
    {
        [Option("The SAR image.")]
        public required Raster Input { get; init; }

        [Option("The smaller image.")]
        public required RasterOutput Output { get; init; }

        [Option("Columns in a block.", Min = 1, Max = 1000)]
        public int RangeLooks { get; init; } = 2;

        [Option("Rows in a block. By default as many as columns.", Min = 1, Max = 1000)]
        public int? AzimuthLooks { get; init; }

        [OptionGroup]
        public ScaleOptions Values { get; init; } = new();
    }

    protected override object Run(Options options, IToolContext context)
    {
        int columns = options.RangeLooks;
        int rows = options.AzimuthLooks ?? options.RangeLooks;
        var image = Backscatter.Of(options.Input, options.Values.Scale, context);
        var reduced = new ReducedImage(image.Intensity, columns, rows);
        var restored = image.Restore(reduced, blend: other => new ReducedImage(other, columns, rows), pick: Middles);
        var layout = restored.Layout with
        {
            Georeferencing = restored.Layout.Georeferencing.Moved(AffineTransform.Scaling(1.0 / columns, 1.0 / rows)),
            Metadata = SlantRangeMetadata.Reduced(restored.Layout.Metadata, options.Input.Width, columns, rows),
        };
        options.Output.Write(new(restored.Pixels, layout), context.Scheduler, "Multilooking");
        var before = SpeckleEstimate.Of(image.Intensity, context.Scheduler);
        return LooksChange.AddTo(
            new()
            {
                ["width"] = reduced.Width,
                ["height"] = reduced.Height,
                ["scale"] = Names.Of(image.Scale),
            },
            before,
            reduced,
            context.Scheduler
        );

        // A block at the right or the bottom may end before its middle.
        IImage Middles(IImage codes) =>
            new WarpedImage(
                codes,
                reduced.Width,
                reduced.Height,
                (x, y) => (Math.Min(x * columns, codes.Width - 0.5), Math.Min(y * rows, codes.Height - 0.5)),
                Resampling.Nearest,
                rough: true
            );
    }
}
