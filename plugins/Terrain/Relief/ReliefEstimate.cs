namespace GeoSarReg.Terrain;

/// <summary>A relief with the registration that carries it.</summary>
/// <param name="Relief">Its shifts are in frame units.</param>
/// <param name="Uncertainty">The same grid, holding standard errors.</param>
/// <param name="Datum">What makes a shift a known height, in the same units.</param>
/// <param name="MappedError">
/// The predicted RMS error where the map has something, in pixels. The registration's own is over the whole image.
/// </param>
/// <param name="ErrorAt">The predicted error at a place on the ground, in pixels.</param>
internal sealed record ReliefEstimate(
    Registration Registration,
    ReliefTransform Relief,
    ReliefTransform Uncertainty,
    double Datum,
    ReliefModel Model,
    double MappedError,
    Func<Point2, double> ErrorAt
);
