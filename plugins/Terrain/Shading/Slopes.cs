namespace GeoSarReg.Terrain;

/// <summary>The look as it falls on a pixel grid.</summary>
internal sealed class Slopes
{
    /// <summary>
    /// Layover and shadow are traced this many pixels along the look. What a higher wall casts beyond that is missed.
    /// </summary>
    public const int Reach = 48;

    private readonly Look look;
    private readonly Point2 step;
    private readonly double stepMetres;
    private readonly float sine;
    private readonly float cosine;

    /// <param name="toMetres">From pixels to east and north.</param>
    public Slopes(AffineTransform toMetres, Look look)
    {
        var linear = toMetres with { C = 0, F = 0 };
        var along = linear.ApplyInverse(look.Direction);
        var across = linear.ApplyInverse(new(-look.Direction.Y, look.Direction.X));
        Along = ((float)along.X / 2, (float)along.Y / 2);
        Across = ((float)across.X / 2, (float)across.Y / 2);
        this.look = look;
        step = along / along.Length;
        stepMetres = 1 / along.Length;
        (sine, cosine) = float.SinCosPi((float)look.IncidenceDegrees / 180);
    }

    /// <summary>
    /// The weights of the central differences in x and y that give the rise per metre along the look.
    /// </summary>
    public (float X, float Y) Along { get; }

    public (float X, float Y) Across { get; }

    public float LevelCosine => cosine;

    /// <summary>cos η at pixel i, and its derivatives by the central differences in x and y.</summary>
    public (float Cosine, float ByX, float ByY) At(ReadOnlySpan<float> heights, int i, int width)
    {
        float dx = heights[i + 1] - heights[i - 1];
        float dy = heights[i + width] - heights[i - width];
        float along = Along.X * dx + Along.Y * dy;
        float across = Across.X * dx + Across.Y * dy;
        float inverse = 1 / MathF.Sqrt(1 + along * along + across * across);
        float value = (along * sine + cosine) * inverse;
        float byAlong = (sine - value * along * inverse) * inverse;
        float byAcross = -value * across * inverse * inverse;
        return (value, byAlong * Along.X + byAcross * Across.X, byAlong * Along.Y + byAcross * Across.Y);
    }

    /// <summary>cos η everywhere; NaN at the rim.</summary>
    public Plane Cosines(Plane heights)
    {
        var cosines = Plane.Filled(heights.Width, heights.Height, float.NaN);
        for (int y = 1; y < heights.Height - 1; y++)
        {
            for (int x = 1; x < heights.Width - 1; x++)
            {
                cosines[x, y] = At(heights.Values, y * heights.Width + x, heights.Width).Cosine;
            }
        }

        return cosines;
    }

    /// <summary>
    /// 0 where the radar sees the ground alone, 1 in layover, where other ground has the same range, and 2 in shadow.
    /// </summary>
    public Plane Hidden(Plane heights)
    {
        var hidden = Plane.Filled(heights.Width, heights.Height, 0);
        for (int distance = 1; distance <= Reach; distance += 1 + distance / 6)
        {
            int dx = (int)Math.Round(step.X * distance);
            int dy = (int)Math.Round(step.Y * distance);
            if (Math.Abs(step.X * dy - step.Y * dx) > 0.25 * distance)
            {
                continue;
            }

            // A pixel farther out that is this much higher has a shorter range; one that is this much lower is out of
            // sight.
            double metres = new Point2(dx, dy).Dot(step) * stepMetres;
            float layover = (float)(metres * look.Tangent);
            float shadow = (float)(-metres / look.Tangent);
            var both = heights.Bounds.Intersect(heights.Bounds.Offset(-dx, -dy));
            for (int y = both.Y; y < both.Bottom && !both.IsEmpty; y++)
            {
                Span<float> near = heights.Row(y).Slice(both.X, both.Width);
                Span<float> far = heights.Row(y + dy)[(both.X + dx)..];
                Span<float> nearFlags = hidden.Row(y)[both.X..];
                Span<float> farFlags = hidden.Row(y + dy)[(both.X + dx)..];
                for (int x = 0; x < near.Length; x++)
                {
                    if (far[x] - near[x] > layover)
                    {
                        nearFlags[x] = Math.Max(1, nearFlags[x]);
                        farFlags[x] = Math.Max(1, farFlags[x]);
                    }
                    else if (far[x] - near[x] < shadow)
                    {
                        farFlags[x] = 2;
                    }
                }
            }
        }

        return hidden;
    }
}
