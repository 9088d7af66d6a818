namespace GeoSarReg.Features;

/// <summary>A detector at work on one band.</summary>
/// <param name="Kind">What it finds: edge, dark or bright.</param>
/// <param name="Band">The plane of the backscatter.</param>
/// <param name="Number">Its band in the file, from 1.</param>
internal sealed record Channel(int Band, int Number, string Kind, Detector Detector, double Threshold);

/// <summary>
/// Views of what detectors find in an image. Each has its planes channel by channel, and is computed as it is read.
/// </summary>
/// <param name="source">Intensity or decibels, as the detectors need.</param>
internal sealed class Detection(IImage source, IReadOnlyList<Channel> channels)
{
    private const int FieldPlanes = Detector.FirstResponse;

    private readonly int reach = channels.Max(channel => channel.Detector.Reach);

    public IReadOnlyList<Channel> Channels => channels;

    public IImage Strength() => View(1, (channel, input, output) => channel.Detector.Apply(input, output));

    /// <summary>1 where the strength is above the threshold, else 0.</summary>
    public IImage Mask() => View(1, (channel, input, output) =>
        {
            channel.Detector.Apply(input, output);
            foreach (ref float value in output[0].Values)
            {
                if (!float.IsNaN(value))
                {
                    value = value > channel.Threshold ? 1 : 0;
                }
            }
        });

    /// <summary>The angle of the normal in degrees, from along the rows towards down the columns.</summary>
    public IImage Direction() => View(1, (channel, input, output) =>
        {
            using var field = Scratch(output[0]);
            channel.Detector.Apply(input, field.Planes);
            Span<float> x = field[Detector.NormalX].Values;
            Span<float> y = field[Detector.NormalY].Values;
            Span<float> degrees = output[0].Values;
            for (int i = 0; i < degrees.Length; i++)
            {
                // Adding zero turns −0 into 0, which Atan2 would tell apart.
                float angle = float.RadiansToDegrees(MathF.Atan2(y[i] + 0, x[i] + 0));
                degrees[i] = angle < 0 ? (angle + 360) % 360 : angle;
            }
        });

    /// <summary>A plane for each direction of each channel.</summary>
    public IImage Responses() => View(channels[0].Detector.Directions, (channel, input, output) =>
        {
            using var field = Scratch(output[0]);
            channel.Detector.Apply(input, [.. field.Planes, .. output]);
        });

    /// <summary>The thinned and linked pixels of a channel. They are held in memory, about 40 bytes each.</summary>
    public IEnumerable<List<Crest>> Chains(Channel channel, TileScheduler scheduler)
    {
        var field = new FilteredImage(source, reach, FieldPlanes, (input, output, _) =>
            channel.Detector.Apply(input[channel.Band], output)
        );
        List<Crest> crests = [];
        scheduler.Scan(
            new WithHalo(field),
            "Tracing",
            (tile, planes) =>
            {
                using var detected = new PlaneSet(planes);
                var found = Crest.Thin(detected.Planes, tile, Tracer.WeakShare * channel.Threshold);
                return Tracer.Reachable(found, tile, channel.Threshold);
            },
            (_, found) => crests.AddRange(found)
        );
        return new Tracer(crests).Chains(channel.Threshold);
    }

    private static PlaneSet Scratch(Plane like) =>
        new([.. Enumerable.Range(0, FieldPlanes).Select(_ => Plane.Rent(like.Width, like.Height))]);

    private FilteredImage View(int planesEach, Action<Channel, Plane, Plane[]> compute) =>
        new(source, reach, planesEach * channels.Count, (input, output, _) =>
        {
            for (int i = 0; i < channels.Count; i++)
            {
                compute(channels[i], input[channels[i].Band], output[(i * planesEach)..((i + 1) * planesEach)]);
            }
        });

    /// <summary>Hands the scheduler's tiles to <see cref="Crest.Thin"/> with the halo that it needs.</summary>
    private sealed class WithHalo(IImage image) : IImage
    {
        public int Width => image.Width;

        public int Height => image.Height;

        public int PlaneCount => image.PlaneCount;

        public Plane[] Read(Window window) => image.Read(window.Grow(Crest.Halo));
    }
}
