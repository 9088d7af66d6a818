using System.Numerics.Tensors;

namespace GeoSarReg.Registering;

/// <summary>
/// A DEM as a radar sees it: slopes that face the sensor are bright. Unless the look is known, the planes are the
/// slopes to the east and to the north, and their mix is learned.
/// </summary>
internal sealed class ShadingSource : Source
{
    private const double MostPixels = 6e6;

    /// <summary>
    /// Slopes gentler than this, RMS, do not show through the land cover, and are not amplified to contrast.
    /// </summary>
    private const float LeastSlope = 0.02f;

    /// <summary>Brightness levels off from this many times the usual slope, as it does in layover and shadow.</summary>
    private const float Saturation = 2;

    private readonly Pyramid pyramid;
    private readonly AffineTransform toOwn;

    /// <exception cref="InputException">The DEM has no heights in the area.</exception>
    public ShadingSource(Dem dem, Box area, TileScheduler scheduler)
    {
        Extent = area;
        Resolution = Math.Max(dem.CellSize(area), Math.Sqrt(area.Width * area.Height / MostPixels));
        toOwn = new(Resolution, 0, area.MinX, 0, -Resolution, area.MaxY);
        var heights = dem.Draw((int)(area.Width / Resolution) + 1, (int)(area.Height / Resolution) + 1, toOwn);
        var look = dem.Hints.LookAzimuth is { } azimuth ? new Look(45, azimuth).Direction : (Point2?)null;
        Point2[] directions = look is { } known ? [known] : [new(1, 0), new(0, 1)];
        var slopes = Array.ConvertAll(directions, direction =>
            Slope(heights, direction / (Resolution * dem.MetresPerFrameUnit))
        );

        float[] finite = [.. slopes.SelectMany(plane => plane.Values.ToArray()).Where(float.IsFinite)];
        if (finite.Length == 0)
        {
            throw dem.Misses();
        }

        float usual = Math.Max(LeastSlope, MathF.Sqrt(TensorPrimitives.SumOfSquares(finite) / finite.Length));
        foreach (var plane in slopes)
        {
            foreach (ref float slope in plane.Values)
            {
                slope = Saturation * MathF.Tanh(slope / (Saturation * usual));
            }
        }

        Backscatter = look is null ? null : [1];
        pyramid = new(new MemoryImage(slopes), long.MaxValue, scheduler, "Shading the DEM");
    }

    public override Box Extent { get; }

    public override double Resolution { get; }

    public override float[]? Backscatter { get; }

    public override Source Part(Box area) => this;

    public override Plane[] Draw(int width, int height, Transform gridToOwn)
    {
        var toPixel = gridToOwn.Then(toOwn.Inverse());
        return pyramid.Draw(width, height, (x, y) => toPixel.Apply(new(x, y)));
    }

    /// <summary>The rise along a direction (east, north), on a north-up grid.</summary>
    private static Plane Slope(Plane heights, Point2 direction) =>
        Plane.Generate(heights.Width, heights.Height, (x, y) =>
        {
            bool isRim = x == 0 || y == 0 || x + 1 == heights.Width || y + 1 == heights.Height;
            return isRim
                ? float.NaN
                : (float)
                    direction.Dot(new(heights[x + 1, y] - heights[x - 1, y], heights[x, y - 1] - heights[x, y + 1]))
                    / 2;
        });
}
