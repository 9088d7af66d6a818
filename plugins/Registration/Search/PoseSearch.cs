namespace GeoSarReg.Registering;

/// <summary>
/// One exhaustive pass: a small copy of the image, at every rotation and mirror, is correlated with the reference at
/// every scale and place.
/// </summary>
/// <remarks>
/// The image keeps its size and the reference is rescaled, so the image's spectra are made once. The reference is cut
/// into tiles, so memory does not grow with it, and a tile with nothing in it costs no transform. Mirrored and
/// upside-down poses are tried even when they are not allowed, as decoys.
/// </remarks>
internal sealed class PoseSearch(Pairing pairing, SearchPlan plan)
{
    /// <summary>Far more peaks than any tournament takes, which bounds memory on a large reference.</summary>
    private const int MostPeaksPerTile = 400;

    private readonly int margin = plan.Margin;
    private readonly int size = plan.TileSide;

    /// <summary>The poses of the peaks, best first. One peak may appear at several neighbouring poses.</summary>
    public IEnumerable<AffineTransform> Run(TileScheduler scheduler)
    {
        var templates = scheduler.Map(plan.Orientations, Template);
        int inner = size - 2 * margin;
        (double Scale, Window Positions)[] tiles =
        [
            .. plan.Scales.SelectMany(scale => plan.Positions(scale).Tiles(inner, inner).Select(tile => (scale, tile))),
        ];
        int done = 0;
        var peaks = scheduler.Map(tiles, tile =>
        {
            var found = Peaks(tile.Scale, tile.Positions, templates);
            lock (templates)
            {
                scheduler.Progress?.Invoke("Searching", (double)++done / tiles.Length);
            }

            return found;
        });
        Array.ForEach(templates, template => template.Dispose());
        return peaks.SelectMany(found => found).OrderByDescending(peak => peak.Score).Select(peak => peak.Pose);
    }

    /// <summary>
    /// Area evidence needs a sign before the place is known, so it is used only where the reference says what is bright
    /// to a radar.
    /// </summary>
    private PlaneSet Channels(StructureField field, float[]? areaWeights) =>
        pairing.Reference.Backscatter is null
            ? new(field.Cos, field.Sin)
            : new(field.Cos, field.Sin, field.Area(areaWeights));

    private PlaneSet Template(AffineTransform orientation)
    {
        int side = 2 * margin + 1;
        var toImage = AffineTransform
            .Translation(new(-side / 2.0, -side / 2.0))
            .Then(AffineTransform.Scaling(plan.Step))
            .Then(orientation.Inverse())
            .Then(AffineTransform.Translation(pairing.Footprint.Centre));
        using var field = new StructureField(pairing.Image.Draw(side, side, toImage));
        float[] evenMix = [.. field.Contrasts.Select(_ => 1 / MathF.Sqrt(field.Contrasts.Length))];
        using var channels = Channels(field, evenMix);
        return new([.. channels.Planes.Select(channel => SearchTile.Hartley(channel, margin, size))]);
    }

    private (AffineTransform Pose, float Score)[] Peaks(double scale, Window positions, PlaneSet[] templates)
    {
        var area = positions.Grow(margin);
        double pixel = plan.Step * scale;
        var toNominal = AffineTransform.Translation(new(area.X, area.Y)).Then(AffineTransform.Scaling(pixel));
        using var field = pairing.ReferenceField(area.Width, area.Height, toNominal);
        using var channels = Channels(field, pairing.Reference.Backscatter);
        using var tile = new SearchTile(channels.Planes, margin, size, (int)(pairing.Footprint.Side / plan.Step));
        if (tile.IsEmpty)
        {
            return [];
        }

        List<(AffineTransform Orientation, SearchPeak Peak)> found = [];
        foreach (var (template, orientation) in templates.Zip(plan.Orientations))
        {
            found.AddRange(tile.Correlate(template.Planes).Select(peak => (orientation, peak)));
        }

        var best = found.OrderByDescending(each => each.Peak.Score).Take(MostPeaksPerTile);
        return [.. best.Select(each => (Pose(each.Orientation, each.Peak), each.Peak.Score))];

        AffineTransform Pose(AffineTransform orientation, SearchPeak peak)
        {
            var centre = new Point2(positions.X + peak.X + 0.5, positions.Y + peak.Y + 0.5) * pixel;
            return AffineTransform
                .Translation(-pairing.Footprint.Centre)
                .Then(orientation)
                .Then(AffineTransform.Scaling(peak.Turned ? -scale : scale))
                .Then(AffineTransform.Translation(centre));
        }
    }
}
