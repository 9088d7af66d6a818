using System.Text.Json.Nodes;

namespace GeoSarReg.Registering;

/// <summary>The options of register for an image with a sensor model.</summary>
internal sealed record SensorOptions
{
    [Option(
        "Heights of the ground, for a Sentinel-1 GRD product, an output of calibrate, or a slant-range "
            + "image with --geometry. The first polarisation is matched."
    )]
    public Raster? Dem { get; init; }

    [OptionGroup]
    public DemOptions Heights { get; init; } = new();

    [OptionGroup]
    public GeometryOptions Model { get; init; } = new();

    [OptionGroup]
    public PolarisationOptions Bands { get; init; } = new();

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

/// <summary><c>register --dem</c>: the radar tools measure the sensor model's offsets, and geocode by it.</summary>
internal static class SensorRegistration
{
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
                    Registration = found,
                }
            );
        }
        catch (RefusalException)
        {
            Report(options, found.Value, context);
            throw;
        }

        var registration = found.Value with { Image = options.Input.Describe() };
        Report(options, registration, context);
        options.Save(registration, context);

        var grid = options.Grid.Like is null
            ? options.Grid with
            {
                Crs = options.Grid.Crs ?? registration.Frame(),
            }
            : options.Grid;
        context.Run(
            "terrain-correct",
            new
            {
                input,
                options.Sensor,
                registration,
                Radiometry = "none",
                options.Output,
                grid,
            }
        );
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

        if (options.Match.Model is not (Model.Auto or Model.Translation))
        {
            unused.Add("model");
        }

        OptionValues.Reject(unused, "with --dem the sensor model places the image, and only its offsets are measured");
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
            (RangeDopplerTransform)registration.Transform
        );
        var part = Window.Covering(box.MinX, box.MinY, box.MaxX, box.MaxY);
        var origin = new Point2(part.X, part.Y);
        var pixels = new CroppedImage(input.Pixels, part);
        transform = transform with { Sensor = transform.Sensor.Moved(new(1, 1), -origin) };
        var shown = registration with
        {
            Image = new(part.Width, part.Height),
            Transform = transform,
            Initial = transform with { Offset = default },
            TiePoints = [.. registration.TiePoints.Select(point => point with { Pixel = point.Pixel - origin })],
        };
        var image = new Raster(pixels, input.Layout, input.Name);
        options.Report.Write(context.Send(new ReportRequest(image, options.Reference, shown, options.Match.Layer)));
    }
}
