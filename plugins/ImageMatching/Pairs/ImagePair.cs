using NetTopologySuite.Algorithm;
using NetTopologySuite.Geometries;

namespace GeoSarReg.ImageMatching.Pairs;

/// <summary>
/// The coordinate side of matching two images: what is predicted, where they overlap, and the registration that matches
/// lead to.
/// </summary>
/// <remarks>
/// Matches are stated in the input's pixels: a source, and the pixel that the prediction gives for its true place.
/// </remarks>
internal sealed class ImagePair
{
    /// <summary>A narrower overlap holds no matching window.</summary>
    private const int LeastSide = 32;

    private readonly PairOptions options;
    private readonly Registration predicted;

    /// <exception cref="InputException">
    /// The two images' coordinates cannot be related, or they do not overlap.
    /// </exception>
    public ImagePair(PairOptions options, IToolContext context)
    {
        this.options = options;
        var input = options.Input;
        var reference = options.Reference;
        var hints = options.Hints;
        var frame = new MatchFrame(input, new(new(reference), statedCrs: options.ReferenceCrs), hints, context);
        predicted = frame.Describe(Predict(frame, context));
        ToReference = predicted.Transform.Then(frame.ReferenceToFrame!.Inverse());

        var shared = ToReference
            .Inverse()
            .Cover(new(0, 0, reference.Width, reference.Height))
            .Grow(hints.SearchRadius)
            .Intersect(frame.Pixels);
        bool overlaps = shared.Width >= LeastSide && shared.Height >= LeastSide;
        if (!overlaps)
        {
            throw new InputException(
                $"'{input.Name}' and '{reference.Name}' do not share {LeastSide} × {LeastSide} px by their "
                    + "georeferencing; check both files, or raise --search-radius"
            );
        }

        Overlap = Window.Covering(shared.MinX, shared.MinY, shared.MaxX, shared.MaxY);
        double referencePixel = 1 / ToReference.Linearise(shared.Centre).Scale;
        FinestStep = (int)Math.Clamp(referencePixel + 0.25, 1, Math.Min(Overlap.Width, Overlap.Height) / LeastSide);
        SearchRadius = Math.Min(hints.SearchRadius, Math.Max(Overlap.Width, Overlap.Height));
    }

    /// <summary>From the input's pixels to the reference's, as predicted.</summary>
    public Transform ToReference { get; }

    /// <summary>The part of the input that may lie on the reference.</summary>
    public Window Overlap { get; }

    /// <summary>Input pixels per pixel of the coarser image, in whole numbers.</summary>
    public int FinestStep { get; }

    public double SearchRadius { get; }

    /// <summary>The system in which points are written.</summary>
    public Crs? PointCrs => predicted.PointCrs();

    /// <summary>From the input's pixels to <see cref="PointCrs"/>, as predicted.</summary>
    public Transform ToPoints => predicted.Transform.Then(predicted.FrameTo(PointCrs));

    /// <summary>The grid over the overlap whose pixels are blocks of the input's.</summary>
    /// <param name="margin">Pixels of the grid to add on every side.</param>
    public WorkGrid Grid(int step, int margin = 0)
    {
        int left = Overlap.X / step;
        int top = Overlap.Y / step;
        var cells = new Window(
            left,
            top,
            (Overlap.Right + step - 1) / step - left,
            (Overlap.Bottom + step - 1) / step - top
        ).Grow(margin);
        return new(
            cells.Width,
            cells.Height,
            new(step, 0, cells.X * step, 0, step, cells.Y * step),
            options.Input.Layout.Georeferencing
        );
    }

    /// <summary>Fits the model robustly, as a correction to the prediction.</summary>
    /// <exception cref="RefusalException">The matches do not determine the model.</exception>
    public Fit Solve(IReadOnlyList<Correspondence> matches, Model model)
    {
        try
        {
            return Fit.Robust(model, matches, predicted.Footprint());
        }
        catch (FitException problem)
        {
            throw new RefusalException(
                $"the place is found, but no transform can be fitted: {problem.Message}. Try a stiffer --model."
            );
        }
    }

    /// <summary>The registration has one tie point for each match, in their order.</summary>
    /// <inheritdoc cref="Solve"/>
    public Registration Register(IReadOnlyList<Correspondence> matches, Evidence evidence, Model model)
    {
        var fit = Solve(matches, model);
        TiePoint[] points = [.. matches.Select(ToTiePoint)];
        return predicted with
        {
            Transform = fit.Transform.Then(predicted.Transform),
            Initial = predicted.Transform,
            Model = Names.Of(fit.Model),
            TiePoints = points,
            Evidence = evidence,
            Accuracy = fit.HeldOut is null ? null : Assess(fit, points),
        };

        TiePoint ToTiePoint(Correspondence match, int i)
        {
            var residual = fit.HeldOut?[i] ?? match.Target - fit.Transform.Apply(match.Source);
            return new(match.Source, predicted.Transform.Apply(match.Target), residual, match.Weight, fit.Trust[i] > 0);
        }
    }

    /// <summary>The area of the points' convex hull.</summary>
    public static double ConvexArea(IEnumerable<Point2> points)
    {
        Coordinate[] places = [.. points.Select(point => new Coordinate(point.X, point.Y))];
        return new ConvexHull(places, GeometryFactory.Default).GetConvexHull().Area;
    }

    /// <summary>
    /// These methods search only around one pose, so the hints can confirm it and cannot choose another.
    /// </summary>
    private Transform Predict(MatchFrame frame, IToolContext context)
    {
        const string Remedy = "give --initial three points, or a registration from match-structure";
        OptionValues.Reject(
            OptionValues.Given(frame.Hints.SlantRange).Keys,
            $"this method does not convert slant range; {Remedy}"
        );
        var prediction = frame.Hints.Initial is null ? frame.Initial : frame.Prior;
        if (prediction is null && frame.Hints.Initial is not null)
        {
            throw new InputException(
                "--initial leaves the image's turn or mirror open, and this method does not search for "
                    + "them; give three points that are not on one line, or two and --mirror"
            );
        }

        if (prediction is null)
        {
            var searches = OptionValues.Given(frame.Hints).Keys.Intersect(["rotation", "scale-range", "near"]);
            OptionValues.Reject(searches, $"this method does not search for the image's pose; {Remedy}");
            context.Inform(
                $"'{options.Input.Name}' is expected to share its centre and its top with the reference; "
                    + $"for any other pose, {Remedy}"
            );
            prediction = Centred(frame);
        }

        if (frame.Contradicted(prediction, frame.Hints.SearchRadius) is { } option)
        {
            throw new InputException(
                $"{option} contradicts the image's predicted pose, and this method searches only near that; "
                    + $"drop it, or {Remedy}"
            );
        }

        return prediction;
    }

    private Accuracy Assess(Fit fit, TiePoint[] points)
    {
        TiePoint[] used = Array.FindAll(points, point => point.Used);
        var heldOut = ErrorSummary.Of(used.Select(point => point.Residual.Length));
        double distortion = Residuals.SharedRms(points);
        double[] uncertainties = fit.Uncertainty(predicted.Footprint().Grid(9));
        double[] errors = Array.ConvertAll(uncertainties, error => double.Hypot(error, distortion));
        double covered = ConvexArea(used.Select(point => point.Pixel)) / options.Input.Pixels.Bounds.Area;
        return new(heldOut, ErrorSummary.Of(errors).Rms, errors.Max(), 1 - covered);
    }

    /// <summary>The image on the middle of the reference, with the same top.</summary>
    private Transform Centred(MatchFrame frame)
    {
        double? scale = frame.Crs is null
            ? null
            : frame.Hints.PixelSize / frame.MetresPerUnit / frame.ReferencePixelSize;
        var middle = new Point2(options.Reference.Width, options.Reference.Height) / 2;
        return AffineTransform
            .Translation(-frame.Pixels.Centre)
            .Then(AffineTransform.Scaling(scale ?? 1))
            .Then(AffineTransform.Translation(middle))
            .Then(frame.ReferenceToFrame!);
    }
}
