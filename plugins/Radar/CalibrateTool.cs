namespace GeoSarReg.Radar;

[Tool(
    "calibrate",
    "Turn a SAR product into backscatter, still in radar geometry.",
    Group = "Radar",
    Details = """
        Applies the vendor's calibration to each polarisation: for Sentinel-1, (DN² − noise) / gain². Complex values are
        detected, and the bursts of a Sentinel-1 SLC are joined. Zeros and the dark rim of older products become
        no-data. The output carries the sensor model, so despeckle and multilook can come between this and
        terrain-correct. docs/sensors.md says which products can be calibrated.
        """,
    Example = "--input S1A_IW_GRDH.zip --output sigma0.tif --remove-noise"
)]
internal sealed class CalibrateTool : Tool<CalibrateTool.Options>
{
    internal sealed record Options
    {
        [Option("A SAR product: its main file, its folder or its zip.")]
        public required InputFile Input { get; init; }

        [Option("The backscatter, a band for each polarisation.")]
        public required RasterOutput Output { get; init; }

        [Option(
            "The area that power is divided by: in the slant plane, on level ground, or of level ground as "
                + "the sensor sees it."
        )]
        public LevelRadiometry Radiometry { get; init; } = LevelRadiometry.Sigma0;

        [Option("Write decibels.")]
        public bool Db { get; init; }

        [OptionGroup]
        public ProductOptions Product { get; init; } = new();

        [Option("Only the pixels that can show this ground, in degrees on WGS 84.", Unit = "WEST,SOUTH,EAST,NORTH")]
        public string? Extent { get; init; }

        [Option("Only the pixels that can show the ground of this raster, such as the DEM.")]
        public Raster? Cover { get; init; }

        [Option("Only these pixels.", Unit = "COLUMN,LINE,WIDTH,HEIGHT")]
        public string? Window { get; init; }

        [OptionGroup]
        public BandOptions Choice { get; init; } = new();
    }

    protected override object Run(Options options, IToolContext context)
    {
        var product = ProductReaders.TryOpen(options.Input.Path, options.Product, context)
            ?? throw RadarImage.NoProduct(options.Input.Path);
        using var image = new RadarImage(product, options.Choice, context);
        image.Protect(options.Output);
        if (!image.CanCalibrate)
        {
            throw new InputException(
                $"{product.Format}: '{product.Name}' has no calibration whose formula is known here; "
                    + "despeckle, multilook, register and terrain-correct take its values as they are stored"
            );
        }

        var (part, radiometry) = (Part(options, image.Swath), (Radiometry)options.Radiometry);
        var (whole, own, _) = image.Intensity(radiometry);
        var pixels = LevelGround.Converted(whole.Pixels, image.Geometry, own, radiometry);
        var result = Cut(new(pixels, RadiometryMetadata.With(whole.Layout, radiometry)), part);
        options.Output.MayBeBlank = options.Window is not null;
        options.Output.Write(
            options.Db ? Decibels.Of(result) : result,
            context.Scheduler with
            {
                WideTiles = true,
            },
            "Calibrating"
        );
        return new
        {
            part.Width,
            part.Height,
            FirstColumn = part.X,
            FirstLine = part.Y,
            Polarisations = result.Layout.Bands.Select(band => band.Description),
            Radiometry = radiometry,
            Scale = options.Db ? SarScale.Db : SarScale.Intensity,
        };
    }

    /// <summary>
    /// A window of the image, whose control points and sensor model count pixels from its own corner.
    /// </summary>
    private static Raster Cut(Raster whole, Window part)
    {
        var shift = AffineTransform.Translation(-new Point2(part.X, part.Y));
        var geometry = SensorGeometry.Of(whole);
        var layout = whole.Layout with { Georeferencing = whole.Layout.Georeferencing.Moved(shift) };
        return new(
            new CroppedImage(whole.Pixels, part),
            (geometry with { Model = geometry.Model.Moved(shift) }).AddTo(layout)
        );
    }

    /// <summary>The pixels that --window, --extent and --cover all ask for.</summary>
    private static Window Part(Options options, Swath swath)
    {
        var part = swath.Bounds;
        if (Extent.Window(options.Window) is { } window)
        {
            if (window.Intersect(part) != window)
            {
                throw new InputException(
                    $"--window reaches outside the {part.Width} × {part.Height} px of '{swath.Name}'; make it smaller"
                );
            }

            part = window;
        }

        if (Extent.Parse(options.Extent) is { } extent)
        {
            part = part.Intersect(Showing(extent, Crs.Wgs84));
            if (part.IsEmpty || !Extent.CanBeDegrees(extent))
            {
                throw new InputException(
                    $"--extent misses '{swath.Name}', which covers {swath}; give degrees, longitude first"
                );
            }
        }

        if (options.Cover is { } cover)
        {
            if (cover.Layout.Georeferencing is not { GeoTransform: { } toMap, Crs: { } crs })
            {
                throw new InputException($"--cover: '{cover.Name}' is not on a map grid; give a georeferenced raster");
            }

            part = part.Intersect(
                Showing(toMap.Cover(new(0, 0, cover.Width, cover.Height)), VerticalCrs.Split(crs).Horizontal)
            );
            if (part.IsEmpty)
            {
                throw new InputException(
                    $"--cover: '{cover.Name}' misses '{swath.Name}', which covers {swath}; give one of that ground"
                );
            }
        }

        return part;

        Window Showing(Box box, Crs crs) =>
            swath.Showing(swath.Within(box, crs), Swath.LowestGround, Swath.HighestGround);
    }
}
