using System.Diagnostics.CodeAnalysis;
using System.Text.Json.Serialization;

namespace GeoSarReg.Mapping;

/// <summary>
/// Where an image lies: a transform from its pixels to the ground, and what is known of how good that is.
/// </summary>
/// <remarks>
/// Everything that aligns yields one, refiners take one and return one, and only <c>geocode</c> turns one into pixels.
/// </remarks>
public sealed record Registration
{
    /// <summary>The image whose pixels the transform takes.</summary>
    public required ImageFile Image { get; init; }

    /// <summary>What it was registered to, if that is a file.</summary>
    public string? Reference { get; init; }

    /// <summary>From image pixels to coordinates in <see cref="Crs"/>.</summary>
    public required Transform Transform { get; init; }

    /// <summary>
    /// The WKT of the frame that the transform leads to, which is projected and true to scale. Null when the reference
    /// has no CRS.
    /// </summary>
    public string? Crs { get; init; }

    /// <summary>
    /// The WKT of the reference's own CRS, where that is not <see cref="Crs"/>. Points are given and taken in it.
    /// </summary>
    public string? ReferenceCrs { get; init; }

    /// <summary>Whether the frame is the pixel grid of a plain image, with y running down.</summary>
    public bool InPixels { get; init; }

    /// <summary>The name of the fitted model, as the <c>--model</c> option spells it.</summary>
    public string? Model { get; init; }

    /// <summary>Where the image was thought to lie beforehand, in the same frame.</summary>
    public Transform? Initial { get; init; }

    [AllowNull]
    public IReadOnlyList<TiePoint> TiePoints
    {
        get;
        init => field = value ?? [];
    } = [];

    /// <summary>How the sensor looked, if a shift in proportion to a DEM's heights was fitted.</summary>
    public FittedLook? Look { get; init; }

    public Evidence? Evidence { get; init; }

    public Accuracy? Accuracy { get; init; }

    [AllowNull]
    public IReadOnlyList<Stage> Stages
    {
        get;
        init => field = value ?? [];
    } = [];

    [AllowNull]
    public IReadOnlyList<string> Warnings
    {
        get;
        init => field = value ?? [];
    } = [];

    /// <summary>
    /// Whether it was refused, and kept only to be looked at. Its file has a format name of its own, so that no reader
    /// takes it for a registration.
    /// </summary>
    [JsonIgnore]
    public bool IsCandidate { get; init; }

    /// <summary>Whether it is a candidate, or failed the acceptance test.</summary>
    [JsonIgnore]
    public bool IsRefused => IsCandidate || Evidence is { Accepted: false };

    /// <summary>The command that made it.</summary>
    public string? Command { get; init; }

    /// <summary>
    /// What the acceptance test made of this very transform in this run, so that it need not be tested again. It is not
    /// stored.
    /// </summary>
    [JsonIgnore]
    public Registration? Verified
    {
        get => ReferenceEquals(field?.Transform, Transform) ? field : null;
        init;
    }

    /// <summary>The image's pixels as a box; where a terrain covers only some of them, those.</summary>
    public Box Footprint() => Transform.DomainIn(new(0, 0, Image.Width, Image.Height));

    /// <summary>Frame units per image pixel, at the centre.</summary>
    public double PixelSize() => Transform.Linearise(Footprint().Centre).Scale;
}

/// <summary>An image's size in pixels, and its file if it has one.</summary>
/// <param name="GeoTransform">
/// The file's own geotransform, right or wrong. QGIS states control points on such a raster in these coordinates.
/// </param>
public sealed record ImageFile(int Width, int Height, string? Path = null, AffineTransform? GeoTransform = null)
{
    /// <summary>The WKT of the file's own coordinate system.</summary>
    public string? Crs { get; init; }

    /// <summary>What tells its control points or RPCs from another image's, where it has no geotransform.</summary>
    public ControlSummary? Control { get; init; }
}

/// <summary>A place in the image and where it was measured to be in the frame.</summary>
/// <param name="Residual">
/// In image pixels, from the fit that did not see the point where there is one. Only what the point can measure: across
/// an edge, not along it.
/// </param>
/// <param name="Weight">The inverse covariance of the measurement, in image pixels.</param>
/// <param name="Used">False for an outlier, which the fit ignored.</param>
public sealed record TiePoint(Point2 Pixel, Point2 Ground, Point2 Residual, Symmetric2 Weight, bool Used);

/// <summary>
/// Why a placement is believed or not. Scores are in standard deviations of what misplaced structure scores.
/// </summary>
/// <param name="Rival">The score of the best other placement, refined in the same way.</param>
/// <param name="Required">What the score had to reach, given the rival.</param>
/// <param name="Reason">The verdict in plain words.</param>
public sealed record Evidence(bool Accepted, double Score, double Rival, double Required, string Reason);

/// <summary>How far off the registration is likely to be, in image pixels.</summary>
/// <param name="HeldOut">
/// The residuals of tie points that the fit did not see. They include the points' own noise.
/// </param>
/// <param name="PredictedRms">The expected error of the transform over all of the image that has data.</param>
/// <param name="PredictedMax">The same at the worst place.</param>
/// <param name="Extrapolated">The share of the image that the reference does not confirm.</param>
public sealed record Accuracy(ErrorSummary HeldOut, double PredictedRms, double PredictedMax, double Extrapolated)
{
    /// <summary>
    /// The RMS error, in pixels, beyond which a result is refused or warned of unless the user allows more.
    /// </summary>
    public const double UsualLimit = 3;

    /// <summary>The error and the confirmed ground all over the image, if they were measured.</summary>
    public ErrorMap? Map { get; init; }
}

/// <summary>The look direction and the incidence angle that the relief in an image implies, in degrees.</summary>
public sealed record FittedLook(double Azimuth, double Incidence);

/// <summary>One step on the way to a registration.</summary>
public sealed record Stage(string Name, double Seconds, string Outcome);
