using NetTopologySuite.Algorithm;
using NetTopologySuite.Geometries;

namespace GeoSarReg.Products;

[Tool(
    "geocode",
    "Resample an image onto a map grid, by a registration or by control points.",
    Group = "Products",
    CanKeepPixels = true,
    Details = """
        The original pixels are resampled once, however many stages made the registration. Bands, data type, no-data and
        metadata are kept. With neither --registration nor --gcps, the image's own georeferencing is used.
        A product or RPCs are placed at the scene's mean height; terrain-correct follows a DEM. A registration
        holds for any raster with the registered image's georeferencing, at any pixel size or crop.
        --resampling none keeps the pixels, and writes the placement as a geotransform, control points or RPCs.
        """,
    Example = "--input scene.tif --registration scene.json --output geocoded.tif"
)]
internal sealed class GeocodeTool : Tool<GeocodeTool.Options>, IRequestHandler<GeocodeRequest, Grid>
{
    /// <summary>
    /// A control point this many times further off than is usual, and by over two pixels, is probably a slip.
    /// </summary>
    private const double SuspectRatio = 5,
        SuspectPixels = 2;

    /// <summary>
    /// Five points thrown at random span about this share of an image. Held-out points say nothing of the ground far
    /// beyond them.
    /// </summary>
    private const double LeastCover = 0.2;

    /// <summary>The metadata item that marks an output whose placement register refused.</summary>
    private const string StatusKey = "GEOSARREG_PLACEMENT";

    internal sealed record Options
    {
        [Option("The image to resample.")]
        public required Raster Input { get; init; }

        [Option("Where the image lies, from register or another tool.")]
        public Registration? Registration { get; init; }

        [Option(
            "In place of --registration: a placement that register refused and saved with --candidate. The "
                + "output is marked as unverified.",
            Unit = "JSON"
        )]
        public InputFile? AcceptCandidate { get; init; }

        [Option(
            "Control points: QGIS .points, CSV (pixel, line, x, y), a point layer, a raster with control "
                + "points, ENVI .pts or an ArcGIS link table."
        )]
        public InputFile? Gcps { get; init; }

        [Option("The coordinate system of control points whose file does not say.")]
        public Crs? GcpsCrs { get; init; }

        [Option("The transform to fit to control points; auto picks the one that predicts held-out points best.")]
        public Model Model { get; init; }

        [Option("The geocoded raster.")]
        public required RasterOutput Output { get; init; }

        [OptionGroup]
        public GridOptions Grid { get; init; } = new();

        public bool AsksForFit() => Gcps is not null || GcpsCrs is not null || Model != Model.Auto;
    }

    public Grid Handle(GeocodeRequest request, IToolContext context)
    {
        request.Registration.CheckImage(request.Input);
        return Write(request, context).Grid;
    }

    protected override object Run(Options options, IToolContext context)
    {
        options.Grid.Check();
        var stored = Stored(options, context);
        var registration = stored ?? Place(options, context);
        var gridOptions = options.Grid;
        if (gridOptions is { Like: null, Crs: null, Resampling: not Resampling.None } && stored is null)
        {
            var centre = registration.Transform.Apply(registration.Footprint().Centre);
            gridOptions = gridOptions with { Crs = registration.Frame()?.MetricFrameAt(centre) };
        }

        var (grid, kept) = Write(new(options.Input, registration, options.Output, gridOptions), context);
        return new
        {
            Width = kept is null ? grid.Width : options.Input.Width,
            Height = kept is null ? grid.Height : options.Input.Height,
            Resolution = kept is null ? grid.GeoTransform.Scale : kept.Georeferencing.GeoTransform?.Scale,
            Crs = (kept is null ? grid.Crs : kept.Georeferencing.Crs)?.Name,
            Georeferencing = kept?.Form,
            registration.Model,
            HeldOutRms = registration.Accuracy?.HeldOut.Rms,
            Unverified = registration.IsRefused ? true : (bool?)null,
        };
    }

    /// <summary>
    /// Returns the output's grid. Where its pixels are kept and lie on none, that is the grid they would have been
    /// given.
    /// </summary>
    private static (Grid Grid, Relabelling? Kept) Write(GeocodeRequest request, IToolContext context)
    {
        var (input, registration, output, gridOptions) = request;
        var grid = gridOptions.For(registration);
        var metadata = new Dictionary<string, string>(registration.Marked(input.Layout.Metadata));
        if (registration.IsRefused)
        {
            metadata[StatusKey] = "unverified";
            context.Warn(
                $"'{output}' is unverified: its placement failed the acceptance test, and may be anywhere; "
                    + "compare it with the reference before you use it"
            );
        }
        else if (registration.Evidence is not null)
        {
            metadata.Remove(StatusKey);
        }

        if (gridOptions.Resampling != Resampling.None)
        {
            var layout = input.Layout with { Georeferencing = grid.Georeferencing, Metadata = metadata };
            output.Write(new(Resampled(request, grid, context), layout), context.Scheduler, "Geocoding");
            return (grid, null);
        }

        var kept = Relabelling.Of(registration, input.Layout.Georeferencing.Crs, gridOptions.Crs, grid.Crs, context);
        output.WriteAsStored(input, kept.Georeferencing, SensorGeometry.Removed(metadata), context.Scheduler);
        bool isOnGrid = kept.Georeferencing.GeoTransform is not null;
        return (
            isOnGrid
                ? new(input.Width, input.Height, kept.Georeferencing.GeoTransform!, kept.Georeferencing.Crs)
                : grid,
            kept
        );
    }

    private static IImage Resampled(GeocodeRequest request, Grid grid, IToolContext context)
    {
        var (input, registration, _, gridOptions) = request;
        var toInput = registration.PixelsFrom(grid);
        return BandResampling.Apply(input, gridOptions.Resampling, Warp, context);

        IImage Warp(IImage planes, Resampling method) =>
            new WarpedImage(
                planes,
                grid.Width,
                grid.Height,
                (x, y) => toInput.Apply(new(x, y)),
                method,
                rough: toInput.IsRough()
            )
            {
                RoughTolerance = HasSensorModel(toInput) ? 0 : WarpedImage.FieldTolerance,
            };
    }

    /// <summary>The registration or the candidate, in the input's pixels; null if neither is given.</summary>
    private static Registration? Stored(Options options, IToolContext context)
    {
        if (options is { Registration: not null, AcceptCandidate: not null })
        {
            throw new InputException(
                "--registration and --accept-candidate both say where the image lies; drop one of them"
            );
        }

        var registration = options.AcceptCandidate is { } file
            ? RegistrationFile.ReadWithCandidates(file.Path)
            : options.Registration;
        if (registration is not null && options.AsksForFit())
        {
            string option = options.Registration is null ? "--accept-candidate" : "--registration";
            throw new InputException(
                $"{option} already says where the image lies, so --gcps, --gcps-crs and --model "
                    + "cannot be used with it; drop them"
            );
        }

        return registration?.For(options.Input, context);
    }

    private static Registration Place(Options options, IToolContext context)
    {
        var (image, own) = (options.Input.Describe(), options.Input.Layout.Georeferencing);
        bool asksForFit = options.AsksForFit();
        if (!asksForFit && SensorGeometry.Places(options.Input))
        {
            return OnLevelGround(options.Input, context);
        }

        if (options.Gcps is null && own.ControlPoints.Count == 0)
        {
            if (own.GeoTransform is null)
            {
                throw new InputException(
                    $"'{options.Input.Name}' has no georeferencing; give --registration or --gcps, or use register"
                );
            }

            if (asksForFit)
            {
                throw new InputException("--gcps-crs and --model apply to control points; give --gcps, or drop them");
            }

            if (own.Crs is null && (options.Grid.Crs ?? options.Grid.Like?.Layout.Georeferencing.Crs) is not null)
            {
                throw new InputException(
                    $"'{options.Input.Name}' has coordinates but no coordinate system; assign it one with "
                        + "`gdal_translate -a_srs`"
                );
            }

            // This one is never stored, so it stays in the raster's own system and is reprojected exactly.
            return new()
            {
                Image = image,
                Transform = own.GeoTransform,
                Crs = own.Crs?.Wkt,
            };
        }

        var points = options.Gcps is null ? own : ControlPointReader.Read(options.Gcps.Path, image, context.Warn);
        if (points.Crs is not null && options.GcpsCrs is not null && !points.Crs.IsSameAs(options.GcpsCrs))
        {
            context.Warn($"the control points say that they are in {points.Crs}; --gcps-crs overrides that");
        }

        var crs = options.GcpsCrs
            ?? points.Crs
            ?? throw new InputException(
                $"'{options.Gcps?.Path ?? options.Input.Name}' does not say which coordinate system its "
                    + "points are in; give --gcps-crs"
            );
        var registration = Placement.FromControlPoints(points with { Crs = crs }, image, options.Model);
        WarnOfSlips(registration, context);
        if (options.Gcps is not null)
        {
            WarnOfWeakFit(registration, context);
        }

        return registration;
    }

    /// <summary>Such a transform can move one cell alone, as a DEM's peak does, and no probe would find it.</summary>
    private static bool HasSensorModel(Transform transform) =>
        transform.HasStep(step => step is RangeDopplerTransform or SensorTransform or LevelTransform);

    private static Registration OnLevelGround(Raster input, IToolContext context)
    {
        var (geometry, image) = (SensorGeometry.Of(input), new Box(0, 0, input.Width, input.Height));
        var centre = geometry.Model.LonLat(image.Centre, geometry.Level);
        if (!centre.IsFinite)
        {
            throw new InputException(
                $"the sensor model of '{input.Name}' does not put its middle on the ground; check that it "
                    + "is this image's"
            );
        }

        geometry.WarnOfLevelGround(input.Name, image, "use terrain-correct with --dem", context);
        return new()
        {
            Image = input.Describe(),
            Transform = new LevelTransform(geometry.Model, geometry.Level, centre.X),
            Crs = Crs.Wgs84.Wkt,
        };
    }

    private static void WarnOfWeakFit(Registration registration, IToolContext context)
    {
        if (registration.Accuracy is not { HeldOut.Rms: var error })
        {
            return;
        }

        if (error > Accuracy.UsualLimit)
        {
            context.Warn(
                $"the control points lie {error:F1} px RMS from where the others put them; look for a slip, "
                    + "or add points if the ground is hilly"
            );
        }

        Coordinate[] pixels = [.. registration.TiePoints.Select(point => new Coordinate(point.Pixel.X, point.Pixel.Y))];
        double cover =
            new ConvexHull(pixels, GeometryFactory.Default).GetConvexHull().Area
            / registration.Image.Width
            / registration.Image.Height;
        if (cover < LeastCover)
        {
            context.Warn(
                $"the control points span {cover * 100:F0} % of the image, and the rest may be far further "
                    + "off than they show; add points near its corners"
            );
        }
    }

    private static void WarnOfSlips(Registration registration, IToolContext context)
    {
        if (registration.Accuracy is null)
        {
            context.Warn("there are too few control points to check the fit; add more for a figure of its accuracy");
            return;
        }

        double usual = registration
            .TiePoints.Select(point => point.Residual.Length)
            .Order()
            .ElementAt(registration.TiePoints.Count / 2);
        var worst = registration.TiePoints.MaxBy(point => point.Residual.Length)!;
        if (worst.Residual.Length > Math.Max(SuspectPixels, SuspectRatio * usual))
        {
            context.Warn(
                $"the control point at pixel {worst.Pixel} is {worst.Residual.Length:F1} px from where the "
                    + "others put it; check or disable it"
            );
        }
    }
}
