using System.Diagnostics;
using NetTopologySuite.Geometries;

namespace GeoSarReg.Terrain;

[Tool(
    "estimate-dem",
    "Register an image to a map over hills, and get the hills from how far they displace it.",
    Group = "Terrain",
    Details = """
        After Glasbey: a bilinear grid of heights under a thin plate's bending energy. Height shows only as displacement
        towards the sensor, and a tilted plane cannot be told from the affine transform. So the DEM is relative, unless
        --heights ties it down. The place is found and tested as by register.
        """,
    Example = "--input scene.tif --reference parcels.gpkg --incidence 40 --look-azimuth 90 --output placed.tif --dem "
        + "dem.tif --segments fields.gpkg"
)]
internal sealed class EstimateDemTool : Tool<EstimateDemOptions>
{
    /// <summary>Glasbey's grid, and the most pixels that a cell spans by default.</summary>
    private const int UsualNodes = 17;
    private const int CellPixels = 64;
    private const int MostUsualNodes = 33;

    private const int MostLinePoints = 20_000;

    /// <summary>In the units of his energy, where a whole line's edges are worth about one.</summary>
    private const double GlasbeyLevelWeight = 1e-4;

    protected override object Run(EstimateDemOptions options, IToolContext context)
    {
        options.Grid.Check();
        OptionValues.Reject(
            OptionValues.Given(options.Hints.SlantRange).Keys,
            "estimate-dem needs an image in ground range, as ground-range makes"
        );
        var input = options.Input;
        var heights = ReadHeights(options, context);
        var start = Match(options, context);
        var clock = Stopwatch.StartNew();
        var area = start.Transform.Cover(start.Footprint());
        var features = new Map(options.Reference, options.Layer).Read(start.Frame(), area, context.Trace);
        int usualNodes = Math.Clamp(Math.Max(input.Width, input.Height) / CellPixels + 1, UsualNodes, MostUsualNodes);
        var grid = new HeightGrid(area, options.Nodes ?? usualNodes);
        var image = Backscatter.Of(input, options.Values.Scale, context);
        var profiles = new ShiftProfiles(image.Decibels(), context.Scheduler);
        var estimator = new ReliefEstimator(start, grid, area, profiles, context.Scheduler);
        double metresPerUnit = start.Frame()?.MetresPerUnit ?? 1;
        double metresPerShift = metresPerUnit * (options.Incidence is { } angle ? new Look(angle, 0).Tangent : 1);
        var known = KnownShifts(heights, start, metresPerShift, estimator.Flat.Scale, options, context);

        var givens = Givens(options, features, known);
        var estimate = estimator.Run(features, givens);
        var energy = new BoundaryEnergy(image, context);
        var lines = MapLines.Points(features, area, estimator.Flat.Scale, MostLinePoints);
        if (options.Estimator == Estimator.Glasbey)
        {
            var flat = estimator.Flat;
            var search = new NodeSearch(grid, energy, lines, flat.Inverse(), estimate.Model.Towards * flat.Scale);
            Equation[] level = [.. grid.Level(estimate.Model.LevelWater ? givens.Lakes : [], GlasbeyLevelWeight)];
            double smoothing = options.Smoothing ?? search.Choose(level, context.Scheduler);
            var model = estimate.Model with { Smoothing = smoothing };
            estimate = estimator.With(estimate, search.Run(smoothing, level), model, lines);
        }

        var registration = estimate.Registration;
        var accuracy = registration.Accuracy!;
        Judge(estimate, options.MaxError, context);
        Confirm(registration, options, context);
        double overRelief = energy.Under(lines, registration.Transform.Inverse()).Strength;
        double gain = overRelief / energy.Under(lines, estimator.Flat.Inverse()).Strength - 1;
        string datum = Datum(known.Length);
        var stage = new Stage(
            "estimate the relief",
            Math.Round(clock.Elapsed.TotalSeconds, 3),
            $"edges under the map's lines gain {gain * 100:F0} %"
        );
        registration = registration with { Stages = [.. start.Stages, stage] };
        Write(options, estimate with { Registration = registration }, metresPerShift, datum, context);
        if (options.Segments is not null)
        {
            double looks = SpeckleEstimate.Of(image.Intensity, context.Scheduler)[0]?.Looks ?? 1;
            options.Segments.Write(new Parcels(image.Intensity, registration, looks).Of(features, context.Scheduler));
        }

        return new
        {
            Heights = datum,
            LookAzimuth = LookAzimuth(estimate.Model.Towards, options, context),
            estimate.Model.Smoothing,
            estimate.Model.LevelWater,
            EdgeStrengthGain = gain,
            HeldOutRms = accuracy.HeldOut.Rms,
            accuracy.PredictedRms,
        };
    }

    /// <summary>The known heights that lie on the image, as displacements in its pixels.</summary>
    private static (Point2 Ground, double Shift)[] KnownShifts(
        (Point2 At, double Metres)[] heights,
        Registration start,
        double metresPerShift,
        double pixelSize,
        EstimateDemOptions options,
        IToolContext context
    )
    {
        var area = start.Transform.Cover(start.Footprint());
        var known = heights.Select(AsShift).Where(point => area.Contains(point.Ground)).ToArray();
        if (known.Length < heights.Length)
        {
            context.Warn(
                $"{heights.Length - known.Length} of the {heights.Length} points in '{options.Heights}' are "
                    + "off the image, and are not used"
            );
        }

        return known;

        (Point2 Ground, double Shift) AsShift((Point2 At, double Metres) point) =>
            (start.FrameTo(start.PointCrs()).ApplyInverse(point.At), point.Metres / metresPerShift / pixelSize);
    }

    private static ReliefGivens Givens(
        EstimateDemOptions options,
        IReadOnlyList<MapFeature> features,
        (Point2 Ground, double Shift)[] known
    )
    {
        Point2? towards = options.LookAzimuth is { } azimuth ? -new Look(45, azimuth).Direction : null;
        double? smoothing = options.Estimator == Estimator.Glasbey ? null : options.Smoothing;
        bool? levelWater = options.LevelWater == WaterLevel.Auto ? null : options.LevelWater == WaterLevel.Yes;
        List<MapFeature> lakes = [.. features.Where(feature => feature is { Role: Role.Water, Geometry: Polygon })];
        return new(towards, smoothing, levelWater, lakes, known);
    }

    private static string Datum(int knownHeights) =>
        knownHeights switch
        {
            >= ReliefFit.HeightsForTilt => "tied to known heights",
            > 0 => "tied to known heights, but its tilt is not",
            _ => "relative: its mean and its tilt are unknown",
        };

    /// <summary>
    /// The compass direction of the look. Warns when it was searched for, and so may be the opposite.
    /// </summary>
    private static double LookAzimuth(Point2 towards, EstimateDemOptions options, IToolContext context)
    {
        double look = (double.RadiansToDegrees(Math.Atan2(-towards.X, -towards.Y)) + 360) % 360;
        if (options.LookAzimuth is null)
        {
            context.Warn(
                $"the sensor is taken to look towards {look:F0}°; if it looks the opposite way, the relief "
                    + "is upside down, so give --look-azimuth"
            );
        }

        return look;
    }

    private static void Judge(ReliefEstimate estimate, double maxError, IToolContext context)
    {
        var registration = estimate.Registration;
        bool isAccurate = estimate.MappedError <= maxError;
        if (!isAccurate || registration.Transform.FoldsIn(registration.Footprint()))
        {
            string cause = isAccurate
                ? "it folds the image"
                : $"its error is predicted at {estimate.MappedError:F1} px and --max-error allows {maxError}";
            throw new RefusalException(
                $"the place is found, but the relief is not: {cause}. Try a map with more lines, a larger "
                    + "--smoothing, or register."
            );
        }

        if (registration.Accuracy!.PredictedMax > 2 * maxError)
        {
            context.Warn(
                "away from the map's lines the relief is an extrapolation, with a predicted error of up to "
                    + $"{registration.Accuracy.PredictedMax:F1} px; --uncertainty shows where"
            );
        }
    }

    /// <summary>
    /// A part of the image that lies beyond the profiles' reach, as at a seam, leaves no trace in them.
    /// </summary>
    private static void Confirm(Registration registration, EstimateDemOptions options, IToolContext context)
    {
        // Without its evidence it is judged by what is measured alone, and not by its own error away from the map's
        // lines.
        var claim = registration with { Evidence = null };
        var request = new VerifyRequest(options.Input, new(options.Reference), claim)
        {
            Layers = options.Layer,
            Limit = ErrorLimit.Of(options.MaxError),
        };
        context.Send(request).OrRefuse();
    }

    /// <summary>
    /// The relief that a smooth transform leaves counts as its error, so the limit applies only to the final result.
    /// </summary>
    private static Registration Match(EstimateDemOptions options, IToolContext context)
    {
        var request = new MatchRequest(options.Input, new(options.Reference))
        {
            Hints = options.Hints,
            Layers = options.Layer,
            Limit = ErrorLimit.None,
        };
        var found = context.Send(request).OrRefuse();
        if (HasSeam(found.Transform))
        {
            throw new RefusalException(
                "the place is found, but the image has a seam, which no relief explains. Cut the image there, "
                    + "and estimate the DEM from each part."
            );
        }

        return found;
    }

    private static bool HasSeam(Transform transform) => transform.HasStep(step => step is SeamTransform);

    private static (Point2 At, double Metres)[] ReadHeights(EstimateDemOptions options, IToolContext context)
    {
        if (options.Heights is null)
        {
            return [];
        }

        if (options.Incidence is null || options.LookAzimuth is null || options.Estimator == Estimator.Glasbey)
        {
            throw new InputException(
                "--heights needs --incidence and --look-azimuth, to turn heights into displacements, and "
                    + "the default estimator"
            );
        }

        string[] heightNames = ["height", "z", "elevation"];
        var table = Table.Read(options.Heights.Path, ["x"], ["y"], heightNames);
        return
        [
            .. table
                .CompleteRows([table.Column("x"), table.Column("y"), table.Column(heightNames)], context.Warn)
                .Select(row =>
                {
                    var at = new Point2(table.Number(row, table.Column("x")), table.Number(row, table.Column("y")));
                    return (at, table.Number(row, table.Column(heightNames)));
                }),
        ];
    }

    private static void Write(
        EstimateDemOptions options,
        ReliefEstimate estimate,
        double metresPerShift,
        string datum,
        IToolContext context
    )
    {
        var registration = estimate.Registration;
        options.Registration?.Write(registration);
        var grid = context.Send(new GeocodeRequest(options.Input, registration, options.Output, options.Grid));
        string quantity = options.Incidence is null ? "displacement towards the sensor" : "height";
        var surface = new ReliefImage(estimate, grid, metresPerShift, options.Uncertainty);
        Band[] bands =
        [
            new() { Description = quantity, Unit = "m" },
            new() { Description = "standard error", Unit = "m" },
        ];
        var layout = new RasterLayout
        {
            Bands = bands[..surface.PlaneCount],
            Georeferencing = grid.Georeferencing,
            Metadata = new Dictionary<string, string> { ["HEIGHTS"] = datum },
        };
        options.Dem?.Write(new(surface, layout), context.Scheduler, "Writing the heights");
        if (options.Report is not null)
        {
            string title = $"{options.Input.Name}: estimated {quantity}";
            double pixelMetres = registration.MetresPerPixel() ?? registration.PixelSize();
            string[] notes =
            [
                $"The surface is {datum}.",
                $"The registration's predicted error is {registration.Accuracy!.PredictedRms:F2} px RMS; "
                    + $"{registration.Stages[^1].Outcome}.",
            ];
            options.Report.Write(ReliefPage.Html(title, pixelMetres, context, notes, ("Estimated", surface)));
        }
    }
}
