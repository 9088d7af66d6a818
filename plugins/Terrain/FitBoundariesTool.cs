using System.Diagnostics;

namespace GeoSarReg.Terrain;

[Tool(
    "fit-boundaries",
    "Find the affine transform that puts a map's lines on an image's strongest edges.",
    Group = "Terrain",
    Method = "boundaries",
    Details = """
        Glasbey's method for farmland: his semicircle edge filter, a grid search over shift, rotation and scale, then
        the simplex on four and on six parameters. The fit must be confirmed as by verify, which also measures its
        error. Without georeferencing, the map should not be much larger than the image.
        """,
    Example = "--input scene.tif --reference parcels.gpkg --registration scene.json"
)]
internal sealed class FitBoundariesTool : Tool<FitBoundariesTool.Options>
{
    /// <summary>
    /// How far georeferencing may be turned or scaled, and how far a stated pixel size may be off, as logarithms.
    /// </summary>
    private const double PriorSlack = 0.04,
        SizeSlack = 0.2;

    private const int MostPoints = 30_000,
        FewestPoints = 50;

    internal sealed record Options
    {
        [Option("The SAR image.")]
        public required Raster Input { get; init; }

        [Option("A map of field boundaries, roads or other lines.")]
        public required VectorData Reference { get; init; }

        [Option("The affine registration.")]
        public required RegistrationOutput Registration { get; init; }

        [Option("How far the image's georeferencing may be off.", Unit = "PX", Min = 1, Max = 1e6)]
        public double SearchRadius { get; init; } = 50;

        [Option("Search the whole map, as for an image with no georeferencing.")]
        public bool IgnoreGeoreferencing { get; init; }

        [Option(
            "The image's nominal pixel size, which may be 20 % off. By default that of its georeferencing.",
            Unit = "METRES",
            Above = 0
        )]
        public double? PixelSize { get; init; }

        [Option("The role of a layer or class of the map, as for register.", Unit = "ROLE=NAME")]
        public IReadOnlyList<string> Layer { get; init; } = [];

        [Option("The coordinate system of a map whose file states none.")]
        public Crs? ReferenceCrs { get; init; }

        [OptionGroup]
        public ScaleOptions Values { get; init; } = new();

        [OptionGroup]
        public VerifyOptions Verify { get; init; } = new();
    }

    protected override object Run(Options options, IToolContext context)
    {
        var clock = Stopwatch.StartNew();
        var input = options.Input;
        var map = new Map(options.Reference, options.Layer, options.ReferenceCrs);
        var image = new Box(0, 0, input.Width, input.Height);
        bool comparable = (input.Layout.Georeferencing.Crs is null) == (map.Crs is null);
        var own = comparable ? Placement.FromGeoreferencing(input.Layout.Georeferencing, input.Describe()) : null;
        var prior = options.IgnoreGeoreferencing ? null : own;
        var frame = prior is null ? map.Crs?.MetricFrameAt(map.Extent.Centre) : prior.Frame();
        double size =
            (options.PixelSize ?? own?.MetresPerPixel() ?? own?.PixelSize()) / (frame?.MetresPerUnit ?? 1)
            ?? throw new InputException(
                $"'{input.Name}' has no georeferencing to tell its scale on the map; give --pixel-size in metres"
            );
        var area = prior?.Transform.Cover(image.Grow(options.SearchRadius))
            ?? (map.Crs?.To(frame!, map.Extent) ?? AffineTransform.Identity).Cover(map.Extent);
        var toFrame = prior is null
            ? new(size, 0, area.Centre.X, 0, -size, area.Centre.Y)
            : AffineTransform.Translation(image.Centre).Then(prior.Transform.Linearise(image.Centre, image.Width / 3));
        var features = map.Read(frame, area, context.Trace);
        Point2[] points = [.. MapLines.Points(features, area, size, MostPoints).Select(toFrame.ApplyInverse)];
        if (points.Length < FewestPoints)
        {
            throw new RefusalException(
                $"'{options.Reference.Name}' has almost no lines where the image lies. Check that it shows "
                    + "the same ground."
            );
        }

        var energy = new BoundaryEnergy(Backscatter.Of(input, options.Values.Scale, context), context);
        var fit = new BoundaryFit(energy, points, image, context.Scheduler);
        var pose = prior is null
            ? fit.Run(ReachOver(area, size, image), Math.PI, SizeSlack, mirrorToo: true)
            : fit.Run(new(options.SearchRadius, options.SearchRadius), PriorSlack, PriorSlack, mirrorToo: false);
        double strength = energy.Under(points, pose).Strength;
        string outcome = $"edges of {strength:F2} dB under the map's lines, and {energy.Mean:F2} dB on average";
        var registration = options
            .Verify.For(input, new(options.Reference), context, options.Layer, options.ReferenceCrs)
            .Require(
                new Registration
                {
                    Image = input.Describe(),
                    Reference = options.Reference.Files.Count > 0 ? options.Reference.Name : null,
                    Transform = pose.Inverse().Then(toFrame),
                    Initial = prior?.Transform,
                    Crs = frame?.Wkt,
                    ReferenceCrs = frame is null || map.Crs!.IsSameAs(frame) ? null : map.Crs.Wkt,
                    Model = Names.Of(Model.Affine),
                    Stages = [new("fit boundaries", Math.Round(clock.Elapsed.TotalSeconds, 3), outcome)],
                    Command = context.CommandLine,
                }
            );
        options.Registration.Write(registration);
        return new
        {
            registration.Accuracy?.PredictedRms,
            EdgeStrength = strength,
            MeanEdgeStrength = energy.Mean,
            Energy = energy.Mean - strength,
        };
    }

    /// <summary>
    /// How far the image's centre may lie from the map's, in pixels. It keeps off the map's rim, so that the two
    /// overlap.
    /// </summary>
    private static Point2 ReachOver(Box area, double pixelSize, Box image)
    {
        double shortestSide = Math.Min(
            Math.Min(image.Width, image.Height),
            Math.Min(area.Width, area.Height) / pixelSize
        );
        double rim = shortestSide / 3;
        return new Point2(area.Width, area.Height) / (2 * pixelSize) - new Point2(rim, rim);
    }
}
