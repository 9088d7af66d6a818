namespace GeoSarReg.Terrain;

/// <summary>
/// Caparrini, Seidel and Datcu's joint estimate of finer heights, the covers' backscatter, and which cover is where.
/// </summary>
/// <remarks>
/// The covers are estimated once, on tiles spread over the image, so that all tiles share them and join without seams.
/// </remarks>
internal sealed class ShadingModel(IImage intensity, CoarseDem dem, FractalPrior prior, Slopes slopes, double looks)
{
    /// <summary>The planes of <see cref="Solved"/>.</summary>
    public const int HeightPlane = 0;
    public const int ClassPlane = 1;
    public const int HiddenPlane = 2;
    public const int FlattenedPlane = 3;

    private const int Steps = 3;
    private const int CoverRounds = 4;
    private const int SampleSide = 256;
    private const int SamplesPerSide = 3;

    /// <summary>Detail is tied down in every cell, so its influence dies out within this many of them.</summary>
    private const int HaloCells = 6;

    /// <summary>The mean squared Laplacian of the smooth surface, against which local roughness is measured.</summary>
    private double usualCurvature = 1;

    private int Halo => (int)Math.Clamp(HaloCells * dem.Ratio, 32, 256) / 8 * 8;

    /// <summary>The side of the tiles that <see cref="Solved"/> is to be read in.</summary>
    public int TileSide => Fft2D.GoodSize(12 * Halo) - 2 * Halo;

    /// <summary>
    /// The covers from darkest to brightest, by turns with the segmentation. Null when no pixel can be used.
    /// </summary>
    public Cover[]? Covers(int classes, TileScheduler scheduler)
    {
        int across = Math.Min(SamplesPerSide, (intensity.Width + SampleSide - 1) / SampleSide);
        int down = Math.Min(SamplesPerSide, (intensity.Height + SampleSide - 1) / SampleSide);
        var samples = scheduler.Map([.. new Window(0, 0, across, down).Tiles(1, 1)], at =>
        {
            int left = (2 * at.X + 1) * intensity.Width / (2 * across) - SampleSide / 2;
            int top = (2 * at.Y + 1) * intensity.Height / (2 * down) - SampleSide / 2;
            var (heights, seen, _) = Read(new(left, top, SampleSide, SampleSide));
            return (
                Seen: seen,
                Cosines: slopes.Cosines(heights),
                Curvatures: DetailSolver.Laplacian(heights).Values.ToArray()
            );
        });
        var curvatures = samples.SelectMany(sample => sample.Curvatures).Where(value => value != 0);
        usualCurvature = curvatures.DefaultIfEmpty(1e-4f).Average(value => (double)value * value);

        // The smooth surface's slopes are the expectation of the true ones, so a regression on them is unbiased, where
        // one on fitted detail would follow the speckle.
        var covers = Start(samples, classes);
        for (int round = 0; round < CoverRounds && covers is not null; round++)
        {
            var bins = new (double Count, double Cosines, double Intensities)[classes * Cover.Bins];
            int[][] segmentations = scheduler.Map(samples, sample =>
                Segmentation.Of(sample.Seen, sample.Cosines, covers, looks)
            );
            foreach (var ((seen, cosines, _), labels) in samples.Zip(segmentations))
            {
                for (int i = 0; i < labels.Length; i++)
                {
                    if (seen.Values[i] >= 0 && cosines.Values[i] > 0)
                    {
                        ref var bin = ref bins[labels[i] * Cover.Bins + Cover.BinOf(cosines.Values[i])];
                        bin = (bin.Count + 1, bin.Cosines + cosines.Values[i], bin.Intensities + seen.Values[i]);
                    }
                }
            }

            var fitted = bins.Chunk(Cover.Bins)
                .Zip(covers, (own, old) => own.Any(bin => bin.Intensities > 0) ? Cover.Fit(own, looks) : old);
            covers = [.. fitted.OrderBy(cover => cover.Mean(slopes.LevelCosine))];
        }

        return covers;
    }

    /// <summary>
    /// Heights, classes from 1, the layover and shadow flags, and the intensity that level ground would have returned.
    /// </summary>
    public IImage Solved(Cover[] covers) => new View(intensity, window => Solve(window, covers));

    /// <summary>
    /// Lambertian covers whose brightnesses are evenly spaced quantiles of the local mean, with the slopes taken out.
    /// </summary>
    private static Cover[]? Start((Plane Seen, Plane Cosines, float[] Curvatures)[] samples, int classes)
    {
        float[] levels = [.. samples.SelectMany(sample => LocalLevels(sample.Seen, sample.Cosines)).Order()];
        if (levels.Length == 0)
        {
            return null;
        }

        int tail = levels.Length / 20;
        double darkest = Math.Log(levels[tail]);
        double brightest = Math.Log(levels[^(1 + tail)]);
        return
        [
            .. Enumerable
                .Range(0, classes)
                .Select(k => Math.Exp(double.Lerp(darkest, brightest, (k + 0.5) / classes)))
                .Select(level => Cover.Usual with { A = level, B = level * Cover.Usual.B }),
        ];
    }

    /// <summary>The local mean intensity with the slopes taken out, at every fifth pixel.</summary>
    private static IEnumerable<float> LocalLevels(Plane seen, Plane cosines)
    {
        var flattened = Plane.Generate(SampleSide, SampleSide, (x, y) =>
            cosines[x, y] > 0 ? seen[x, y] / (float)Cover.Usual.Mean(cosines[x, y]) : float.NaN
        );
        var means = Convolution.SkippingGaps(flattened, Convolution.Gaussian(3));
        return means.Values.ToArray().Where((value, i) => i % 5 == 0 && value > 0);
    }

    /// <summary>The smooth surface, the intensity where it can be used, and the flags.</summary>
    private (Plane Heights, Plane Seen, Plane Hidden) Read(Window window)
    {
        using var wide = dem.Smooth.Read(window.Grow(Slopes.Reach))[0];
        var inner = window with { X = Slopes.Reach, Y = Slopes.Reach };
        using var flags = slopes.Hidden(wide);
        Plane heights = wide.Crop(inner);
        Plane hidden = flags.Crop(inner);
        Plane seen = intensity.Read(window)[0];
        for (int i = 0; i < seen.Values.Length; i++)
        {
            seen.Values[i] = hidden.Values[i] == 0 ? seen.Values[i] : float.NaN;
        }

        return (heights, seen, hidden);
    }

    private Plane[] Solve(Window tile, Cover[] covers)
    {
        var window = tile.Grow(Halo) with
        {
            Width = Fft2D.GoodSize(tile.Width + 2 * Halo),
            Height = Fft2D.GoodSize(tile.Height + 2 * Halo),
        };
        var (smooth, seen, hidden) = Read(window);
        using var inputs = new PlaneSet(smooth, seen, hidden);
        using var solver = new DetailSolver(smooth, dem.Constraints(window), dem.Ratio, prior, usualCurvature, slopes);
        int[] labels = Segment(smooth);
        for (int step = 0; step < Steps; step++)
        {
            solver.Step(seen, labels, covers, looks);
            if (step == 0)
            {
                labels = Segment(solver.Heights);
            }
        }

        using var cosines = slopes.Cosines(solver.Heights);

        double[] level = [.. covers.Select(cover => cover.Mean(slopes.LevelCosine))];
        return
        [
            Part((x, y) => solver.Heights[x, y]),
            Part((x, y) => float.IsNaN(seen[x, y]) && hidden[x, y] == 0 ? float.NaN : labels[y * window.Width + x] + 1),
            Part((x, y) => hidden[x, y]),
            Part(Flattened),
        ];

        int[] Segment(Plane heights)
        {
            using var angles = slopes.Cosines(heights);
            return Segmentation.Of(seen, angles, covers, looks);
        }

        float Flattened(int x, int y)
        {
            int label = labels[y * window.Width + x];
            return float.IsNaN(cosines[x, y])
                ? seen[x, y]
                : (float)(seen[x, y] * level[label] / covers[label].Mean(cosines[x, y]));
        }

        Plane Part(Func<int, int, float> at) =>
            Plane.Generate(tile.Width, tile.Height, (x, y) =>
                float.IsNaN(smooth[x + Halo, y + Halo]) ? float.NaN : at(x + Halo, y + Halo)
            );
    }

    /// <summary>
    /// Unlike other images, its values depend very slightly on the window, so it is read once and in tiles of one size.
    /// </summary>
    private sealed class View(IImage like, Func<Window, Plane[]> solve) : IImage
    {
        public int Width => like.Width;

        public int Height => like.Height;

        public int PlaneCount => 4;

        public Plane[] Read(Window window) => Clipped.Read(this, window, solve);
    }
}
