using System.Numerics;

namespace GeoSarReg.Simulation;

/// <summary>
/// A landscape as a sensor sees it from straight above, drawn a window at a time. Its pixels are the landscape's
/// coordinates.
/// </summary>
/// <param name="reliefPixels">The height of the hills, in pixels.</param>
internal sealed class GroundImage(Landscape landscape, Appearance appearance, Noise texture, double reliefPixels)
    : IImage
{
    /// <summary>Hills are smooth, so their slope is computed this many pixels apart and interpolated.</summary>
    private const int SlopeStep = 8;

    public int Width => (int)landscape.Extent.MaxX;

    public int Height => (int)landscape.Extent.MaxY;

    public int PlaneCount => appearance.Bands;

    public Plane[] Read(Window window) => Clipped.Read(this, window, inside =>
        {
            // The last plane is the roughness. Slivers between fields show an average field.
            var meadow = new Patch(Cover.Field, [], 0.5);
            Plane[] planes = [.. Values(meadow).Select(value => Plane.Filled(inside.Width, inside.Height, value))];
            foreach (var patch in landscape.In(new(inside.X, inside.Y, inside.Right, inside.Bottom)))
            {
                Paint(patch, inside, planes);
            }

            using var roughness = planes[^1];
            Modulate(planes, roughness, inside);
            return planes[..^1];
        });

    private float[] Values(Patch patch) =>
        [
            .. Enumerable.Range(0, PlaneCount).Select(band => (float)appearance.Value(patch, band)),
            (float)appearance.Roughness(patch.Cover),
        ];

    /// <summary>
    /// A patch is always drawn whole and from its own corner, so that its rounding does not depend on the window.
    /// </summary>
    private void Paint(Patch patch, Window window, Plane[] planes)
    {
        var own = Window.Covering(patch.Bounds.MinX, patch.Bounds.MinY, patch.Bounds.MaxX, patch.Bounds.MaxY);
        Vector2[] points =
        [
            .. patch.Points.Select(point => new Vector2((float)(point.X - own.X), (float)(point.Y - own.Y))),
        ];
        var canvas = new Canvas(own.Width, own.Height);
        if (patch.Width > 0)
        {
            canvas.Stroke(points, (float)patch.Width);
        }
        else
        {
            canvas.Fill(points);
        }

        using var coverage = canvas.Finish();
        var shared = own.Intersect(window);
        foreach (var (plane, value) in planes.Zip(Values(patch)))
        {
            for (int y = shared.Y; y < shared.Bottom && !shared.IsEmpty; y++)
            {
                var share = coverage.Row(y - own.Y).Slice(shared.X - own.X, shared.Width);
                var row = plane.Row(y - window.Y)[(shared.X - window.X)..];
                for (int x = 0; x < share.Length; x++)
                {
                    row[x] += (appearance.Blends ? share[x] : MathF.Round(share[x])) * (value - row[x]);
                }
            }
        }
    }

    /// <summary>Multiplies by a log-normal-like texture with mean about one, and by the hills' shading.</summary>
    private void Modulate(Plane[] planes, Plane roughnesses, Window window)
    {
        int left = window.X / SlopeStep - 1;
        int top = window.Y / SlopeStep - 1;
        var slopes = Plane.Generate(window.Width / SlopeStep + 4, window.Height / SlopeStep + 4, (i, j) =>
        {
            var at = new Point2(left + i + 0.5, top + j + 0.5) * SlopeStep;
            return (float)(
                reliefPixels * (landscape.Relief(at + new Point2(0.5, 0)) - landscape.Relief(at - new Point2(0.5, 0)))
            );
        });
        for (int y = 0; y < window.Height; y++)
        {
            for (int x = 0; x < window.Width; x++)
            {
                // Uniform noise has a variance of one twelfth.
                float grain = (float)(Math.Sqrt(12) * (texture.Uniform(window.X + x, window.Y + y) - 0.5));
                float roughness = roughnesses[x, y];
                float slope = Resampler.Bilinear(
                    slopes,
                    (window.X + x + 0.5) / SlopeStep - left,
                    (window.Y + y + 0.5) / SlopeStep - top
                );
                float gain = MathF.Exp(
                    roughness * grain - roughness * roughness / 2 + (float)appearance.Shading * slope
                );
                for (int band = 0; band < PlaneCount; band++)
                {
                    planes[band][x, y] *= gain;
                }
            }
        }
    }
}
