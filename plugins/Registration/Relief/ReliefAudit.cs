using System.Numerics.Tensors;

namespace GeoSarReg.Registering;

/// <summary>How far relief displaces the image from where a transform puts it, in image pixels.</summary>
/// <param name="Shifts">The displacement of each tile that was looked at.</param>
internal sealed record Displacement(double Rms, double[] Shifts)
{
    public static Displacement None { get; } = new(0, [0]);

    public double ShareBeyond(double pixels) => (double)Shifts.Count(shift => shift > pixels) / Shifts.Length;
}

/// <summary>Looks for hills that have carried parts of the image out of the tie points' short reach, where no residual can show them.</summary>
/// <remarks>
/// Relief displaces a radar image along one direction, and smoothly. So each direction is tried for the smooth field of
/// displacements that agrees best. What the direction square to the best one finds is chance, and is taken off.
/// </remarks>
internal static class ReliefAudit
{
    /// <summary>A tile's surface is five by five of the usual size.</summary>
    private const int Blocks = 5, Side = Blocks * ShiftSurface.Span, Reach = Side / 2, Tile = 16, Directions = 12;

    /// <summary>The footprint is drawn this many pixels across, but at no more than so many times the finest step, or small hills would vanish.</summary>
    private const double LevelSide = 256, CoarsestStep = 3;

    /// <summary>A scene that is larger than these patches together is sampled by them.</summary>
    private const int PatchCount = 9, PatchSide = 192;

    /// <summary>What a pixel of displacement costs, in standard deviations of a tile's correlation. It keeps blank ground in place.</summary>
    private const float ShiftCost = 0.02f;

    /// <summary>In level pixels, RMS: what flat ground shows, from whole-pixel shifts and speckle.</summary>
    private const double Noise = 0.5;

    /// <summary>In pixels of the coarser source, RMS: the tie points see less than this themselves, and more surely.</summary>
    private const double LeastRelief = 1;

    /// <summary>By how much the best direction must outscore the one square to it, over the root of the number of tiles. Speckle reaches about this, and hills 2 to 9.</summary>
    private const double LeastLead = 1;

    /// <param name="pose">From image pixels to nominal ones.</param>
    /// <param name="leastStep">The finest step that has signal.</param>
    public static Displacement Measure(Pairing pairing, Transform pose, AreaWeights weights, double leastStep, TileScheduler scheduler)
    {
        double step = Math.Max(leastStep, Math.Min(pairing.StepFor(LevelSide), CoarsestStep * pairing.FinestStep));
        var patches = scheduler.Map([.. Places(pairing.Footprint, step)], place => Draw(pairing, pose, weights, place, step));
        var tiles = Array.ConvertAll(patches, patch => Correlate(patch, scheduler));
        var fields = scheduler.Map([.. Enumerable.Range(0, Directions)], direction => Along(tiles, Math.PI * direction / Directions));
        int best = Enumerable.Range(0, Directions).MaxBy(direction => fields[direction].Score);
        var ((score, shifts), across) = (fields[best], fields[(best + Directions / 2) % Directions]);
        double excess = (TensorPrimitives.SumOfSquares<double>(shifts) - TensorPrimitives.SumOfSquares<double>(across.Shifts)) / shifts.Length - Noise * Noise;
        double rms = Math.Sqrt(Math.Max(0, excess)) * step;
        bool isReal = rms >= LeastRelief * pairing.FinestStep && score - across.Score >= LeastLead * Math.Sqrt(shifts.Length);
        return isReal ? new(rms, [.. shifts.Select(shift => shift * step)]) : Displacement.None;
    }

    /// <summary>In level pixels.</summary>
    private static IEnumerable<Window> Places(Footprint footprint, double step)
    {
        var bounds = footprint.Bounds;
        var whole = Window.Covering(bounds.MinX / step, bounds.MinY / step, bounds.MaxX / step, bounds.MaxY / step);
        return whole.Area <= PatchCount * PatchSide * PatchSide
            ? [whole with { Width = WholeTiles(whole.Width), Height = WholeTiles(whole.Height) }]
            : footprint.Scattered().Take(PatchCount).Select(centre => new Window((int)(centre.X / step), (int)(centre.Y / step), 0, 0).Grow(PatchSide / 2));

        static int WholeTiles(int length) => Math.Max(1, (length + Tile / 2) / Tile) * Tile;
    }

    private static (StructureField Image, Overlay Overlay) Draw(Pairing pairing, Transform pose, AreaWeights weights, Window place, double step)
    {
        var drawn = place.Grow(Reach);
        var toImage = AffineTransform.Translation(new(drawn.X, drawn.Y)).Then(AffineTransform.Scaling(step));
        var image = new StructureField(pairing.Image.Draw(drawn.Width, drawn.Height, toImage));
        return (image, new(image, pairing.ReferenceField(drawn.Width, drawn.Height, toImage.Then(pose)), weights));
    }

    /// <summary>Each tile's correlation at every shift, in its own standard deviations. Tiles with faint structure count for less. Releases the patch.</summary>
    private static Tiles Correlate((StructureField Image, Overlay Overlay) patch, TileScheduler scheduler)
    {
        var (overlay, inner) = (patch.Overlay, patch.Overlay.ImageValid.Bounds.Grow(-Reach));
        Window[] windows = [.. inner.Tiles(Tile, Tile)];
        float[][] surfaces = scheduler.Map(windows, window =>
        {
            float[] surface = new float[Side * Side];
            ShiftSurface.CorrelateWide(overlay.Image, overlay.Reference, window, Blocks, surface, Side);
            return surface;
        });
        bool[] hasData = Array.ConvertAll(windows, window => overlay.HasData(window.X + Tile / 2, window.Y + Tile / 2));
        overlay.Release();
        patch.Image.Release();

        float[] variances = Array.ConvertAll(surfaces, surface => TensorPrimitives.SumOfSquares(surface) / surface.Length);
        float usual = TensorPrimitives.SumOfSquares(variances) / (TensorPrimitives.Sum(variances) + 1e-20f) + 1e-6f;
        foreach (var (surface, variance) in surfaces.Zip(variances))
        {
            TensorPrimitives.Divide(surface, MathF.Sqrt(Math.Max(variance, usual)), surface);
        }

        return new(surfaces, hasData, inner.Width / Tile);
    }

    /// <summary>The size of the displacement along one direction for each tile that has data, and how well that field agrees.</summary>
    private static (double Score, double[] Shifts) Along(Tiles[] patches, double angle)
    {
        var (sin, cos) = Math.SinCos(angle);
        int[] line = [.. Enumerable.Range(-Reach, Side).Select(shift => (Reach + (int)Math.Round(shift * sin)) * Side + Reach + (int)Math.Round(shift * cos))];
        var (score, shifts) = (0.0, new List<double>());
        foreach (var (surfaces, hasData, columns) in patches)
        {
            float[] scores = new float[surfaces.Length * Side];
            for (int i = 0; i < scores.Length; i++)
            {
                scores[i] = surfaces[i / Side][line[i % Side]] - ShiftCost * Math.Abs(i % Side - Reach);
            }

            var (labels, total) = new SemiGlobal(columns, surfaces.Length / columns, Side).Solve(scores);
            score += total;
            shifts.AddRange(labels.Where((_, i) => hasData[i]).Select(label => (double)Math.Abs(label - Reach)));
        }

        return (score, [.. shifts]);
    }

    private sealed record Tiles(float[][] Surfaces, bool[] HasData, int Columns);
}
