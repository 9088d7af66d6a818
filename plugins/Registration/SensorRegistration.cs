using System.Text.Json.Nodes;

namespace GeoSarReg.Registering;

/// <summary>The options of register for an image with a sensor model.</summary>
internal sealed record SensorOptions
{
    [Option(
        "Heights of the ground. A SAR product, an output of calibrate, a raster with RPCs and a "
            + "slant-range image with --geometry are then placed by their sensor model, and their first "
            + "polarisation is matched."
    )]
    public Raster? Dem { get; init; }

    [OptionGroup]
    public DemOptions Heights { get; init; } = new();

    [OptionGroup]
    public GeometryOptions Model { get; init; } = new();

    [OptionGroup]
    public PolarisationOptions Bands { get; init; } = new();

    [OptionGroup]
    public RpcOptions Corrected { get; init; } = new();

    public void CheckUnused()
    {
        if (Heights != new DemOptions() || Model.Geometry is not null || Bands.Polarisation.Count > 0)
        {
            throw new InputException(
                "--dem-heights, --dem-crs, --geometry and --polarisation belong to --dem; give that, or drop them"
            );
        }
    }
}

/// <summary><c>register --dem</c>: the radar tools measure the sensor model's bias, and geocode by it.</summary>
internal static class SensorRegistration
{
    /// <summary>Whether the image has a sensor model, and the options call for it and do not set it aside.</summary>
    public static bool Suits(RegisterTool.Options options)
    {
        var (sensor, match) = (options.Sensor, options.Match);
        if (sensor.Dem is null && sensor.Corrected.Rpcs is null)
        {
            return false;
        }

        bool isSetAside = match.Model == Model.Dense || match.Hints.IgnoreGeoreferencing;
        return sensor.Model.Geometry is not null || (SensorGeometry.IsIn(options.Input) && !isSetAside);
    }

    public static object Run(RegisterTool.Options options, IToolContext context)
    {
        var (match, found) = (options.Match, RegistrationOutput.InMemory());
        Check(options);
        string input = FileOf(options.Input, context);
        JsonObject results;
        try
        {
            results = context.Run(
                "match-orbit",
                new
                {
                    input,
                    options.Sensor,
                    options.Scale,
                    options.Reference,
                    match.ReferenceCrs,
                    match.Layer,
                    match.Hints.SearchRadius,
                    match.MaxError,
                    match.Model,
                    Registration = found,
                }
            );
        }
        catch (RefusalException)
        {
            Report(options, found.Value, context);
            options.SaveCandidate(found.Value with { Image = options.Input.Describe() }, context);
            throw;
        }

        var registration = found.Value with { Image = options.Input.Describe() };
        Report(options, registration, context);
        options.Save(registration, context);

        var wanted = options.Grid.Like is null
            ? options.Grid with
            {
                Crs = options.Grid.Crs ?? registration.Frame(),
            }
            : options.Grid;
        var grid =
            wanted.Resampling == Resampling.None
                ? context.Send(new GeocodeRequest(options.Input, registration, options.Output, options.Grid))
                : context.Send(
                    new TerrainCorrectRequest(new(input), registration, options.Output, wanted)
                    {
                        Dem = options.Sensor.Dem,
                        Heights = options.Sensor.Heights,
                        Geometry = options.Sensor.Model,
                        Bands = options.Sensor.Bands,
                    }
                );
        options.Quality?.Write(Quality.Raster(registration, grid), context.Scheduler, "Writing the quality");
        return results;
    }

    /// <summary>
    /// The sensor model leaves nothing for the hints of a search to say, and one that is silently ignored would
    /// mislead.
    /// </summary>
    private static void Check(RegisterTool.Options options)
    {
        var unused = OptionValues.Given(options.Match.Hints).Keys.Except(["search-radius"]).ToList();
        if (options.Method.Trim().ToLowerInvariant() is not (Methods.Auto or Methods.Structure))
        {
            unused.Add("method");
        }

        if (options.MethodOption.Count > 0)
        {
            unused.Add("method-option");
        }

        if (options.Match.Model is not (Model.Auto or Model.Translation or Model.Affine))
        {
            unused.Add("model");
        }

        OptionValues.Reject(unused, "with --dem the sensor model places the image, and only its bias is measured");
    }

    /// <summary>The radar tools take a path, since it may be a product's.</summary>
    private static string FileOf(Raster raster, IToolContext context)
    {
        if (raster.Files.Count > 0 && Path.Exists(raster.Name))
        {
            return raster.Name;
        }

        string path = Path.Combine(context.ScratchFolder, $"{Guid.NewGuid():N}.tif");
        RasterWriter.Write(path, raster, new(), context.Scheduler, "Copying the input");
        return path;
    }

    /// <summary>Shows only the pixels that the DEM covers, which may be a thousandth of a scene.</summary>
    private static void Report(RegisterTool.Options options, Registration registration, IToolContext context)
    {
        if (options.Report is null)
        {
            return;
        }

        var (input, box, transform) = (
            options.Input,
            registration.Footprint(),
            SensorTransform.Of(registration.Transform)!
        );
        var part = Window.Covering(box.MinX, box.MinY, box.MaxX, box.MaxY);
        var origin = new Point2(part.X, part.Y);
        var pixels = new CroppedImage(input.Pixels, part);
        var cut = AffineTransform.Translation(-origin);
        transform = transform with
        {
            Sensor = transform.Sensor.Moved(cut),
            Correction = cut.Inverse().Then(transform.Correction).Then(cut),
        };
        var shown = registration with
        {
            Image = new(part.Width, part.Height),
            Transform = transform,
            Initial = transform with { Correction = AffineTransform.Identity },
            TiePoints = [.. registration.TiePoints.Select(point => point with { Pixel = point.Pixel - origin })],
        };
        var image = new Raster(pixels, input.Layout, input.Name);
        options.Report.Write(context.Send(new ReportRequest(image, options.Reference, shown, options.Match.Layer)));
    }
}
