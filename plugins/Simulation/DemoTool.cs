namespace GeoSarReg.Simulation;

[Tool(
    "demo",
    "Register a small simulated SAR image to its map, and show the error before and after.",
    Group = "Simulation",
    Details = "Errors are the RMS at 81 check points whose true positions are known. Open report.html to see the "
        + "result.",
    Example = "--output my-demo"
)]
internal sealed class DemoTool : Tool<DemoTool.Options>
{
    internal sealed record Options
    {
        [Option("The folder to write to. By default a new one named geosarreg-demo, in the working directory.")]
        public FolderOutput? Output { get; init; }
    }

    protected override object Run(Options options, IToolContext context)
    {
        if (options.Output is not { } folder)
        {
            var names = Enumerable.Range(1, 1000).Select(n => n == 1 ? "geosarreg-demo" : $"geosarreg-demo-{n}");
            return context.Run("demo", new { Output = names.First(name => !Path.Exists(name)) });
        }

        string data = Path.Combine(Path.GetDirectoryName(typeof(DemoTool).Assembly.Location)!, "demo");
        string sar = Path.Combine(data, "sar.tif");
        string map = Path.Combine(data, "map.gpkg");
        string points = Path.Combine(data, "check-points.csv");
        var registration = folder.File<RegistrationOutput>("registration.json");
        context.Inform($"Registering {sar} to {map}");
        context.Run(
            "register",
            new
            {
                Input = sar,
                Reference = map,
                Output = folder.File<RasterOutput>("registered.tif"),
                Registration = registration,
                Report = folder.File<FileOutput>("report.html"),
            }
        );

        var unregistered = registration.Value with { Transform = registration.Value.Initial! };
        var before = context.Send(new EvaluateRequest(unregistered, points));
        var after = context.Send(new EvaluateRequest(registration.Value, points));
        return new
        {
            ErrorBefore = new { Pixels = before.Pixels.Rms, Metres = before.Metres!.Rms },
            ErrorAfter = new { Pixels = after.Pixels.Rms, Metres = after.Metres!.Rms },
        };
    }
}
