namespace GeoSarReg.Features;

/// <summary>A pixel whose strength is greatest across the feature.</summary>
/// <param name="Shift">From the pixel's centre to the peak, along the normal.</param>
internal readonly record struct Crest(int X, int Y, float Strength, float NormalX, float NormalY, float Shift)
{
    /// <summary>What <see cref="Thin"/> needs around a tile.</summary>
    public const int Halo = 2;

    public Point2 Normal => new(NormalX, NormalY);

    public Point2 Position => new Point2(X + 0.5, Y + 0.5) + Normal * Shift;

    /// <summary>
    /// Non-maximum suppression: the crests of a tile that reach <paramref name="least"/>, placed by a parabola.
    /// </summary>
    /// <param name="field">A detector's strength and normal, over the tile and its halo.</param>
    public static List<Crest> Thin(ReadOnlySpan<Plane> field, Window tile, double least)
    {
        List<Crest> crests = [];
        var strengths = field[Detector.Strength];
        for (int y = Halo; y < tile.Height + Halo; y++)
        {
            for (int x = Halo; x < tile.Width + Halo; x++)
            {
                float strength = strengths[x, y];
                bool isStrong = strength > least;
                if (!isStrong)
                {
                    continue;
                }

                float nx = field[Detector.NormalX][x, y];
                float ny = field[Detector.NormalY][x, y];
                float length = MathF.Sqrt(nx * nx + ny * ny);
                nx /= length;
                ny /= length;
                float ahead = Resampler.Bilinear(strengths, x + 0.5 + nx, y + 0.5 + ny);
                float behind = Resampler.Bilinear(strengths, x + 0.5 - nx, y + 0.5 - ny);
                if (strength >= ahead && strength > behind)
                {
                    float shift = (ahead - behind) / (2 * (2 * strength - ahead - behind));
                    crests.Add(new(tile.X + x - Halo, tile.Y + y - Halo, strength, nx, ny, shift));
                }
            }
        }

        return crests;
    }
}
