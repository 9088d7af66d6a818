namespace GeoSarReg.Radar;

/// <summary>One polarisation's digital numbers, with its tables if they are to be applied.</summary>
internal sealed record Channel(IImage Numbers, RangeTable? Gains, ThermalNoise? Noise);

/// <summary>A view of a product's channels as (DN² − noise) / gain². A digital number of zero is no-data.</summary>
internal sealed class CalibratedImage(IReadOnlyList<Channel> channels, BorderNoise? border) : IImage
{
    public int Width => channels[0].Numbers.Width;

    public int Height => channels[0].Numbers.Height;

    public int PlaneCount => channels.Count;

    public Plane[] Read(Window window) =>
        Clipped.Read(this, window, inside => [.. channels.Select(channel => Calibrate(channel, inside))]);

    private Plane Calibrate(Channel channel, Window window)
    {
        var plane = channel.Numbers.Read(window)[0];
        using var gains = channel.Gains?.Over(window);
        using var noise = channel.Noise?.Over(window);
        Span<float> values = plane.Values,
            gain = gains is null ? [] : gains.Values,
            power = noise is null ? [] : noise.Values;
        for (int i = 0; i < values.Length; i++)
        {
            float number = values[i];
            values[i] =
                number == 0 ? float.NaN
                : gain.IsEmpty ? number
                : power.IsEmpty ? number * number / (gain[i] * gain[i])
                : MathF.Max(Decibels.Floor, (number * number - MathF.Max(0, power[i])) / (gain[i] * gain[i]));
        }

        border?.Mask(plane, window);
        return plane;
    }
}
