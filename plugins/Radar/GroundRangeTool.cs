namespace GeoSarReg.Radar;

[Tool(
    "ground-range",
    "Resample a slant-range image to square pixels on level ground.",
    Group = "Radar",
    Details = """
        Columns are range and rows are azimuth. The ground is flat, or a sphere when an earth radius is given; relief is
        not corrected. Intensities are interpolated, low-passed where the image shrinks, and come back in the input's
        scale; complex comes back as intensity. To put the image on a map, give the same geometry to register, which
        resamples only once.
        """,
    Example = "--input slant.tif --output ground.tif --height 12254 --near-range 13150 --range-spacing 6.25 "
        + "--azimuth-spacing 6"
)]
internal sealed class GroundRangeTool : Tool<GroundRangeTool.Options>
{
    /// <summary>Nobody enlarges thirtyfold along each axis on purpose.</summary>
    private const double MostEnlargement = 1000;

    /// <summary>Ten times the length of any SAR product.</summary>
    private const double LongestSide = 2e6;

    internal sealed record Options
    {
        [Option("The image in slant range.")]
        public required Raster Input { get; init; }

        [Option("The image in ground range.")]
        public RasterOutput? Output { get; init; }

        [OptionGroup]
        public SlantRangeOptions Geometry { get; init; } = new();

        [Option(
            "The side of an output pixel. By default the one that keeps the number of pixels.",
            Unit = "METRES",
            Above = 0
        )]
        public double? PixelSize { get; init; }

        [Option("The mapping from input pixels to ground metres: x across the track from the nadir, y along it.")]
        public RegistrationOutput? Registration { get; init; }

        [OptionGroup]
        public ScaleOptions Values { get; init; } = new();
    }

    protected override object Run(Options options, IToolContext context)
    {
        var input = options.Input;
        if (options.Output is null && options.Registration is null)
        {
            throw new InputException("ground-range has nothing to write; give --output or --registration");
        }

        var toGround = options.Geometry.For(input, context)
            ?? throw new InputException(
                $"'{input.Name}' does not say that it is in slant range; give --height, --near-range, "
                    + "--range-spacing and --azimuth-spacing"
            );
        var registration = new Registration
        {
            Image = input.Describe(),
            Transform = toGround,
            InPixels = true,
            Model = "slant-range",
            Command = context.CommandLine,
        };
        var ground = toGround.Cover(registration.Footprint());
        var grid = GridOver(ground, options);
        options.Registration?.Write(registration);
        if (options.Output is { } output)
        {
            var image = Backscatter.Of(input, options.Values.Scale, context);
            var toInput = grid.GeoTransform.Then(toGround.Inverse());
            var restored = image.Restore(
                new GroundRangeImage(image.Intensity, toGround, grid),
                blend: other => new GroundRangeImage(other, toGround, grid),
                pick: codes => new WarpedImage(
                    codes,
                    grid.Width,
                    grid.Height,
                    (x, y) => toInput.Apply(new(x, y)),
                    Resampling.Nearest
                )
            );
            var layout = restored.Layout with
            {
                Georeferencing = Place(input, toGround, grid),
                Metadata = SlantRangeMetadata.Removed(restored.Layout.Metadata),
            };
            output.Write(new(restored.Pixels, layout), context.Scheduler, "Resampling to ground range");
        }

        return new
        {
            grid.Width,
            grid.Height,
            PixelSize = grid.GeoTransform.A,
            Left = ground.MinX,
            Right = ground.MaxX,
        };
    }

    private static Grid GridOver(Box ground, Options options)
    {
        double pixels = (double)options.Input.Width * options.Input.Height;
        double size = options.PixelSize ?? Math.Sqrt(ground.Width * ground.Height / pixels);
        double width = Math.Round(ground.Width / size),
            height = Math.Round(ground.Height / size);
        bool isSensible =
            Math.Min(width, height) >= 1
            && Math.Max(width, height) <= LongestSide
            && width * height <= MostEnlargement * pixels;
        if (!isSensible)
        {
            throw new InputException(
                $"pixels of {size:G4} m would make the output {width:G4} × {height:G4} px; check "
                    + "--pixel-size and the spacings, which are in metres"
            );
        }

        return new((int)width, (int)height, new(size, 0, ground.MinX, 0, size, 0), null);
    }

    /// <summary>
    /// The input's place on the map, as control points since the mapping is not affine; without one, the grid of ground
    /// metres.
    /// </summary>
    private static Georeferencing Place(Raster input, SlantRangeTransform toGround, Grid grid)
    {
        var own = input.Layout.Georeferencing;
        if (own is { GeoTransform: { } geoTransform, Crs: not null })
        {
            own = own with
            {
                ControlPoints =
                [
                    .. new Box(0, 0, input.Width, input.Height)
                        .Grid(11)
                        .Select(pixel => new ControlPoint(pixel, geoTransform.Apply(pixel))),
                ],
            };
        }

        return own.ControlPoints.Count == 0
            ? grid.Georeferencing
            : (own with { GeoTransform = null }).Moved(toGround.Then(grid.GeoTransform.Inverse()));
    }
}
