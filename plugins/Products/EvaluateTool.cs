namespace GeoSarReg.Products;

[Tool(
    "evaluate",
    "Measure a registration's error at independent check points.",
    Group = "Products",
    Details = """
        Each point's error is the distance between where the registration puts it and where it is. The figures are the
        mean, the root mean square, the largest, and CE90, which nine errors in ten stay within: in image pixels, then
        in metres.
        """,
    Example = "--registration scene.json --points check-points.csv"
)]
internal sealed class EvaluateTool : Tool<EvaluateTool.Options>, IRequestHandler<EvaluateRequest, CheckPointErrors>
{
    internal sealed record Options
    {
        [Option("The registration to judge.")]
        public required Registration Registration { get; init; }

        [Option("Check points, in any form that geocode --gcps takes, such as a CSV with pixel, line, x, y.")]
        public required InputFile Points { get; init; }

        [Option("The coordinate system of the points. By default what their file says, else the reference's.")]
        public Crs? Crs { get; init; }
    }

    public CheckPointErrors Handle(EvaluateRequest request, IToolContext context)
    {
        var registration = request.Registration;
        var points = ControlPointReader.Read(request.PointsPath, registration.Image, context.Warn);
        var crs = request.Crs ?? points.Crs ?? registration.PointCrs();
        var fromFrame = registration.FrameTo(crs);
        List<(double Pixels, double Units)> errors = [];
        foreach (var point in points.ControlPoints)
        {
            var truth = fromFrame.ApplyInverse(point.Ground);
            if (!truth.IsFinite)
            {
                throw new InputException(
                    $"the point {point.Ground} of '{request.PointsPath}' does not exist in {crs}; give the "
                        + "points' coordinate system with --crs"
                );
            }

            if (registration.Transform.Apply(point.Pixel).IsFinite)
            {
                var local = registration.Transform.Linearise(point.Pixel);
                double inPixels = (local.ApplyInverse(truth) - point.Pixel).Length;
                errors.Add((inPixels, (local.Apply(point.Pixel) - truth).Length));
            }
        }

        if (errors.Count == 0)
        {
            throw new InputException(
                $"the registration has no answer at any point of '{request.PointsPath}'; give points on the "
                    + "ground that its DEM covers"
            );
        }

        if (errors.Count < points.ControlPoints.Count)
        {
            context.Warn(
                $"{points.ControlPoints.Count - errors.Count} of the points lie where the registration has "
                    + "no answer, as beyond its DEM, and are left out"
            );
        }

        var pixels = ErrorSummary.Of(errors.Select(error => error.Pixels));
        var metres = registration.Frame() is { } frame
            ? ErrorSummary.Of(errors.Select(error => error.Units * frame.MetresPerUnit))
            : null;
        return new(pixels, metres);
    }

    protected override object Run(Options options, IToolContext context)
    {
        var (pixels, metres) = Handle(new(options.Registration, options.Points.Path, options.Crs), context);
        return new
        {
            pixels.Count,
            pixels.Mean,
            pixels.Rms,
            pixels.Max,
            pixels.Ce90,
            MeanMetres = metres?.Mean,
            RmsMetres = metres?.Rms,
            MaxMetres = metres?.Max,
            Ce90Metres = metres?.Ce90,
        };
    }
}
