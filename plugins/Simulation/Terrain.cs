using System.Numerics.Tensors;

namespace GeoSarReg.Simulation;

/// <summary>
/// Heights under a landscape, in its pixels, and the image that a radar forms of them. It is held in memory.
/// </summary>
internal sealed class Terrain
{
    private const long MostPixels = 60_000_000;

    /// <summary>Ground samples per pixel along the look, so that a stretched back slope has no gaps.</summary>
    private const int Oversampling = 3;

    /// <summary>The noise floor, which is all that a shadow returns: −30 dB.</summary>
    private const float Floor = 1e-3f;

    /// <summary>The truth keeps the heights on at most this many nodes a side.</summary>
    private const int MostNodes = 200;

    private readonly Plane rise;
    private readonly Look look;

    /// <summary>Away from the sensor, on a grid whose y runs south.</summary>
    private readonly Point2 away;

    public Terrain(IImage metres, double pixelSize, Look look)
    {
        if (metres.Bounds.Area > MostPixels)
        {
            throw new InputException(
                $"relief can displace a landscape of at most {MostPixels:N0} pixels; lower --width, "
                    + "--height or --surround"
            );
        }

        this.look = look;
        away = look.Direction with { Y = -look.Direction.Y };
        rise = metres.Read(metres.Bounds)[0];
        if (rise.Values.Contains(float.NaN))
        {
            throw new InputException(
                $"--dem does not cover the landscape's {rise.Width * pixelSize:F0} × "
                    + $"{rise.Height * pixelSize:F0} m without gaps; lower --width, --height, --pixel-size or "
                    + "--surround"
            );
        }

        float mean = rise.Values.ToArray().Average();
        foreach (ref float value in rise.Values)
        {
            value = (value - mean) / (float)pixelSize;
        }
    }

    /// <summary>From where the radar shows a place to where it is.</summary>
    public ReliefTransform Relief()
    {
        int step = (Math.Max(rise.Width, rise.Height) + MostNodes - 1) / MostNodes;
        int columns = (rise.Width - 1) / step + 1;
        int rows = (rise.Height - 1) / step + 1;
        var shifts = Enumerable
            .Range(0, columns * rows)
            .Select(node => Math.Round(rise[node % columns * step, node / columns * step] / look.Tangent, 4));
        var toNodes = AffineTransform.Translation(new(-0.5, -0.5)).Then(AffineTransform.Scaling(1.0 / step));
        return new(toNodes, columns, [.. shifts], -away);
    }

    /// <summary>
    /// Follows each line of sight over the ground. A lit sample returns in proportion to the beam that it intercepts,
    /// at the range where its height puts it. Slopes that face the sensor thus pile up or fold over, and hidden ones
    /// return nothing.
    /// </summary>
    public IImage Form(IImage backscatter)
    {
        var land = new Box(0, 0, rise.Width, rise.Height);
        var turn = AffineTransform.Rotation(Math.Atan2(away.Y, away.X));
        var swath = turn.Inverse().Cover(land).Grow(2);
        var toLand = AffineTransform.Translation(new(swath.MinX, swath.MinY)).Then(turn);
        var ground = backscatter.Read(backscatter.Bounds);
        var image = new MemoryImage((int)swath.Width, (int)swath.Height, backscatter.PlaneCount);
        for (int line = 0; line < image.Height; line++)
        {
            double horizon = double.NaN;
            for (int sample = 0; sample < image.Width * Oversampling; sample++)
            {
                double x = (sample + 0.5) / Oversampling;
                var at = toLand.Apply(new(x, line + 0.5));
                double height = Resampler.Bilinear(rise, at.X, at.Y);
                double across = x + height * look.Tangent;
                double lit = across - horizon;
                double range = x - height / look.Tangent - 0.5;
                horizon = lit <= 0 ? horizon : across;
                bool isSeen = lit > 0 && range >= 0 && range < image.Width - 1;
                if (!isSeen)
                {
                    continue;
                }

                for (int band = 0; band < ground.Length; band++)
                {
                    double echo = lit * Resampler.Bilinear(ground[band], at.X, at.Y);
                    image.Planes[band][(int)range, line] += (float)(echo * (1 - range % 1));
                    image.Planes[band][(int)range + 1, line] += (float)(echo * (range % 1));
                }
            }
        }

        foreach (var plane in image.Planes)
        {
            TensorPrimitives.Add(plane.Values, Floor, plane.Values);
        }

        return new WarpedImage(
            image,
            rise.Width,
            rise.Height,
            (x, y) => toLand.ApplyInverse(new(x, y)),
            Resampling.Bilinear
        );
    }
}
