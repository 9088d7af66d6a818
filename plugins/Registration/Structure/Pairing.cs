using System.Collections.Concurrent;
using System.Diagnostics.CodeAnalysis;

namespace GeoSarReg.Registering;

/// <summary>An image and its reference, ready to be laid over each other.</summary>
/// <remarks>
/// A pose takes the image's pixels to nominal pixels, and <see cref="NominalToFrame"/> takes those to the reference's
/// frame. With georeferencing, that is the georeferencing, and the right pose is near the identity. Without, it is a
/// north-up grid at the stated pixel size. Either way the matcher sees lengths of about one pixel and no mirror that is
/// not real.
/// </remarks>
internal sealed class Pairing
{
    private readonly ConcurrentDictionary<double, Lazy<Level>> levels = new();

    /// <param name="region">The part of the image that can be on the reference.</param>
    public Pairing(Source image, Source reference, Transform nominalToFrame, Box region)
    {
        Image = image;
        Reference = reference;
        NominalToFrame = nominalToFrame;
        Footprint = new(image, region);
        Whole = region == image.Extent ? Footprint : new(image, image.Extent);
        FinestStep = Math.Max(1, reference.Resolution / nominalToFrame.Linearise(region.Centre).Scale);
    }

    public Source Image { get; }

    /// <summary>The parts of the image that its own texture shows to be joined on.</summary>
    public SeamPart[] Breaks => field ??= LineBreaks.Find(Image);

    public Source Reference { get; }

    public Transform NominalToFrame { get; }

    /// <summary>The part of the image that is matched.</summary>
    public Footprint Footprint { get; }

    /// <summary>All of the image that has data, over which the result must hold.</summary>
    public Footprint Whole { get; }

    /// <summary>Image pixels per pixel of the coarser of the two sources.</summary>
    public double FinestStep { get; }

    /// <inheritdoc cref="Footprint.StepFor"/>
    public double StepFor(double side) => Footprint.StepFor(side, FinestStep);

    /// <summary>The whole footprint on one grid, at this many image pixels per grid pixel.</summary>
    public Level LevelAt(double step) => levels.GetOrAdd(step, _ => new(() => new(this, step))).Value;

    /// <summary>The reference's structure on a grid over the image, under a pose.</summary>
    public StructureField ReferenceField(int width, int height, Transform gridToNominal) =>
        new(Reference.Draw(width, height, gridToNominal.Then(NominalToFrame)));
}

/// <summary>A grid over the whole footprint, with the image's structure on it.</summary>
[SuppressMessage(
    "Design",
    "CA1001",
    Justification = "Its pairing shares it for the whole run; the collector frees it."
)]
internal sealed class Level
{
    private readonly Pairing pairing;
    private readonly StructureField image;

    public Level(Pairing pairing, double step)
    {
        this.pairing = pairing;
        Step = step;
        var bounds = pairing.Footprint.Bounds;
        int width = Size(bounds.Width);
        int height = Size(bounds.Height);
        var corner = bounds.Centre / step - new Point2(width, height) / 2;

        // At full resolution, whole-pixel offsets keep the image from being blurred by resampling.
        var wholeCorner = new Point2(Math.Round(corner.X), Math.Round(corner.Y));
        ToImage = AffineTransform.Translation(wholeCorner).Then(AffineTransform.Scaling(step));
        image = new(pairing.Image.Draw(width, height, ToImage));

        int Size(double length) => Fft2D.GoodSize((int)(length / step) + 2 * ShiftSurface.Radius);
    }

    public double Step { get; }

    public AffineTransform ToImage { get; }

    public Window Bounds => image.Valid.Bounds;

    /// <summary>A pose after a correction that was found in this grid's pixels.</summary>
    public AffineTransform Corrected(AffineTransform pose, AffineTransform correction) =>
        ToImage.Inverse().Then(correction).Then(ToImage).Then(pose);

    public Overlay Overlay(Transform pose, AreaWeights? weights = null) =>
        new(image, pairing.ReferenceField(Bounds.Width, Bounds.Height, ToImage.Then(pose)), weights);
}
