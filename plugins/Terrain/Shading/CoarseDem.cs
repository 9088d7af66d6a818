namespace GeoSarReg.Terrain;

/// <summary>What a coarse DEM's value stands for.</summary>
internal enum DemCells
{
    /// <summary>The mean height of the cell.</summary>
    Area,

    /// <summary>The height at its centre.</summary>
    Point,
}

/// <summary>A coarse DEM as seen from the image's grid.</summary>
internal sealed class CoarseDem
{
    private readonly Transform toCells;

    /// <param name="toCells">From the image's pixels to the DEM's.</param>
    public CoarseDem(IImage heights, Transform toCells, DemCells cells, int width, int height)
    {
        this.toCells = toCells;
        Cells = cells;
        Heights = heights;
        var box = toCells.Cover(new(0, 0, width, height));
        Used = Window.Covering(box.MinX, box.MinY, box.MaxX, box.MaxY).Intersect(heights.Bounds);
        Ratio = 1 / toCells.Linearise(new(width / 2.0, height / 2.0)).Scale;
        float[] taps = cells == DemCells.Area ? Sharpening((int)Math.Clamp(Math.Round(Ratio), 1, 64)) : [1];
        var rim = new Point2(Nodes.Rim, Nodes.Rim);
        Smooth = new WarpedImage(
            new Nodes(heights, taps),
            width,
            height,
            (x, y) => toCells.Apply(new(x, y)) + rim,
            Resampling.Cubic
        );
    }

    public IImage Heights { get; }

    /// <summary>The cells under the image.</summary>
    public Window Used { get; }

    public DemCells Cells { get; }

    /// <summary>Pixels along a cell's side.</summary>
    public double Ratio { get; }

    /// <summary>
    /// A cubic surface on the image's grid that has the DEM's values as its cell means, or passes through them.
    /// </summary>
    public IImage Smooth { get; }

    /// <summary>
    /// Numbers the sets of pixels in a window over which added detail must average to zero for the DEM to stay true:
    /// the pixels of a cell, or the few around its centre. A pixel in no set gets −1.
    /// </summary>
    public (int[] Labels, int Count) Constraints(Window window)
    {
        var local = toCells.Linearise(new(window.X + window.Width / 2.0, window.Y + window.Height / 2.0));
        var box = local.Cover(new(window.X, window.Y, window.Right, window.Bottom));
        var cells = Window.Covering(box.MinX, box.MinY, box.MaxX + 1, box.MaxY + 1);
        int[] labels = new int[window.Area];
        for (int i = 0; i < labels.Length; i++)
        {
            var at =
                local.Apply(new(window.X + i % window.Width + 0.5, window.Y + i / window.Width + 0.5))
                - new Point2(cells.X, cells.Y);
            bool counts =
                Cells == DemCells.Area || Math.Max(Math.Abs(at.X % 1 - 0.5), Math.Abs(at.Y % 1 - 0.5)) * Ratio < 0.51;
            labels[i] = counts ? (int)at.Y * cells.Width + (int)at.X : -1;
        }

        return (labels, (int)cells.Area);
    }

    /// <summary>
    /// The taps that undo the blur of averaging a cubic interpolant over this many pixels of a cell, from its frequency
    /// response.
    /// </summary>
    private static float[] Sharpening(int pixels)
    {
        const int Radius = 5;
        const int Frequencies = 64;
        float[] impulse = new float[5 * pixels];
        var spike = Plane.Generate(11, 5, (x, _) => x == 5 ? 1 : 0);
        double[] columns = [.. impulse.Select((_, i) => 3 + (i + 0.5) / pixels)];
        double[] rows = [.. impulse.Select(_ => 2.5)];
        new Resampler(Resampling.Cubic).Sample(spike, columns, rows, impulse);
        double[] blur = [.. impulse.Chunk(pixels).Select(cell => (double)cell.Average())];
        double[] taps = [.. Enumerable.Range(-Radius, 2 * Radius + 1).Select(InverseTap)];
        return [.. taps.Select(tap => (float)(tap / taps.Sum()))];

        double Response(int k) =>
            blur.Select((weight, j) => weight * Math.Cos(Math.Tau * k * (j - 2) / Frequencies)).Sum();

        double InverseTap(int tap) =>
            Enumerable.Range(0, Frequencies).Average(k => Math.Cos(Math.Tau * k * tap / Frequencies) / Response(k));
    }

    /// <summary>
    /// The values to interpolate between: the DEM continued straight on for a few cells past its edges and gaps, and
    /// sharpened if it holds means.
    /// </summary>
    private sealed class Nodes(IImage heights, float[] taps) : IImage
    {
        public const int Rim = 3;

        public int Width => heights.Width + 2 * Rim;

        public int Height => heights.Height + 2 * Rim;

        public int PlaneCount => 1;

        public Plane[] Read(Window window)
        {
            const int Halo = 4 * Rim;
            var plane = heights.Read(window.Offset(-Rim, -Rim).Grow(Halo))[0];
            for (int round = 0; round < 2 * Rim; round++)
            {
                Continue(plane, 1, 0);
                Continue(plane, 0, 1);
            }

            return [Convolution.Separable(plane, taps).Crop(new(Halo, Halo, window.Width, window.Height))];
        }

        private static void Continue(Plane plane, int dx, int dy)
        {
            using var before = plane.Crop(plane.Bounds.Grow(2));
            for (int y = 0; y < plane.Height; y++)
            {
                for (int x = 0; x < plane.Width; x++)
                {
                    for (int side = -1; side <= 1 && float.IsNaN(plane[x, y]); side += 2)
                    {
                        plane[x, y] =
                            2 * before[x + 2 + side * dx, y + 2 + side * dy]
                            - before[x + 2 + 2 * side * dx, y + 2 + 2 * side * dy];
                    }
                }
            }
        }
    }
}
