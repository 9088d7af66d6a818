using System.Numerics.Tensors;

namespace GeoSarReg.Radar;

/// <summary>
/// Measures an image's offsets against the brightness that the DEM predicts, in patches of the image's own geometry.
/// </summary>
/// <remarks>
/// The patches do not overlap, so each is a witness of its own: an offset is believed when their sum has one clear peak
/// and enough of them find it alone.
/// </remarks>
internal static class ShadingMatch
{
    private const int LeastSide = 32,
        MostSide = 192,
        PatchesAcross = 6,
        MostAcross = 10;

    /// <summary>
    /// Both images are reduced until a cell of the DEM is about this many pixels, since finer detail is only speckle.
    /// </summary>
    private const double PixelsPerCell = 3;

    /// <summary>
    /// Changes of brightness over more pixels than this are taken out, since they are mostly land cover.
    /// </summary>
    private const double Smoothing = 4;

    /// <summary>
    /// Detail is clipped at this many times its RMS, so that a lake or a town does not outvote the slopes around it.
    /// </summary>
    private const double Clip = 2;

    /// <summary>
    /// Added before the logarithm, as a share of the median, so that shadow and calm water look alike and do not
    /// dominate.
    /// </summary>
    private const float Floor = 0.1f;

    /// <summary>
    /// In nepers, which is 0.1 dB: ground that varies less shows no relief that speckle would not drown.
    /// </summary>
    private const double LeastRelief = 0.023;

    /// <summary>An image that varies less, in nepers, is constant but for rounding.</summary>
    private const double LeastDetail = 1e-4;

    /// <summary>Chance reaches about 4 deviations on a surface of ten thousand shifts.</summary>
    private const double LeastScore = 8,
        LeastRatio = 1.5;

    /// <summary>A patch agrees within this many reduced pixels, which one in three hundred does by chance.</summary>
    private const double Agreement = 3;

    /// <summary>A patch contradicts if it peaks elsewhere, this many deviations above the best of chance.</summary>
    private const double Contradiction = 2.5;

    private const int FewestAgreeing = 5;
    private const double LeastAgreeingShare = 0.25,
        MostContradictingPerAgreeing = 0.25;

    /// <summary>No residual can show an error that all patches share. In reduced pixels.</summary>
    private const double SharedError = 0.1;

    /// <param name="radius">How far to search, in the image's pixels.</param>
    /// <param name="mostError">The error that the user accepts. Patches that are no further apart agree.</param>
    public static BiasEstimate Measure(
        IImage intensity,
        Swath swath,
        Dem dem,
        double radius,
        double mostError,
        IToolContext context
    )
    {
        var (columns, rows) = (Factor(swath.Spacing.X), Factor(swath.Spacing.Y));
        ReducedImage image = new(intensity, columns, rows),
            predicted = new(LitArea.Of(swath, dem), columns, rows);
        var shown = swath.Showing(dem.Covered.Grid(9).Select(dem.ToLonLat), dem.Level, dem.Level);
        int reach = (int)Math.Ceiling(radius / Math.Min(columns, rows)) + 2;
        var windows = Windows(new(shown.X / columns, shown.Y / rows, shown.Width / columns, shown.Height / rows));
        Patch[] patches =
        [
            .. context.Scheduler.Map(windows, window => Correlate(predicted, image, window, reach)).OfType<Patch>(),
        ];
        if (patches.Length < FewestAgreeing)
        {
            return BiasEstimate.Refused(
                "the ground is too flat or too small, or the image is blank there: "
                    + $"{patches.Length} patches of the image have both relief and data, and {FewestAgreeing} "
                    + "are needed"
            );
        }

        var sum = Correlation.Sum([.. patches.Select(patch => patch.Fit)], FewestAgreeing);
        var peaks = sum.Peaks();
        var (shift, score) = peaks.FirstOrDefault();

        double rival = peaks.Skip(1).FirstOrDefault(peak => !((peak.Shift - shift).Length <= Agreement)).Score;

        // A hollow as deep as the peak is the flank of a better peak beyond the search.
        double required = Math.Max(Math.Max(LeastScore, sum.Hollow), LeastRatio * rival);
        var votes = patches.Where(patch => patch.Fit.CanJudge(shift)).Select(VoteOf).ToList();
        var agreeing = votes.FindAll(vote => vote.Agrees);

        // The best of n normal scores is about √(2 ln n).
        double bestOfChance = Math.Sqrt(4 * Math.Log(2 * reach + 1));
        int contradicting = votes.Count(vote =>
            !vote.Agrees && vote.Shift.IsFinite && vote.Score >= bestOfChance + Contradiction
        );
        votes.ForEach(vote =>
            context.Trace($"the patch at {Enlarged(vote.Centre)} scores {vote.Score:F1} at {Enlarged(vote.Shift)}")
        );

        string figures =
            $"it scores {score:F1}, the best other offset {rival:F1}, and {required:F1} is needed; "
            + $"{agreeing.Count} of {votes.Count} patches agree";
        string? fault =
            !(score >= required) || !shift.IsFinite
                ? $"no offset within {radius} px makes the image show the DEM's relief clearly"
            : agreeing.Count < Math.Max(FewestAgreeing, LeastAgreeingShare * votes.Count)
                ? "too few parts of the image show the DEM's relief by themselves"
            : contradicting > MostContradictingPerAgreeing * agreeing.Count
                ? $"{contradicting} patches clearly need other offsets, so the orbit or the DEM is distorted"
            : null;
        var evidence = new Evidence(
            fault is null,
            score,
            rival,
            required,
            $"{fault ?? "one offset stands out"}: {figures}"
        );
        if (fault is not null)
        {
            return new(evidence, [], 0);
        }

        var trend = Trend(
            [.. agreeing.Select(vote => new Correspondence(vote.Centre, vote.Centre + vote.Shift))],
            new(0, 0, image.Width, image.Height)
        );
        double scatter = ErrorSummary.Of(agreeing.Select(vote => (vote.Shift - shift).Length)).Rms;
        var samples = votes
            .Where(vote => vote.Shift.IsFinite)
            .Select(vote => new OffsetSample(
                Enlarged(vote.Centre),
                Enlarged(vote.Shift),
                Enlarged(trend.Apply(vote.Centre) - vote.Centre),
                vote.Agrees
            ));
        return new(
            evidence,
            [.. samples],
            double.Hypot(scatter / Math.Sqrt(agreeing.Count), SharedError) * Math.Max(columns, rows)
        );

        int Factor(double spacing) => (int)Math.Clamp(Math.Round(dem.CellSize / PixelsPerCell / spacing), 1, 64);

        Point2 Enlarged(Point2 reduced) => new(reduced.X * columns, reduced.Y * rows);

        Vote VoteOf(Patch patch)
        {
            var own = patch.Fit.Peaks().FirstOrDefault();
            var miss = own.Shift - shift;
            return new(
                patch.Centre,
                own.Shift,
                own.Score,
                own.Score > 0 && (miss.Length <= Agreement || Enlarged(miss).Length <= mostError)
            );
        }
    }

    private static Transform Trend(Correspondence[] pairs, Box image)
    {
        try
        {
            return Fit.LeastSquares(Model.Affine, pairs, image).Transform;
        }
        catch (FitException)
        {
            // The patches lie on one line.
            return Fit.LeastSquares(Model.Similarity, pairs, image).Transform;
        }
    }

    private static Window[] Windows(Window area)
    {
        int side = (int)Math.Clamp(Math.Sqrt(area.Area) / PatchesAcross, LeastSide, MostSide);
        var (across, down) = (Math.Min(MostAcross, area.Width / side), Math.Min(MostAcross, area.Height / side));
        return
        [
            .. Enumerable
                .Range(0, across * down)
                .Select(i => new Window(
                    area.X + (int)((i % across + 0.5) * area.Width / across) - side / 2,
                    area.Y + (int)((i / across + 0.5) * area.Height / down) - side / 2,
                    side,
                    side
                )),
        ];
    }

    /// <summary>Null where the DEM shows no relief or the image no detail.</summary>
    private static Patch? Correlate(IImage predicted, IImage image, Window window, int reach)
    {
        var (relief, reliefRms) = Detail(predicted, window, leastShare: 0.5);
        if (!(reliefRms > LeastRelief))
        {
            return null;
        }

        var (area, areaRms) = Detail(image, window.Grow(reach), leastShare: 0);
        if (!(areaRms > LeastDetail))
        {
            return null;
        }

        var fit = Correlation.Of(relief, area);
        return fit.Deviation > 0 ? new(new(window.X + window.Width / 2.0, window.Y + window.Height / 2.0), fit) : null;
    }

    /// <summary>
    /// The logarithm less its local mean, with zero for no data, and its RMS. That is zero if too little has data.
    /// </summary>
    private static (Plane Detail, double Rms) Detail(IImage source, Window window, double leastShare)
    {
        float[] taps = Convolution.Gaussian(Smoothing);
        int halo = taps.Length / 2;
        var planes = source.Read(window.Grow(halo));
        var (plane, inner) = (planes[0], new Window(halo, halo, window.Width, window.Height));
        float[] data = Array.FindAll(plane.Crop(inner).Values.ToArray(), value => value >= 0);
        Array.Sort(data);
        if (data.Length <= leastShare * window.Area || data[data.Length / 2] == 0)
        {
            return (plane, 0);
        }

        foreach (ref float value in plane.Values)
        {
            value = MathF.Log(MathF.Max(value, 0) + Floor * data[data.Length / 2]);
        }

        var smooth = Convolution.SkippingGaps(plane, taps);
        var detail = Plane.Generate(window.Width, window.Height, (x, y) =>
        {
            float value = plane[x + halo, y + halo] - smooth[x + halo, y + halo];
            return float.IsNaN(value) ? 0 : value;
        });
        Plane.ReleaseAll([smooth, .. planes]);
        float rms = TensorPrimitives.Norm(detail.Values) / MathF.Sqrt(data.Length);
        TensorPrimitives.Clamp(detail.Values, -(float)Clip * rms, (float)Clip * rms, detail.Values);
        return (detail, rms);
    }

    /// <summary>Positions and shifts here are in reduced pixels.</summary>
    private sealed record Patch(Point2 Centre, Correlation Fit);

    /// <summary>The best shift of a patch by itself, and whether it is that of all together.</summary>
    private sealed record Vote(Point2 Centre, Point2 Shift, double Score, bool Agrees);
}
