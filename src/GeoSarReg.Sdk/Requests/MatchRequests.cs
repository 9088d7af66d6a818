using GeoSarReg.Gdal;
using GeoSarReg.Mapping;

namespace GeoSarReg.Sdk;

/// <summary>
/// The predicted RMS error, in pixels of the image or of a coarser reference, above which a result is refused.
/// </summary>
/// <param name="Pixels">Null for no limit.</param>
/// <param name="IsStated">Whether the user set it, and so has said what they accept.</param>
public sealed record ErrorLimit(double? Pixels, bool IsStated)
{
    /// <summary>The limit of <c>register</c> when the user sets none.</summary>
    public static ErrorLimit Usual { get; } = new(Accuracy.UsualLimit, IsStated: false);

    /// <summary>For a caller that judges the figures itself.</summary>
    public static ErrorLimit None { get; } = new(null, IsStated: false);

    /// <summary>The value of a <c>--max-error</c> option.</summary>
    public static ErrorLimit Of(double? maxError) => maxError is null ? Usual : new(maxError, IsStated: true);
}

/// <summary>Finds where an image lies on a reference, as <c>register</c> does.</summary>
/// <remarks>
/// A refusal is an answer too: the best rejected placement, with evidence that is not accepted. Warnings are in the
/// answer, and are the caller's to give.
/// </remarks>
public sealed record MatchRequest(Raster Input, Dataset Reference) : IToolRequest<Registration>
{
    string IToolRequest<Registration>.Tool => "register";

    /// <summary>As <c>register --method</c> names it.</summary>
    public string Method { get; init; } = "structure";

    /// <summary>The method's own options by name, as text or as values of their types.</summary>
    public IReadOnlyDictionary<string, object> MethodOptions { get; init; } = new Dictionary<string, object>();

    public SearchHints Hints { get; init; } = new();

    /// <summary>
    /// Whether the search radius is the user's own word. A small one then needs less evidence, which one that a tool
    /// worked out, or took from an earlier search, must not.
    /// </summary>
    public bool IsRadiusStated { get; init; }

    /// <summary>The roles of a map's layers, as ROLE=NAME.</summary>
    public IReadOnlyList<string> Layers { get; init; } = [];

    /// <summary>For a reference whose file states none.</summary>
    public Crs? ReferenceCrs { get; init; }

    public Model Model { get; init; }

    /// <summary>
    /// Heights by which to correct the relief. To match their radar shading, give the same raster as the reference.
    /// </summary>
    public TerrainHints? Terrain { get; init; }

    /// <summary>What the input's values are, for a method that needs to know.</summary>
    public SarScale? Scale { get; init; }

    public ErrorLimit Limit { get; init; } = ErrorLimit.Usual;
}

/// <summary>
/// Puts a registration to the acceptance test, and measures its error at new tie points. Its transform stays.
/// </summary>
/// <inheritdoc cref="MatchRequest" path="/remarks"/>
public sealed record VerifyRequest(Raster Input, Dataset Reference, Registration Registration)
    : IToolRequest<Registration>
{
    string IToolRequest<Registration>.Tool => "verify";

    /// <inheritdoc cref="MatchRequest.Layers"/>
    public IReadOnlyList<string> Layers { get; init; } = [];

    /// <inheritdoc cref="MatchRequest.ReferenceCrs"/>
    public Crs? ReferenceCrs { get; init; }

    public ErrorLimit Limit { get; init; } = ErrorLimit.Usual;
}
