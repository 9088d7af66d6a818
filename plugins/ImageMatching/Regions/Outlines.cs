namespace GeoSarReg.ImageMatching.Regions;

/// <summary>
/// The direction of the edges that bound an image's regions, as the cosine and sine of twice its angle, so that it does
/// not matter which side is brighter.
/// </summary>
/// <remarks>Zero off the edges. An edge counts once for each threshold that it passes.</remarks>
internal sealed record Outlines(Plane Cosines, Plane Sines)
{
    /// <param name="degrees">The direction across the edge at each pixel.</param>
    public static Outlines Of(Plane[] edges, Plane degrees)
    {
        return new(Part(float.CosPi), Part(float.SinPi));

        Plane Part(Func<float, float> wave) => Plane.Generate(degrees.Width, degrees.Height, (x, y) =>
            {
                int passed = 0;
                foreach (var map in edges)
                {
                    passed += map[x, y] == 1 ? 1 : 0;
                }

                return passed > 0 && float.IsFinite(degrees[x, y]) ? passed * wave(degrees[x, y] / 90) : 0;
            });
    }

    /// <summary>About so many of the edges' pixels, evenly chosen.</summary>
    public (Point2 At, Point2 Direction)[] Points(int most)
    {
        var all = Cosines
            .Bounds.Tiles(1, 1)
            .Select(at =>
                (At: new Point2(at.X + 0.5, at.Y + 0.5), Direction: new Point2(Cosines[at.X, at.Y], Sines[at.X, at.Y]))
            )
            .Where(point => point.Direction != default)
            .ToArray();
        return [.. all.Where((_, i) => i % (1 + all.Length / most) == 0)];
    }
}
