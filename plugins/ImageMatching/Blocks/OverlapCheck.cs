namespace GeoSarReg.ImageMatching.Blocks;

/// <summary>
/// Compares the adjusted scenes wherever they overlap, as verify does. Ties lie only where a pair agrees, so they
/// cannot show a seam or a hill.
/// </summary>
/// <remarks>
/// An overlap cannot tell which of its two scenes is out of place, so what it shows counts against both.
/// </remarks>
internal sealed class OverlapCheck
{
    private const int MapCells = 64 * 64;

    /// <summary>A transform that is not affine is handed over as this many control points a side.</summary>
    private const int PointsPerSide = 12;

    private readonly SceneResult[] results;
    private readonly List<(int First, int Second, ErrorMap Map)> overlaps = [];

    public OverlapCheck(SceneResult[] results, IReadOnlyList<Raster> rasters, IToolContext context)
    {
        this.results = results;
        foreach (var (first, second) in Network.Overlaps([.. results.Select(result => result.Scene)]))
        {
            if (results[first].Status == SceneStatus.NotConnected || results[second].Status == SceneStatus.NotConnected)
            {
                continue;
            }

            // Only the input can be given with all of its bends.
            var (input, other) = results[second].Registration.Transform.IsRough() ? (second, first) : (first, second);
            bool isComparable = !results[other].Registration.Transform.IsRough();
            if (
                isComparable
                && Compare(
                    rasters[input],
                    results[input].Registration,
                    Placed(rasters[other], results[other].Registration),
                    context
                )
                    is { } map
            )
            {
                overlaps.Add((input, other, map));
            }
        }
    }

    /// <summary>
    /// A scene's result with its error map, and left out if the overlaps put its error over the limit.
    /// </summary>
    public SceneResult Checked(int scene, double maxError)
    {
        var result = results[scene];
        var registration = result.Registration;
        if (result.Status == SceneStatus.NotConnected || registration.Accuracy is not { } fitted)
        {
            return result;
        }

        var byMap = result.Scene.OnMap;
        var byControl = Quality.MapOf(registration with { TiePoints = result.ControlPoints })!;
        var map = ErrorMap.Of(registration.Image, MapCells, pixel =>
        {
            var own = (byMap ?? byControl).At(pixel, registration.Image);
            var seen = Seen(scene, pixel).Append(byMap is null ? (0, own.Status) : own).ToList();
            double error = Math.Max(fitted.PredictedRms, seen.Max(each => each.Error));
            bool isConfirmed =
                error <= Accuracy.UsualLimit && seen.Exists(each => each.Status == GroundStatus.Confirmed);
            return (error, isConfirmed ? GroundStatus.Confirmed : GroundStatus.Unconfirmed);
        });
        var accuracy = map.Summarise(fitted.HeldOut, registration.Image);
        return result with
        {
            Registration = registration with
            {
                Accuracy = accuracy with { PredictedMax = Math.Max(accuracy.PredictedMax, fitted.PredictedMax) },
            },
            Status = accuracy.PredictedRms <= maxError ? result.Status : SceneStatus.Imprecise,
        };
    }

    /// <summary>
    /// The pairs whose overlap is further out of line somewhere than a registration usually may be, and by how much.
    /// </summary>
    public IEnumerable<(string First, string Second, double Pixels)> Seams() =>
        from overlap in overlaps
        let first = results[overlap.First]
        let inside = overlap
            .Map.Cells(first.Scene.Image)
            .Where(cell => Holds(overlap.Second, first.Registration.Transform.Apply(cell.Centre)))
        let worst = inside.Select(cell => cell.Error).DefaultIfEmpty().Max()
        where worst > Accuracy.UsualLimit
        select (first.Scene.Name, results[overlap.Second].Scene.Name, worst);

    /// <summary>Null if the overlap is too small or too blank to be tested.</summary>
    private static ErrorMap? Compare(Raster input, Registration placement, Raster other, IToolContext context)
    {
        try
        {
            var verified = context.Send(
                new VerifyRequest(input, new(other), placement with { Accuracy = null }) { Limit = ErrorLimit.None }
            );
            return verified.Accuracy?.Map;
        }
        catch (InputException problem)
        {
            context.Trace($"'{input.Name}' and '{other.Name}' cannot be compared: {problem.Message}");
            return null;
        }
    }

    /// <summary>A view of the raster that lies where the block puts it.</summary>
    private static Raster Placed(Raster raster, Registration registration)
    {
        var georeferencing = new Georeferencing
        {
            Crs = registration.Frame(),
            GeoTransform = registration.Transform as AffineTransform,
        };
        if (georeferencing.GeoTransform is null)
        {
            var points = registration
                .Footprint()
                .Grid(PointsPerSide)
                .Select(pixel => new ControlPoint(pixel, registration.Transform.Apply(pixel)));
            georeferencing = georeferencing with { ControlPoints = [.. points] };
        }

        return new(raster.Pixels, raster.Layout with { Georeferencing = georeferencing }, raster.Name);
    }

    private bool Holds(int scene, Point2 ground) =>
        results[scene].Scene.Pixels.Contains(results[scene].Registration.Transform.ApplyInverse(ground));

    /// <summary>What each overlap that holds a pixel of a scene says of it.</summary>
    private IEnumerable<(double Error, GroundStatus Status)> Seen(int scene, Point2 pixel)
    {
        var ground = results[scene].Registration.Transform.Apply(pixel);
        foreach (
            var (first, second, map) in overlaps.Where(overlap => overlap.First == scene || overlap.Second == scene)
        )
        {
            if (Holds(first == scene ? second : first, ground))
            {
                var measured = results[first].Registration;
                var seen = map.At(first == scene ? pixel : measured.Transform.ApplyInverse(ground), measured.Image);
                if (seen.Status != GroundStatus.NoData)
                {
                    yield return seen;
                }
            }
        }
    }
}
