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

    private readonly int margin = plan.Margin,
        size = plan.TileSide;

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
        Array.ForEach(templates, template => Plane.ReleaseAll(template));
        return peaks.SelectMany(found => found).OrderByDescending(peak => peak.Score).Select(peak => peak.Pose);
    }

    /// <summary>
    /// Area evidence needs a sign before the place is known, so it is used only where the reference says what is bright
    /// to a radar.
    /// </summary>
    private T[] FromChannels<T>(StructureField field, float[]? areaWeights, Func<Plane[], T[]> use)
    {
        Plane[] channels = pairing.Reference.Backscatter is null
            ? [field.Cos, field.Sin]
            : [field.Cos, field.Sin, field.Area(areaWeights)];
        var result = use(channels);
        Plane.ReleaseAll(channels);
        field.Release();
        return result;
    }

    private Plane[] Template(AffineTransform orientation)
    {
        int side = 2 * margin + 1;
        var toImage = AffineTransform
            .Translation(new(-side / 2.0, -side / 2.0))
            .Then(AffineTransform.Scaling(plan.Step))
            .Then(orientation.Inverse())
            .Then(AffineTransform.Translation(pairing.Footprint.Centre));
        var field = new StructureField(pairing.Image.Draw(side, side, toImage));
        float[] evenMix = [.. field.Contrasts.Select(_ => 1 / MathF.Sqrt(field.Contrasts.Length))];
        return FromChannels<Plane>(field, evenMix, channels =>
            [.. channels.Select(channel => SearchTile.Hartley(channel, margin, size))]
        );
    }

    private (AffineTransform Pose, float Score)[] Peaks(double scale, Window positions, Plane[][] templates)
    {
        var area = positions.Grow(margin);
        var field = pairing.ReferenceField(
            area.Width,
            area.Height,
            AffineTransform.Translation(new(area.X, area.Y)).Then(AffineTransform.Scaling(plan.Step * scale))
        );
        return FromChannels(field, pairing.Reference.Backscatter, channels =>
        {
            var tile = new SearchTile(channels, margin, size, (int)(pairing.Footprint.Side / plan.Step));
            var peaks = templates
                .Zip(plan.Orientations)
                .Where(_ => !tile.IsEmpty)
                .SelectMany(each => tile.Correlate(each.First).Select(peak => (Orientation: each.Second, Peak: peak)))
                .OrderByDescending(each => each.Peak.Score)
                .Take(MostPeaksPerTile)
                .Select(each =>
                    (
                        AffineTransform
                            .Translation(-pairing.Footprint.Centre)
                            .Then(each.Orientation)
                            .Then(AffineTransform.Scaling(each.Peak.Turned ? -scale : scale))
                            .Then(
                                AffineTransform.Translation(
                                    new Point2(positions.X + each.Peak.X + 0.5, positions.Y + each.Peak.Y + 0.5)
                                        * (plan.Step * scale)
                                )
                            ),
                        each.Peak.Score
                    )
                )
                .ToArray();
            tile.Release();
            return peaks;
        });
    }
}
