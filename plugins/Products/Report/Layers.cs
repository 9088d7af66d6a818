using System.Text.Encodings.Web;
using System.Text.Json;

namespace GeoSarReg.Products;

/// <summary>Draws what the page's maps show, as the JSON that its scripts read.</summary>
/// <remarks>Positions are in the pixels of <see cref="View.OfImage"/>.</remarks>
internal sealed class Layers
{
    /// <summary>
    /// For clicking pairs, the reference is shown this many times the image's side beyond it. That is all of any
    /// reference that a search can be expected to cover.
    /// </summary>
    private const double Reach = 5;

    /// <summary>
    /// Where the surroundings' pixels are this much larger than the image's, the view is laid over them.
    /// </summary>
    private const double MostCoarseness = 1.5;

    private static readonly JsonSerializerOptions Format = new(JsonSerializerDefaults.Web)
    {
        Encoder = JavaScriptEncoder.UnsafeRelaxedJsonEscaping,
    };

    private readonly ReportRequest request;
    private readonly Registration registration;
    private readonly IToolContext context;
    private readonly View view;
    private readonly Pictures pictures;

    public Layers(ReportRequest request, IToolContext context)
    {
        this.request = request;
        this.context = context;
        registration = request.Registration;
        view = View.OfImage(registration);
        pictures = new(request.Input, Math.Max(view.Width, view.Height), context);
    }

    /// <summary>
    /// Pairs help to find the place. They do not when that was found but is too inexact, or when a sensor model gives
    /// it.
    /// </summary>
    public bool OffersPairs =>
        registration is { Evidence.Accepted: false, Accuracy: null }
        && request.Reference is not null
        && SensorTransform.Of(registration.Transform) is null;

    /// <summary>Safe inside a script element: no text in it can end that.</summary>
    public string Json()
    {
        var surroundings = OffersPairs ? Surroundings() : view;
        string? reference = request.Reference?.Raster is { } raster
            ? pictures.Reference(raster, registration, view)
            : null;
        bool isInitialInView =
            registration.Initial is { } initial && view.Area.Contains(initial.Apply(registration.Footprint().Centre));
        var layers = new
        {
            Refused = registration.Evidence is { Accepted: false },
            Corners = view.Corners(view),
            ToFrame = view.ToFrame.ToGeoTransform(),
            registration.InPixels,
            registration.Frame()?.MetresPerUnit,
            MetresPerPixel = registration.MetresPerPixel() is double.NaN ? null : registration.MetresPerPixel(),
            After = pictures.Placed(registration.Transform, view),
            Before = pictures.Placed(isInitialInView ? registration.Initial! : Upright(), view),
            BeforeIsGeoreferenced = isInitialInView,
            Reference = reference,
            Map = request.Reference?.Vector is { } map ? Drawing(map, surroundings) : null,
            TiePoints = TiePointLayer.Of(registration, view),
            Quality = QualityLayer.Of(registration, view),
            Pairs = OffersPairs ? ForPairs(surroundings) : null,
            CandidateCommands = OffersPairs ? Commands().TakingCandidate() : null,
        };
        return JsonSerializer.Serialize(layers, Format).Replace("<", @"\u003C", StringComparison.Ordinal);
    }

    private NextCommands Commands() => new(registration.Command, request.Input.Name, request.Reference!.Name);

    /// <summary>An image that claimed no place, or one out of sight, is shown as it came, in the middle.</summary>
    private AffineTransform Upright()
    {
        double size = registration.PixelSize();
        return AffineTransform
            .Translation(-registration.Footprint().Centre)
            .Then(AffineTransform.Scaling(size, registration.InPixels ? size : -size))
            .Then(AffineTransform.Translation(view.Area.Centre));
    }

    /// <summary>The reference around the candidate and around the place that the image claims.</summary>
    private View Surroundings()
    {
        var reference = request.Reference!;
        var sheet = new ReferenceSheet(
            reference,
            reference.Vector is null ? [] : request.Layers,
            registration.PointCrs()
        );
        var frame = registration.Frame();
        var extent = reference.Raster is { } raster
            ? sheet.PixelsTo(frame)!.Cover(new(0, 0, raster.Width, raster.Height))
            : (frame is null ? AffineTransform.Identity : sheet.Crs!.To(frame, sheet.Extent)).Cover(sheet.Extent);
        var claimed = registration.Initial?.Cover(registration.Footprint()) ?? view.Area;
        var wanted = claimed.Overlaps(extent) ? view.Area.Union(claimed) : view.Area;
        var area = wanted.Grow(Reach * Math.Max(view.Area.Width, view.Area.Height)).Intersect(extent);
        return area is { Width: > 0, Height: > 0 } ? new(area, registration) : view;
    }

    private MapDrawing Drawing(VectorData data, View surroundings)
    {
        var map = new Map(data, request.Layers, registration.PointCrs());
        try
        {
            var area = surroundings.Area.Union(view.Area);
            return MapDrawing.Of(map.Read(registration.Frame(), area, context.Trace), view, surroundings);
        }
        catch (InputException problem) when (surroundings != view)
        {
            // A map may be too large to read that far out, and the refusal must still get its page.
            context.Inform($"The report shows the map only around the best candidate, since {problem.Message}.");
            return Drawing(data, view);
        }
    }

    private object ForPairs(View surroundings)
    {
        var footprint = registration.Footprint();
        Point2[] corners = footprint.Grid(2);
        Point2[] outline = [corners[0], corners[1], corners[3], corners[2]];
        var claimed = registration.Initial?.Linearise(footprint.Centre, footprint.Width / 4);
        var toView = claimed?.Then(view.ToFrame.Inverse());
        var commands = Commands();
        return new
        {
            Image = pictures.Stored(),
            pictures.Covered,
            registration.Image.Width,
            registration.Image.Height,
            GeoTransform = registration.Image.GeoTransform?.ToGeoTransform(),
            ToNorthUp = toView is { Scale: > 0 }
                ? toView.Then(AffineTransform.Scaling(1 / toView.Scale)).ToGeoTransform()
                : null,
            Claimed = registration.Initial is { } initial ? view.Line(outline.Select(initial.Apply)) : null,
            Corners = view.Corners(surroundings),
            Reference = request.Reference!.Raster is { } raster
                ? pictures.Reference(raster, registration, surroundings)
                : null,
            NeedsDetail = surroundings.ToFrame.Scale > MostCoarseness * registration.PixelSize(),
            Crs = registration.Crs?.ReplaceLineEndings(" "),
            File = commands.PairsFile,
            Command = commands.WithPairs(),
        };
    }
}
