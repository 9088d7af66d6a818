using System.Numerics.Tensors;

namespace GeoSarReg.Registering;

/// <summary>
/// A part of the overlay cut into tiles, with how well each agrees at every shift within a wide reach.
/// </summary>
internal sealed class AuditPatch : IDisposable
{
    /// <summary>A tile's surface is five by five of the usual size.</summary>
    public const int Tile = 16,
        Spans = 5,
        Side = Spans * ShiftSurface.Span,
        Reach = Side / 2;

    /// <summary>What the border of a part costs for each tile's side, in a tile's standard deviations.</summary>
    private const float BorderCost = 2;

    private readonly StructureField image;
    private readonly float[][] surfaces;
    private readonly float[] variances,
        deviations;

    /// <param name="place">In level pixels, and whole tiles.</param>
    public AuditPatch(
        Pairing pairing,
        Transform pose,
        AreaWeights weights,
        Window place,
        double step,
        TileScheduler scheduler
    )
    {
        var drawn = place.Grow(Reach);
        int width = Fft2D.GoodSize(drawn.Width),
            height = Fft2D.GoodSize(drawn.Height);
        var toImage = AffineTransform.Translation(new(drawn.X, drawn.Y)).Then(AffineTransform.Scaling(step));
        image = new(pairing.Image.Draw(width, height, toImage));
        Overlay = new(image, pairing.ReferenceField(width, height, toImage.Then(pose)), weights);
        Tiles = [.. (place with { X = Reach, Y = Reach }).Tiles(Tile, Tile)];
        (Columns, Rows) = (place.Width / Tile, place.Height / Tile);
        surfaces = scheduler.Map(Tiles, tile =>
        {
            float[] surface = new float[Side * Side];
            ShiftSurface.CorrelateWide(Overlay.Image, Overlay.Reference, tile, Spans, surface, Side);
            return surface;
        });

        // Tiles with faint structure count for less.
        variances = Array.ConvertAll(surfaces, surface => TensorPrimitives.SumOfSquares(surface) / surface.Length);
        float usual = TensorPrimitives.SumOfSquares(variances) / (TensorPrimitives.Sum(variances) + 1e-20f) + 1e-6f;
        deviations = Array.ConvertAll(variances, variance => MathF.Sqrt(Math.Max(variance, usual)));
    }

    public Overlay Overlay { get; }

    /// <summary>In rows.</summary>
    public Window[] Tiles { get; }

    public int Columns { get; }

    public int Rows { get; }

    public bool HasData(int tile) => Overlay.HasData(Tiles[tile].X + Tile / 2, Tiles[tile].Y + Tile / 2);

    /// <summary>A tile's correlation at a shift within the reach, in its own standard deviations.</summary>
    public float Score(int tile, int dx, int dy) => surfaces[tile][(Reach + dy) * Side + Reach + dx] / deviations[tile];

    /// <summary>The same at any shift.</summary>
    public float FarScore(int tile, int dx, int dy)
    {
        var target = Tiles[tile].Offset(dx, dy).Intersect(Overlay.ImageValid.Bounds);
        float sum = 0;
        for (int y = target.Y; y < target.Bottom && !target.IsEmpty; y++)
        {
            for (int channel = 0; channel < Overlay.Image.Length; channel++)
            {
                sum += TensorPrimitives.Dot(
                    Overlay.Image[channel].Row(y - dy).Slice(target.X - dx, target.Width),
                    Overlay.Reference[channel].Row(y).Slice(target.X, target.Width)
                );
            }
        }

        return sum / deviations[tile];
    }

    /// <summary>
    /// From 0 for a tile that is blank in either source to 1 for one with the usual structure or more.
    /// </summary>
    public float Richness(int tile) => variances[tile] / (deviations[tile] * deviations[tile]);

    /// <summary>
    /// Labels with 1 the compact part whose tiles would score more by an alternative than as they lie.
    /// </summary>
    /// <returns>The labels, and what that part gains, in standard deviations.</returns>
    public (int[] Labels, double Gain) Part(Func<int, float> alternative)
    {
        float[] scores =
        [
            .. Enumerable.Range(0, Tiles.Length).SelectMany(tile => new[] { Score(tile, 0, 0), alternative(tile) }),
        ];
        int[] labels = new SemiGlobal(Columns, Rows, labels: 2, BorderCost).Solve(scores).Labels;
        return (
            labels,
            labels.Select((label, tile) => scores[2 * tile + label] - scores[2 * tile]).Sum()
                / Math.Sqrt(Math.Max(1, labels.Sum()))
        );
    }

    public void Dispose()
    {
        Overlay.Dispose();
        image.Dispose();
    }
}
