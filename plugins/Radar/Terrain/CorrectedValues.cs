namespace GeoSarReg.Radar;

/// <summary>An image's values on the map, resampled once and taken from one radiometry to another.</summary>
/// <remarks>
/// Power and lit area are resampled alike and then divided, so a cell that spans several pixels weighs each by the
/// ground that it holds.
/// </remarks>
internal sealed class CorrectedValues(
    MapLookup geometry,
    IImage source,
    Resampling resampling,
    Radiometry from,
    Radiometry to
)
{
    /// <summary>
    /// Small (2011) gives no value to a pixel that has under this share of the lit area of level ground: it would be
    /// amplified noise.
    /// </summary>
    private const float LeastArea = 0.05f;

    /// <summary>Shrinking by less than this aliases too little to pay for a wider kernel.</summary>
    private const double LeastStretch = 1.1;

    private readonly Resampler resampler = new(
        resampling,
        KernelStretch(geometry.Stretch.X),
        KernelStretch(geometry.Stretch.Y)
    );
    private readonly IImage? litArea = to == Radiometry.Flattened ? LitArea.Of(geometry.Swath, geometry.Dem) : null;
    private readonly long[] filled = new long[source.PlaneCount];
    private long placed;

    /// <summary>Of the cells read so far: how many have a height and lie in the image.</summary>
    public long Placed => placed;

    /// <summary>And for each band, how many have a value.</summary>
    public IReadOnlyList<long> Filled => filled;

    /// <summary>
    /// Whether the image has any data where those cells lie. Flattening can leave them empty even so.
    /// </summary>
    public bool MetData { get; private set; }

    public IImage View() => geometry.View(source.PlaneCount, Render);

    private static double KernelStretch(double stretch) => stretch > LeastStretch ? stretch : 1;

    private static int CountData(ReadOnlySpan<float> values)
    {
        int count = 0;
        foreach (float value in values)
        {
            count += float.IsNaN(value) ? 0 : 1;
        }

        return count;
    }

    private void Render(RadarCoordinates coordinates, Plane[] planes)
    {
        var window = coordinates.SourceWindow.Grow(resampler.Reach).Intersect(source.Bounds);
        int inside = 0;
        for (int i = 0; i < coordinates.Window.Area; i++)
        {
            coordinates.Pixels[i] -= window.X;
            coordinates.Lines[i] -= window.Y;
            inside += double.IsNaN(coordinates.Lines[i]) ? 0 : 1;
        }

        using var bands = new PlaneSet(source.Read(window));
        if (!MetData && bands.Planes.Any(band => CountData(band.Values) > 0))
        {
            MetData = true;
        }

        using var area = litArea?.Read(window)[0];
        for (int band = 0; band < bands.Count; band++)
        {
            if (area is null)
            {
                resampler.Sample(bands[band], coordinates.Pixels, coordinates.Lines, planes[band].Values);
            }
            else
            {
                Flatten(bands[band], area, coordinates, planes[band]);
            }

            Convert(planes[band].Values, coordinates.Cosines.Values);
            Interlocked.Add(ref filled[band], CountData(planes[band].Values));
        }

        Interlocked.Add(ref placed, inside);
    }

    /// <summary>The part of the change of radiometry that depends only on the incidence angle.</summary>
    private void Convert(Span<float> values, ReadOnlySpan<float> cosines)
    {
        if (from == to || (from, to) == (Radiometry.Beta0, Radiometry.Flattened))
        {
            return;
        }

        for (int i = 0; i < values.Length; i++)
        {
            values[i] *= LevelGround.OverBeta(to, cosines[i]) / LevelGround.OverBeta(from, cosines[i]);
        }
    }

    private void Flatten(Plane band, Plane area, RadarCoordinates coordinates, Plane result)
    {
        using var known = area.Crop(area.Bounds);
        using var resampled = Plane.Rent(result.Width, result.Height);
        Span<float> powers = band.Values,
            areas = known.Values;
        for (int i = 0; i < powers.Length; i++)
        {
            if (float.IsNaN(powers[i] + areas[i]))
            {
                powers[i] = areas[i] = float.NaN;
            }
        }

        resampler.Sample(band, coordinates.Pixels, coordinates.Lines, result.Values);
        resampler.Sample(known, coordinates.Pixels, coordinates.Lines, resampled.Values);
        Span<float> values = result.Values,
            lit = resampled.Values,
            cosines = coordinates.Cosines.Values;
        for (int i = 0; i < values.Length; i++)
        {
            values[i] =
                lit[i] * LevelGround.OverBeta(Radiometry.Gamma0, cosines[i]) >= LeastArea
                    ? values[i] / lit[i]
                    : float.NaN;
        }
    }
}
