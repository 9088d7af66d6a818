using System.Collections.Concurrent;

namespace GeoSarReg.Registering;

/// <summary>
/// The ground under a pose, in coordinates that would be the image's pixels if the image were flat and stiff.
/// </summary>
/// <remarks>
/// Dense models work here, and draw the image onto the reference. The reference is then drawn only once for each level,
/// and geocoding needs no inverse.
/// </remarks>
internal sealed class GroundGrid(Pairing pairing, AffineTransform pose)
{
    /// <summary>Displacements are searched for on a level of about this side.</summary>
    private const double SearchSide = 256;

    /// <summary>A level up to this side is drawn whole, and a finer one in scattered windows.</summary>
    private const double WholeSide = 1150;

    private readonly ConcurrentDictionary<(double Step, Window Window), Lazy<StructureField>> references = new();

    public Pairing Pairing => pairing;

    /// <summary>From these coordinates to nominal pixels.</summary>
    public AffineTransform Pose => pose;

    public Transform ToFrame => pose.Then(pairing.NominalToFrame);

    /// <summary>The side of a square with the image's area.</summary>
    public double Side => pairing.Footprint.Side;

    /// <summary>The ground that the image may show.</summary>
    public Box Domain { get; } = pairing.Footprint.Bounds.Grow(pairing.Footprint.Side / 32);

    public double SearchStep => pairing.StepFor(SearchSide);

    /// <summary>For windows, which are too small to learn them from. Null until they are known.</summary>
    public AreaWeights? Weights { get; set; }

    /// <summary>From the pixels of a window of a level to the ground.</summary>
    public static AffineTransform ToGround(Window window, double step) =>
        AffineTransform.Translation(new(window.X, window.Y)).Then(AffineTransform.Scaling(step));

    public bool IsWhole(double step) => Side / step <= WholeSide;

    /// <summary>All of the domain on a level, in a size that can be Fourier-transformed.</summary>
    /// <param name="margin">In pixels of the image.</param>
    public Window Whole(double step, double margin = 0)
    {
        var box = Domain.Grow(margin);
        int width = Fft2D.GoodSize((int)(box.Width / step) + 2 * ShiftSurface.Radius);
        int height = Fft2D.GoodSize((int)(box.Height / step) + 2 * ShiftSurface.Radius);
        return new(
            (int)Math.Round(box.Centre.X / step - width / 2.0),
            (int)Math.Round(box.Centre.Y / step - height / 2.0),
            width,
            height
        );
    }

    /// <summary>The image on the reference, in a window that will be drawn again.</summary>
    /// <param name="weights">Null to learn them.</param>
    public Overlay Draw(Transform toImage, Window window, double step, AreaWeights? weights = null)
    {
        var reference = references.GetOrAdd((step, window), _ => new(() => Reference(window, step))).Value;
        var image = Image(toImage, window, step);
        return new(image, reference, weights, owned: [image]);
    }

    /// <summary>The same in a small window that is drawn once.</summary>
    public Overlay DrawOnce(Transform toImage, Window window, double step)
    {
        var image = Image(toImage, window, step);
        var reference = Reference(window, step);
        return new(image, reference, Weights, owned: [image, reference]);
    }

    private StructureField Reference(Window window, double step) =>
        pairing.ReferenceField(window.Width, window.Height, ToGround(window, step).Then(pose));

    private StructureField Image(Transform toImage, Window window, double step) =>
        new(pairing.Image.Draw(window.Width, window.Height, ToGround(window, step).Then(toImage)));
}
