namespace GeoSarReg.Radar;

[Tool(
    "terrain-correct",
    "Put an image on the map by its sensor model and a DEM, and flatten the brightness of slopes.",
    Group = "Radar",
    Details = """
        Geocoding by the orbit, by RPCs or by geolocation arrays, with area-based terrain flattening (Small, 2011). Only
        the part of the image that the DEM and --extent cover is read. Where the DEM has no height, the output has no
        data, so fill the sea with zeros if it is wanted. Flattened values are no-data in shadow; in layover they mix
        several places, which --mask shows. An output with no value at all is an error, unless --lookup, --incidence or
        --mask is asked for too. docs/sensors.md lists the products.
        """,
    Example = "--input S1A_IW_GRDH.zip --dem dem.tif --output gamma0.tif --db --mask mask.tif"
)]
internal sealed class TerrainCorrectTool
    : Tool<TerrainCorrectTool.Options>,
        IRequestHandler<TerrainCorrectRequest, Grid>
{
    /// <summary>The user is warned when less than this share of the cells in the image gets a value.</summary>
    private const double LeastFilled = 0.5;

    internal sealed record Options
    {
        [OptionGroup]
        public RadarImageOptions Image { get; init; } = null!;

        [OptionGroup]
        public TerrainOptions Terrain { get; init; } = null!;

        [Option("The image on the map.")]
        public required RasterOutput Output { get; init; }

        [Option(
            "What the output's values are; flattened is gamma0 over the true terrain, and none is the "
                + "values as stored. By default flattened for a product that can be calibrated, and else the "
                + "input's own."
        )]
        public Radiometry? Radiometry { get; init; }

        [Option("Write decibels.")]
        public bool Db { get; init; }

        [Option("Two bands: each output cell's pixel and line in the input.")]
        public RasterOutput? Lookup { get; init; }

        [Option("The local incidence angle, in degrees.")]
        public RasterOutput? Incidence { get; init; }

        [Option("0 for ground that is seen plainly, 1 for layover, 2 for shadow, 3 for both.")]
        public RasterOutput? Mask { get; init; }

        [Option("Apply the correction that register --dem found for this image.")]
        public Registration? Registration { get; init; }

        [Option(
            "The ground to cover, in the units of --crs. Without that, in degrees on WGS 84, or in the "
                + "default system if the numbers are too large for degrees.",
            Unit = "XMIN,YMIN,XMAX,YMAX"
        )]
        public string? Extent { get; init; }

        [OptionGroup]
        public GridOptions Grid { get; init; } = new();
    }

    public Grid Handle(TerrainCorrectRequest request, IToolContext context)
    {
        var options = new Options
        {
            Image = new()
            {
                Input = request.Input,
                Sensor = request.Geometry,
                Product = new() { Bands = request.Bands },
            },
            Terrain = new() { Dem = request.Dem, Stated = request.Heights },
            Output = request.Output,
            Radiometry = Radiometry.None,
            Registration = request.Registration,
            Grid = request.Grid,
        };
        return Correct(options, context).Grid;
    }

    protected override object Run(Options options, IToolContext context) => Correct(options, context).Results;

    private static (Grid Grid, object Results) Correct(Options options, IToolContext context)
    {
        options.Grid.Check();
        var extent = Extent.Parse(options.Extent);
        using var image = new RadarImage(options.Image, context);
        image.Protect(options.Output, options.Lookup, options.Incidence, options.Mask);
        var swath = options.Registration is null
            ? image.Swath
            : image.Swath.Corrected(Corrections.For(image.Swath, options.Registration));
        var radiometry = RadiometryFor(options, image);
        var area = new MapArea(options.Grid, extent, swath);
        using var dem = new Dem(options.Terrain.OrLevel(image.Geometry, swath, context), swath, area, context);
        var grid = area.GridFor(dem);
        var geometry = MapLookup.For(swath, dem, grid);
        var (source, own, backscatter) = Values(image, radiometry, options.Db, context);
        List<CorrectedValues> parts = [];
        var pixels = BandResampling.Apply(
            source,
            options.Grid.Resampling,
            (planes, method) =>
            {
                parts.Add(new(geometry, planes, method, own, radiometry));
                return parts[^1].View();
            },
            context
        );
        var result = new Raster(pixels, RadiometryMetadata.With(OnGrid(source.Layout, grid, dem.Datum), radiometry));
        if (options.Db || backscatter?.Scale == SarScale.Db)
        {
            result = Decibels.Of(result);
        }

        result = backscatter?.WithOtherBands(
            result,
            blend: other => Unchanged(other, Resampling.Bilinear),
            pick: codes => Unchanged(codes, Resampling.Nearest)
        )
            ?? result;
        var scheduler = geometry.Budgeted(context.Scheduler, result.Pixels.PlaneCount);
        options.Output.Write(result, scheduler, "Correcting for the terrain");
        var values = parts[0];
        CheckFilled(
            values,
            RasterBands.Of(source, context).Meanings.OrderBy(band => !band.IsSignal).ToArray(),
            geometry,
            mayBeEmpty: (options.Lookup ?? options.Incidence) is not null,
            context
        );

        WriteLayers(options, geometry, scheduler);
        var results = new
        {
            grid.Width,
            grid.Height,
            Resolution = grid.GeoTransform.Scale,
            Crs = grid.Crs!.Name,
            Radiometry = radiometry,
            DemHeights = dem.Datum,
            Model = swath.ModelName,
            Polarisations = image.Product is not null ? source.Layout.Bands.Select(band => band.Description) : null,
            Filled = (double)values.Filled[0] / grid.Width / grid.Height,
        };
        return (grid, results);

        IImage Unchanged(IImage planes, Resampling method) =>
            new CorrectedValues(geometry, planes, method, Radiometry.None, Radiometry.None).View();
    }

    /// <summary>Level ground has no slopes to flatten, and casts no shadow.</summary>
    private static Radiometry RadiometryFor(Options options, RadarImage image)
    {
        bool isLevel = options.Terrain.Dem is null;
        if (isLevel && (options.Radiometry == Radiometry.Flattened || options.Mask is not null))
        {
            throw new InputException("--radiometry flattened and --mask need the terrain; give --dem");
        }

        var usual = isLevel ? Radiometry.Gamma0 : Radiometry.Flattened;
        return options.Radiometry ?? (image.CanCalibrate ? usual : image.Recorded);
    }

    private static void WriteLayers(Options options, MapLookup geometry, TileScheduler scheduler)
    {
        Band[] position = [new() { Description = "pixel" }, new() { Description = "line" }];
        Write(options.Lookup, "lookup", GeometryLayers.Lookup, PixelType.Float32, position);

        var angle = new Band { Description = "local incidence angle", Unit = "degree" };
        Write(options.Incidence, "incidence", GeometryLayers.LocalIncidence, PixelType.Float32, angle);

        var visibility = new Band { Description = "layover and shadow", NoData = byte.MaxValue };
        Write(options.Mask, "mask", GeometryLayers.Mask, PixelType.Byte, visibility);

        void Write(
            RasterOutput? output,
            string name,
            Func<MapLookup, IImage> layer,
            PixelType type,
            params Band[] bands
        )
        {
            var layout = new RasterLayout
            {
                Type = type,
                Bands = bands,
                Georeferencing = geometry.Grid.Georeferencing,
            };
            output?.Write(new(layer(geometry), layout), scheduler, $"Writing the {name}");
        }
    }

    /// <summary>A palette keeps its encoding, and anything else becomes floating point.</summary>
    private static RasterLayout OnGrid(RasterLayout source, Grid grid, HeightDatum datum)
    {
        var layout = source.Bands[0].Palette is not null
            ? source
            : new() { Bands = [.. source.Bands.Select(band => band with { NoData = null, Scale = 1, Offset = 0 })] };
        var metadata = SensorGeometry.Removed(source.Metadata);
        metadata["DEM_HEIGHTS"] = Names.Of(datum);
        return layout with { Georeferencing = grid.Georeferencing, Metadata = metadata };
    }

    /// <summary>An empty raster must not pass for a product.</summary>
    /// <param name="mayBeEmpty">
    /// The lookup or the angles were asked for, which are of use whatever the image shows.
    /// </param>
    private static void CheckFilled(
        CorrectedValues values,
        BandMeaning[] bands,
        MapLookup geometry,
        bool mayBeEmpty,
        IToolContext context
    )
    {
        var (swath, dem) = (geometry.Swath, geometry.Dem);
        if (values.Placed == 0)
        {
            throw new InputException(
                $"no cell of the output both has a height in '{dem.Name}' and lies in '{swath.Name}', which "
                    + $"covers {swath}; check the DEM and the grid options"
            );
        }

        if (values.Filled.Max() == 0 && !mayBeEmpty)
        {
            throw new InputException(
                values.MetData
                    ? $"no cell of the output got a value: '{swath.Name}' is in shadow there, or '{dem.Name}' "
                        + "is too small or full of voids; give a larger DEM, or --radiometry gamma0"
                    : $"'{swath.Name}' is blank where it shows the ground of '{dem.Name}', so the output "
                        + "would be empty; check that the image is whole, or give a DEM of other ground"
            );
        }

        var (emptiest, filled) = values.Filled.Index().MinBy(band => band.Item);
        if (filled < LeastFilled * values.Placed)
        {
            string where =
                bands.Length == 1 ? "" : $" in band {bands[emptiest].Index + 1} {bands[emptiest].Name}".TrimEnd();
            context.Warn(
                $"only {100.0 * filled / values.Placed:F0} % of the cells that lie in '{swath.Name}' got a "
                    + $"value{where}; "
                    + "it is blank or in shadow there, or the DEM is too small or full of voids"
            );
        }
    }

    /// <summary>What is to be resampled, its radiometry, and the raster that it was converted from, if any.</summary>
    private static (Raster Source, Radiometry Own, Backscatter? Converted) Values(
        RadarImage image,
        Radiometry wanted,
        bool decibels,
        IToolContext context
    )
    {
        if (wanted == Radiometry.None && !decibels && image.Stored() is { Layout.IsComplex: false } stored)
        {
            return (stored, Radiometry.None, null);
        }

        var (intensity, own, converted) = image.Intensity(wanted);
        if (wanted == Radiometry.None)
        {
            own = Radiometry.None;
        }
        else if (own == Radiometry.Flattened)
        {
            throw new InputException($"'{intensity.Name}' is already flattened; give --radiometry none");
        }
        else if (own == Radiometry.None)
        {
            context.Warn(
                $"'{intensity.Name}' does not say how it is calibrated, and is taken as beta0; the result "
                    + "is only as well calibrated as that"
            );
            own = Radiometry.Beta0;
        }

        return (intensity, own, converted);
    }
}
