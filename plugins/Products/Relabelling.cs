namespace GeoSarReg.Products;

/// <summary>A registration as georeferencing for the image's own pixels, in the simplest form that holds it.</summary>
/// <param name="Form">That form, as the results name it.</param>
internal sealed record Relabelling(Georeferencing Georeferencing, string Form)
{
    /// <summary>
    /// A form holds the registration if it stays within this many pixels, well below the error of any.
    /// </summary>
    private const double Tolerance = 0.05;

    /// <summary>The user is told of a form that strays by more than this many pixels.</summary>
    private const double Noticeable = 0.5;

    /// <summary>RPCs hold this many metres beyond the heights that were seen.</summary>
    private const double HeightMargin = 500;

    private const int ProbesPerSide = 17;

    /// <summary>Control points along a side. More than the last make a thin-plate spline too slow for a GIS.</summary>
    private static readonly int[] Densities = [5, 9, 17, 33];

    /// <param name="own">The image's coordinate system, which is kept if a geotransform in it will do.</param>
    /// <param name="asked">The coordinate system to use in any case.</param>
    /// <param name="usual">The one that a resampled image would get.</param>
    public static Relabelling Of(Registration registration, Crs? own, Crs? asked, Crs? usual, IToolContext context)
    {
        if (asked is null && ByRpcs(registration, context) is { } rpcs)
        {
            return rpcs;
        }

        Crs?[] systems =
            asked is null && registration.Crs is not null ? [own ?? usual, usual, registration.Frame()] : [asked];
        foreach (var crs in registration.Transform.IsRough() ? [] : systems)
        {
            if (AsAffine(ToMap(registration, crs), registration.Footprint()) is { } grid)
            {
                return new(
                    new Grid(registration.Image.Width, registration.Image.Height, grid, crs).Georeferencing,
                    "geotransform"
                );
            }
        }

        return ByControlPoints(registration, asked ?? usual, context);
    }

    private static Transform ToMap(Registration registration, Crs? crs)
    {
        var toMap = registration.Transform.Then(registration.FrameTo(crs));
        bool mayJump = crs is { IsGeographic: true } && toMap is not AffineTransform;
        return mayJump ? toMap.Then(new Unwrapping(toMap.Apply(registration.Footprint().Centre).X)) : toMap;
    }

    private static AffineTransform? AsAffine(Transform toMap, Box pixels)
    {
        if (toMap is AffineTransform exact)
        {
            return exact;
        }

        Correspondence[] probes =
        [
            .. pixels.Grid(ProbesPerSide).Select(pixel => new Correspondence(pixel, toMap.Apply(pixel))),
        ];
        var fit = ControlSummary.Of(probes)?.Fit;
        return
            fit is not null && probes.All(probe => (fit.ApplyInverse(probe.Target) - probe.Source).Length < Tolerance)
            ? fit
            : null;
    }

    /// <summary>Null without a sensor model, or if RPCs cannot follow it.</summary>
    private static Relabelling? ByRpcs(Registration registration, IToolContext context)
    {
        var image = new Box(0, 0, registration.Image.Width, registration.Image.Height);
        RpcFit? fit;
        try
        {
            fit = (SensorTransform.Of(registration.Transform), registration.Transform) switch
            {
                ({ } sensor, _) => Fitted(
                    sensor.Sensor.Moved(sensor.Correction),
                    sensor.Heights.Least,
                    sensor.Heights.Most
                ),
                (_, LevelTransform level) => Fitted(level.Sensor, level.Height, level.Height),
                _ => null,
            };
        }
        catch (FitException problem)
        {
            context.Inform($"Control points are written in place of RPCs: {problem.Message}");
            return null;
        }

        if (fit is not { Error: < Noticeable })
        {
            return null;
        }

        context.Inform(
            "The placement is written as RPCs, which need a DEM wherever they are used, as in gdalwarp -rpc "
                + "-to RPC_DEM=…"
        );
        return new(new() { Rpc = fit.Rpc }, "rpcs");

        RpcFit Fitted(ISensorModel model, double least, double most) =>
            RpcFit.Of(model, image, least - HeightMargin, most + HeightMargin);
    }

    private static Relabelling ByControlPoints(Registration registration, Crs? crs, IToolContext context)
    {
        var (toMap, pixels) = (ToMap(registration, crs), registration.Footprint());
        int side = Densities.FirstOrDefault(each => Stray(toMap, pixels, each) < Tolerance, Densities[^1]);
        ControlPoint[] points =
        [
            .. pixels
                .Grid(side)
                .Select(pixel => new ControlPoint(pixel, toMap.Apply(pixel)))
                .Where(point => point.Ground.IsFinite),
        ];
        if (points.Length < 3)
        {
            throw new InputException($"the image's place does not exist in {crs}; choose another --crs");
        }

        context.Inform(
            $"No geotransform holds this placement, so it is written as {points.Length} control points; warp "
                + "by them with a thin-plate spline"
        );
        if (Stray(toMap, pixels, side) is > Noticeable and double stray)
        {
            context.Warn(
                $"between the control points the image lies up to {stray:F1} px from where the registration "
                    + "puts it; drop --resampling none for the whole correction"
            );
        }

        return new(new() { ControlPoints = points, Crs = crs }, "control-points");
    }

    /// <summary>
    /// How far the middle of a cell of the lattice lies from the mean of its corners, at most, in pixels.
    /// </summary>
    private static double Stray(Transform toMap, Box pixels, int side)
    {
        var half = new Point2(pixels.Width, pixels.Height) / (2 * (side - 1));
        var middles = new Box(
            pixels.MinX + half.X,
            pixels.MinY + half.Y,
            pixels.MaxX - half.X,
            pixels.MaxY - half.Y
        ).Grid(side - 1);
        Point2[] corners = new Box(-half.X, -half.Y, half.X, half.Y).Grid(2);
        var linear = toMap.Linearise(pixels.Centre);
        return middles.Select(At).Where(double.IsFinite).DefaultIfEmpty(0).Max();

        double At(Point2 middle)
        {
            var mean =
                corners.Aggregate(default(Point2), (sum, corner) => sum + toMap.Apply(middle + corner))
                / corners.Length;
            return (linear.ApplyInverse(mean) - linear.ApplyInverse(toMap.Apply(middle))).Length;
        }
    }
}
