using System.Numerics;
using System.Numerics.Tensors;
using System.Runtime.CompilerServices;

namespace GeoSarReg.Registering;

/// <summary>
/// An overlay cut into tiles of ground, with how well the image agrees with each at every shift within a wide reach.
/// </summary>
/// <remarks>Scores are in a tile's own standard deviations, and a tile with faint structure counts for less.</remarks>
internal sealed class ShiftVolume : IDisposable
{
    /// <summary>A surface's rows are one longer than it is wide, which makes them whole vectors.</summary>
    public const int Reach = 23,
        Side = 2 * Reach + 1,
        Stride = Side + 1,
        Size = Side * Stride;

    private readonly Plane surfaces;
    private readonly AffineTransform toGround;

    /// <param name="toGround">From the overlay's pixels.</param>
    public ShiftVolume(Overlay overlay, AffineTransform toGround, int tileSide, TileScheduler scheduler)
    {
        this.toGround = toGround;
        TileSide = tileSide;
        Columns = overlay.ImageValid.Width / tileSide;
        Rows = overlay.ImageValid.Height / tileSide;
        surfaces = Plane.Filled(Size, Count, 0);
        float[] variances = new float[Count];
        using var image = new PlaneSet(Array.ConvertAll(overlay.Image, Padded));
        scheduler.For(Count, tile =>
        {
            var window = new Window(tile % Columns * tileSide, tile / Columns * tileSide, tileSide, tileSide);
            Correlate(overlay.Reference, image.Planes, window, surfaces.Row(tile));
            variances[tile] = TensorPrimitives.SumOfSquares(surfaces.Row(tile)) / Size;
        });

        float usual = TensorPrimitives.SumOfSquares(variances) / (TensorPrimitives.Sum(variances) + 1e-20f) + 1e-12f;
        for (int tile = 0; tile < Count; tile++)
        {
            TensorPrimitives.Divide(
                surfaces.Row(tile),
                MathF.Sqrt(Math.Max(variances[tile], usual)),
                surfaces.Row(tile)
            );
        }

        Richness = Array.ConvertAll(variances, variance => Math.Min(1, variance / usual));
    }

    public int TileSide { get; }

    public int Columns { get; }

    public int Rows { get; }

    public int Count => Columns * Rows;

    /// <summary>Image pixels per pixel of a shift.</summary>
    public double Step => toGround.Scale;

    /// <summary>
    /// For each tile, the variance of its scores: from 0 if it is blank to 1 with the usual structure or more.
    /// </summary>
    public float[] Richness { get; }

    /// <summary>From the ground to the grid whose nodes are the tiles' centres.</summary>
    public AffineTransform ToTiles =>
        toGround
            .Inverse()
            .Then(AffineTransform.Scaling(1.0 / TileSide))
            .Then(AffineTransform.Translation(new(-0.5, -0.5)));

    /// <summary>Half of the side of a square with the volume's area, in tiles.</summary>
    private double Radius => Math.Sqrt(Count) / 2;

    /// <summary>Where a surface holds a shift.</summary>
    public static int IndexOf(int dx, int dy) => (dy + Reach) * Stride + dx + Reach;

    /// <summary>total(shift) += surface(shift + by). What runs off a row's end onto the next is only noise.</summary>
    public static void AddShifted(ReadOnlySpan<float> surface, Point2 by, Span<float> total)
    {
        int offset = (int)Math.Round(by.Y) * Stride + (int)Math.Round(by.X);
        if (Math.Abs(offset) < Size && Math.Abs(by.X) < Stride)
        {
            var target = total.Slice(Math.Max(0, -offset), Size - Math.Abs(offset));
            TensorPrimitives.Add(target, surface.Slice(Math.Max(0, offset), target.Length), target);
        }
    }

    /// <summary>A tile's place: zero in the middle of the volume, and about one at its rim.</summary>
    public Point2 PlaceOf(int tile) =>
        new Point2(tile % Columns - (Columns - 1) / 2.0, tile / Columns - (Rows - 1) / 2.0) / Radius;

    /// <summary>
    /// The transform of the ground that shifts each tile by middle + perX · place.X + perY · place.Y level pixels.
    /// </summary>
    public AffineTransform Correction(Point2 middle, Point2 perX, Point2 perY)
    {
        var x = perX / (Radius * TileSide);
        var y = perY / (Radius * TileSide);
        var centre = toGround.Apply(new Point2(Columns, Rows) * (TileSide / 2.0));
        return new AffineTransform(1 + x.X, y.X, middle.X * Step, x.Y, 1 + y.Y, middle.Y * Step).About(centre);
    }

    public Point2 CentreOf(int tile) =>
        toGround.Apply(new Point2(tile % Columns + 0.5, tile / Columns + 0.5) * TileSide);

    /// <summary>A tile's scores, row by row, from the shift (−Reach, −Reach) on.</summary>
    public Span<float> Surface(int tile) => surfaces.Row(tile);

    public void Dispose() => surfaces.Dispose();

    private static Plane Padded(Plane plane)
    {
        var padded = Plane.Filled(plane.Width + Stride, plane.Height + Side, 0);
        padded.Paste(plane, Reach, Reach);
        return padded;
    }

    /// <summary>
    /// surface(shift) = Σ reference(p) · image(p + shift). Each lane is one shift, so no sum runs across a vector.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static unsafe void Correlate(Plane[] reference, Plane[] padded, Window tile, Span<float> surface)
    {
        int lanes = Vector<float>.Count;
        int imageStride = padded[0].Width;
        int referenceStride = reference[0].Width;
        for (int channel = 0; channel < reference.Length; channel++)
        {
            fixed (
                float* weights = &reference[channel][tile.X, tile.Y],
                    image = &padded[channel][tile.X, tile.Y],
                    sums = surface
            )
            {
                for (int dy = 0; dy < Side; dy++)
                {
                    for (int dx = 0; dx < Stride; dx += 6 * lanes)
                    {
                        float* first = image + dy * imageStride + dx;
                        if (Vector.IsHardwareAccelerated && Stride % (6 * lanes) == 0)
                        {
                            AddSixVectors(
                                weights,
                                referenceStride,
                                first,
                                imageStride,
                                tile.Width,
                                sums + dy * Stride + dx
                            );
                        }
                        else
                        {
                            AddScalars(
                                weights,
                                referenceStride,
                                first,
                                imageStride,
                                tile.Width,
                                new(sums + dy * Stride + dx, Math.Min(6 * lanes, Stride - dx))
                            );
                        }
                    }
                }
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static unsafe void AddSixVectors(
        float* weights,
        int weightStride,
        float* image,
        int imageStride,
        int side,
        float* sums
    )
    {
        int lanes = Vector<float>.Count;
        var s0 = Vector.Load(sums);
        var s1 = Vector.Load(sums + lanes);
        var s2 = Vector.Load(sums + 2 * lanes);
        var s3 = Vector.Load(sums + 3 * lanes);
        var s4 = Vector.Load(sums + 4 * lanes);
        var s5 = Vector.Load(sums + 5 * lanes);
        for (int y = 0; y < side; y++, weights += weightStride, image += imageStride)
        {
            for (int x = 0; x < side; x++)
            {
                var weight = new Vector<float>(weights[x]);
                s0 = Vector.MultiplyAddEstimate(weight, Vector.Load(image + x), s0);
                s1 = Vector.MultiplyAddEstimate(weight, Vector.Load(image + x + lanes), s1);
                s2 = Vector.MultiplyAddEstimate(weight, Vector.Load(image + x + 2 * lanes), s2);
                s3 = Vector.MultiplyAddEstimate(weight, Vector.Load(image + x + 3 * lanes), s3);
                s4 = Vector.MultiplyAddEstimate(weight, Vector.Load(image + x + 4 * lanes), s4);
                s5 = Vector.MultiplyAddEstimate(weight, Vector.Load(image + x + 5 * lanes), s5);
            }
        }

        s0.Store(sums);
        s1.Store(sums + lanes);
        s2.Store(sums + 2 * lanes);
        s3.Store(sums + 3 * lanes);
        s4.Store(sums + 4 * lanes);
        s5.Store(sums + 5 * lanes);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static unsafe void AddScalars(
        float* weights,
        int weightStride,
        float* image,
        int imageStride,
        int side,
        Span<float> sums
    )
    {
        for (int shift = 0; shift < sums.Length; shift++)
        {
            float sum = 0;
            for (int y = 0; y < side; y++)
            {
                for (int x = 0; x < side; x++)
                {
                    sum += weights[y * weightStride + x] * image[y * imageStride + x + shift];
                }
            }

            sums[shift] += sum;
        }
    }
}
