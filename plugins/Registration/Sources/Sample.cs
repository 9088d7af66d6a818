namespace GeoSarReg.Registering;

/// <summary>Pixels from all over a raster, few enough to sort: what toning and the search for a blank border need to know.</summary>
internal sealed class Sample
{
    /// <summary>An image up to this many pixels is sampled on one grid; a larger one in patches, so that little of its file is read.</summary>
    private const long WholeUpTo = 4_000_000;

    private const int PatchesPerSide = 12, PatchSide = 32, GridPoints = 40_000;

    private readonly Window window;

    public Sample(IImage image, Window window)
    {
        this.window = window;
        bool whole = window.Area <= WholeUpTo;
        Step = whole ? Math.Max(1, (int)Math.Sqrt(window.Area / GridPoints)) : 2;
        var patches = whole ? window.Tiles(window.Width, 32 * Step) : new Box(window.X, window.Y, window.Right - PatchSide, window.Bottom - PatchSide)
            .Grid(PatchesPerSide).Select(corner => new Window((int)corner.X, (int)corner.Y, PatchSide, PatchSide));
        List<float>[] values = [.. Enumerable.Range(0, image.PlaneCount).Select(_ => new List<float>())];
        int equalNeighbours = 0;
        foreach (var patch in patches)
        {
            var planes = image.Read(patch);
            for (int y = 0; y < patch.Height; y += Step)
            {
                for (int x = 0; x + 1 < patch.Width; x += Step)
                {
                    if (!float.IsNaN(planes[0][x, y]))
                    {
                        equalNeighbours += planes[0][x, y] == planes[0][x + 1, y] ? 1 : 0;
                        Positions.Add(new(patch.X - window.X + x + 0.5, patch.Y - window.Y + y + 0.5));
                        for (int i = 0; i < planes.Length; i++)
                        {
                            values[i].Add(planes[i][x, y]);
                        }
                    }
                }
            }

            Plane.ReleaseAll(planes);
        }

        (Planes, Flatness) = ([.. values.Select(list => list.ToArray())], equalNeighbours / Math.Max(1.0, Positions.Count));
    }

    /// <summary>For each plane, its value at each position.</summary>
    public float[][] Planes { get; }

    /// <summary>The sampled pixels that have data, relative to the window.</summary>
    public List<Point2> Positions { get; } = [];

    /// <summary>The distance between neighbouring samples.</summary>
    public int Step { get; }

    /// <summary>The share of pixels that equal their right-hand neighbour.</summary>
    public double Flatness { get; }

    /// <summary>The number of the patch nearest to a position in the window, for an image that is sampled in patches.</summary>
    public int PatchAt(Point2 position) =>
        (int)Math.Round(position.Y / window.Height * (PatchesPerSide - 1)) * PatchesPerSide + (int)Math.Round(position.X / window.Width * (PatchesPerSide - 1));
}
