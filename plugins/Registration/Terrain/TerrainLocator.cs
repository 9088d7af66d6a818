namespace GeoSarReg.Registering;

/// <summary>
/// Places an image together with the shift that a DEM's heights give it, starting from what a search on flat ground
/// came to.
/// </summary>
/// <remarks>
/// The best peaks are all refined alike, so that the losers show what chance makes of the two more unknowns.
/// </remarks>
internal sealed class TerrainLocator(Location flat, Dem dem, IToolContext context)
{
    /// <summary>
    /// The search runs on a level of about this side, in tiles so small that each has about one height.
    /// </summary>
    private const double SearchSide = 136;
    private const int TileSide = 4;

    /// <summary>
    /// This many different peaks are refined, and this many of the flat search's poses are searched around.
    /// </summary>
    private const int Entrants = 7,
        Finalists = 3,
        FlatPoses = 2;

    /// <summary>In level pixels, RMS: peaks nearer than this will converge.</summary>
    private const double SamePeak = 2.5;

    /// <summary>A peak this far behind a leader that is beyond all chance cannot catch up.</summary>
    private const double BeyondChance = 16,
        HopelessShare = 0.6;

    /// <summary>Shading is tried from this many directions, when the look is not known.</summary>
    private const int ShadingDirections = 8;

    /// <summary>
    /// In pixels, RMS: less relief than this is none, as in an image that is terrain-corrected already.
    /// </summary>
    private const double LeastRelief = 0.4;

    /// <summary>
    /// The shift with height must add this share to the evidence. Slopes that face the radar draw a match a little
    /// towards it even on an image with no such shift.
    /// </summary>
    private const double LeastGainShare = 0.06;

    private readonly Pairing pairing = flat.SearchRegion.Pairing;
    private readonly double step = flat.SearchRegion.Pairing.StepFor(SearchSide);

    /// <summary>The better of the flat location and the best one on hills.</summary>
    public Location Locate()
    {
        var entrants = Distinct(
            Starts().SelectMany(Search).OrderByDescending(peak => peak.Score),
            peak => peak.Start,
            Entrants
        );
        if (entrants is [{ Score: > BeyondChance } leader, ..])
        {
            entrants = [.. entrants.Where(entrant => entrant.Score > HopelessShare * leader.Score).Take(Finalists)];
        }

        var coarse = context
            .Scheduler.Map(entrants, entrant => Refine(entrant.Start, step))
            .OfType<DenseFit>()
            .OrderByDescending(fit => fit.Score);
        var finalists = Distinct(coarse, fit => new(fit.Grid, fit.Model), Finalists);
        var judged = context.Scheduler.Map(finalists, Finish).OrderByDescending(each => each.Score).ToList();
        if (judged.Count == 0)
        {
            return flat;
        }

        var best = judged[0];
        var rivals = judged
            .Where(other => Distance(best.Start, other.Start) > AcceptanceTest.Apart(best.Step))
            .Select(other => other.Score);
        using var overlay = best.Start.Grid.Draw(
            best.Start.Model.ToWholeImage(),
            best.Start.Grid.Whole(best.Step),
            best.Step
        );
        var evidence = AcceptanceTest.Judge(
            overlay,
            best.Step,
            best.Score,
            rivals.DefaultIfEmpty().Max(),
            variant: 0,
            allowed: true
        );
        var start = Rebased(best.Start, leastSpacing: 0);
        var level = AsLevelGround(start);
        if (flat.Evidence.Accepted && (level is not null || best.Score < flat.Evidence.Score * 0.9))
        {
            return flat;
        }

        if (!evidence.Accepted && !flat.Evidence.Accepted && evidence.Score < flat.Evidence.Score)
        {
            return flat;
        }

        return flat with
        {
            Best = new(level ?? start.Grid.Pose, [(best.Step, best.Score)]),
            Evidence = evidence.Accepted || !flat.Evidence.Accepted ? evidence : flat.Evidence,
            Bent = level is null ? start : null,
        };
    }

    /// <summary>The pose on level ground, if that does as well as the shift with height.</summary>
    private AffineTransform? AsLevelGround(BentPose placement)
    {
        var (grid, model) = placement;
        if (model.Terrain!.PerMetre.Length * model.Terrain.Heights.Deviation < LeastRelief)
        {
            return grid.Pose;
        }

        var matcher = new DenseMatcher(grid, context);
        var onHills = matcher.Fit(model, grid.SearchStep, rounds: 1);
        var level = matcher.Fit(new(model.Affine), grid.SearchStep, rounds: 2);
        return level?.Evidence * (1 + LeastGainShare) > onHills?.Evidence
            ? level!.Model.Affine.Inverse().Then(grid.Pose)
            : null;
    }

    /// <summary>The RMS distance between where two placements put the image, in its pixels.</summary>
    private static double Distance(BentPose a, BentPose b)
    {
        var toOther = a.Grid.Pose.Then(b.Grid.Pose.Inverse()).Then(b.Model.ToWholeImage());
        var own = a.Model.ToWholeImage();
        var probes = a.Grid.Pairing.Footprint.Points.Where((_, i) => i % 23 == 0);
        return ErrorSummary.Of(probes.Select(ground => (own.Apply(ground) - toOther.Apply(ground)).Length)).Rms;
    }

    private List<T> Distinct<T>(IEnumerable<T> ranked, Func<T, BentPose> poseOf, int most)
    {
        List<T> kept = [];
        foreach (var each in ranked.TakeWhile(_ => kept.Count < most))
        {
            if (kept.TrueForAll(other => Distance(poseOf(other), poseOf(each)) > SamePeak * step))
            {
                kept.Add(each);
            }
        }

        return kept;
    }

    /// <summary>The poses to search around, and whether each was fitted to the image.</summary>
    private IEnumerable<(AffineTransform Pose, bool IsFitted)> Starts()
    {
        var region = flat.SearchRegion;
        var poses = flat
            .Contenders.Select(contender => contender.Pose)
            .DefaultIfEmpty(flat.Best?.Pose)
            .OfType<AffineTransform>()
            .Where(region.Space.Allows);
        foreach (var pose in poses.Take(flat.Evidence.Accepted ? 1 : FlatPoses))
        {
            yield return (pose, true);
            if (!region.FromPrior)
            {
                yield return (region.BaseFor(pose), false);
            }
        }

        if (region.FromPrior)
        {
            var centre = pairing.Footprint.Centre;
            var shift = flat.Evidence.Accepted ? flat.Best!.Pose.Apply(centre) - centre : default;
            yield return (AffineTransform.Translation(shift), false);
        }
    }

    private IEnumerable<(BentPose Start, double Score)> Search((AffineTransform Pose, bool IsFitted) start)
    {
        var grid = new GroundGrid(pairing, start.Pose);
        double margin = ShiftVolume.Reach * step / 3;
        var heights = new HeightField(dem, grid, grid.Domain.Grow(2 * margin), step);
        var window = grid.Whole(step, margin);
        List<TerrainPeak> peaks = [];
        foreach (var (weights, isPlausible) in AreaGuesses(grid, window, start.IsFitted))
        {
            using var overlay = grid.Draw(AffineTransform.Identity, window, step, weights);
            using var volume = new ShiftVolume(overlay, GroundGrid.ToGround(window, step), TileSide, context.Scheduler);
            var search = new TerrainSearch(volume, heights, grid);
            peaks.AddRange(search.Run(absorbsTilt: true, isPlausible, context.Scheduler));
            if (!start.IsFitted)
            {
                // Georeferencing may be that of level ground, or have been fitted to control points on the slopes.
                peaks.AddRange(search.Run(absorbsTilt: false, isPlausible, context.Scheduler));
            }
        }

        return peaks.Select(peak =>
        {
            var perMetre = peak.Affine.ApplyInverse(peak.PerMetre) - peak.Affine.ApplyInverse(default);
            return (new BentPose(grid, new(peak.Affine, new(heights, perMetre))), peak.Score);
        });
    }

    /// <summary>
    /// How the sources' areas may explain each other before the place is known, and the looks that go with each guess.
    /// </summary>
    private IEnumerable<(AreaWeights Weights, Predicate<Look> IsPlausible)> AreaGuesses(
        GroundGrid grid,
        Window window,
        bool isFitted
    )
    {
        AreaWeights learned;
        using (var overlay = grid.Draw(AffineTransform.Identity, window, step))
        {
            learned = overlay.Weights;
        }

        float[] evenMix = Array.ConvertAll(learned.Image, _ => 1 / MathF.Sqrt(learned.Image.Length));
        if (pairing.Reference is ShadingSource { Backscatter: null })
        {
            const double Apart = 360.0 / ShadingDirections;
            return Enumerable
                .Range(0, ShadingDirections)
                .Select(i => i * Apart)
                .Select(azimuth =>
                {
                    var direction = new Look(45, azimuth).Direction;
                    return (
                        new AreaWeights(evenMix, [(float)direction.X, (float)direction.Y]),
                        (Predicate<Look>)(
                            look => Math.Abs(Math.IEEERemainder(look.AzimuthDegrees - azimuth, 360)) <= 0.7 * Apart
                        )
                    );
                });
        }

        if (flat.Evidence.Accepted)
        {
            return [(flat.Weights ?? flat.LearnWeights(), _ => true)];
        }

        var guess =
            pairing.Reference.Backscatter is { } known ? new AreaWeights(evenMix, known)
            : isFitted ? learned
            : learned with { Reference = new float[learned.Reference.Length] };
        return [(guess, _ => true)];
    }

    /// <summary>The same placement on a grid of its own, where its affine part is the identity.</summary>
    private BentPose Rebased(BentPose placement, double leastSpacing)
    {
        var affine = placement.Model.Affine;
        var perMetre = affine.Apply(placement.Model.Terrain!.PerMetre) - affine.Apply(default);
        return BentPose.OnTerrain(
            new(pairing, affine.Inverse().Then(placement.Grid.Pose)),
            dem,
            perMetre,
            leastSpacing
        );
    }

    private DenseFit? Refine(BentPose start, double on)
    {
        var own = Rebased(start, on);
        return new DenseMatcher(own.Grid, context).Fit(own.Model, on, rounds: 3);
    }

    /// <summary>Refines a finalist on a finer level too, and scores it on the better of the two.</summary>
    private (BentPose Start, double Step, double Score) Finish(DenseFit fit)
    {
        double finer = fit.Grid.SearchStep;
        var fine = finer < step ? Refine(new(fit.Grid, fit.Model), finer) ?? fit : fit;
        double[] steps = [.. new[] { step, finer, pairing.StepFor(Tournament.FinestSide) }.Distinct()];
        var scores = steps.Select(each => (Step: each, Score: Score(each)));
        var (bestStep, score) = scores.MaxBy(each => each.Score);
        return (new(fine.Grid, fine.Model), bestStep, score);

        double Score(double on)
        {
            using var overlay = fine.Grid.Draw(fine.Model.ToWholeImage(), fine.Grid.Whole(on), on);
            using var agreement = new Agreement(overlay);
            return agreement.Score;
        }
    }
}
