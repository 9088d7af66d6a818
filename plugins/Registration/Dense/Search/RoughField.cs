namespace GeoSarReg.Registering;

/// <summary>What a search makes of a <see cref="ShiftVolume"/>: a better pose, and the shifts that remain.</summary>
/// <param name="Correction">Of the pose, in image pixels.</param>
/// <param name="ShiftAt">For each place of the ground after the correction, in image pixels.</param>
/// <param name="Score">Comparable among the answers of one kind of search on one volume.</param>
internal sealed record RoughField(AffineTransform Correction, Func<Point2, Point2> ShiftAt, double Score);
