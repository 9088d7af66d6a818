namespace GeoSarReg.Features;

/// <summary>Local brightness, texture and scattering mechanisms, and their usual values on the image's land.</summary>
/// <remarks>
/// Brightness and texture are used relative to those values, so that calibration and the number of looks matter little.
/// </remarks>
internal sealed class Texture
{
    /// <summary>The planes of <see cref="Measures"/> that detectors read by name.</summary>
    public const int Co = 0;
    public const int Cross = 5;
    public const int VolumeVotes = 12;

    /// <summary>
    /// Standard deviations in pixels: of the mean that outlines follow, of the least that shows texture, and of the
    /// surroundings.
    /// </summary>
    private const double Fine = 1.5;
    private const double Medium = 2.5;
    private const double Wide = 7;

    /// <summary>The wide mean's reach, and that of the mean from which roughness is measured.</summary>
    private const int Halo = 3 * (int)Wide + 3;

    /// <summary>The first measures are relative to the land's. Shares of power mean the same in any image.</summary>
    private const int RelativeMeasures = 7;

    /// <summary>
    /// The measures of an image up to this size are kept, since the sample has computed most of them.
    /// </summary>
    private const long MostKeptPixels = 1_500_000;

    /// <summary>10 / ln 10.</summary>
    private const float DecibelsPerLog = 4.3429448f;

    private readonly float[] usual;

    public Texture(Channels channels, TileScheduler scheduler)
    {
        Kind = channels.Kind;
        Measures = new FilteredImage(
            channels.Planes,
            Halo,
            Kind == Polarisation.Quad ? VolumeVotes + 1 : RelativeMeasures,
            Measure
        );
        Measures = Measures.Bounds.Area <= MostKeptPixels ? scheduler.Load(Measures, "Measuring texture") : Measures;
        float[][] sample = Sample.Of(Measures, scheduler);
        float[][] pixels = [.. sample[0].Select((_, i) => Array.ConvertAll(sample, plane => plane[i]))];
        WaterLevel = Shoreline.Level(Map(pixel => pixel[Cross]), scheduler);
        Land = [.. pixels.Where(pixel => pixel[Cross] > WaterLevel)];
        usual = [.. sample.Select((_, k) => k < RelativeMeasures ? Sample.Median(Land.Select(pixel => pixel[k])) : 0)];
    }

    /// <summary>The measures, in the order of their planes.</summary>
    public static IReadOnlyList<string> Names { get; } =
    [
        "brightness",
        "wide brightness",
        "roughness",
        "wide roughness",
        "peakiness",
        "cross brightness",
        "wide cross brightness",
        "double bounce",
        "wide double bounce",
        "volume",
        "wide volume",
        "wide dihedral",
        "volume votes",
    ];

    public Polarisation Kind { get; }

    public IImage Measures { get; }

    /// <summary>
    /// The cross-polarised dB, which wind raises least, that parts water from land; −∞ if there is no shore.
    /// </summary>
    public float WaterLevel { get; }

    /// <summary>The measures of the sampled pixels that are not water.</summary>
    public IReadOnlyList<float[]> Land { get; }

    /// <summary>How many of the measures say something of their own.</summary>
    public static int Count(Polarisation kind) =>
        kind switch
        {
            Polarisation.Single => Cross,
            Polarisation.Dual => RelativeMeasures,
            _ => VolumeVotes + 1,
        };

    public static float Logistic(double odds) => (float)(1 / (1 + Math.Exp(-odds)));

    public float Relative(ReadOnlySpan<float> pixel, int measure) => pixel[measure] - usual[measure];

    /// <summary>A view of a function of each pixel's measures.</summary>
    public IImage Map(Func<float[], float> value) => new FilteredImage(Measures, 0, 1, (input, output, tile) =>
        {
            float[] pixel = new float[input.Length];
            for (int i = 0; i < tile.Area; i++)
            {
                for (int k = 0; k < pixel.Length; k++)
                {
                    pixel[k] = input[k].Values[i];
                }

                output[0].Values[i] = float.IsNaN(pixel[Co] + pixel[Cross]) ? float.NaN : value(pixel);
            }
        });

    private static void Measure(Plane[] input, Plane[] output, Window tile)
    {
        List<Plane> scratch = [];
        Plane co = input[0];
        Plane near = Mean(co, 1);
        Plane steps = Each(i => Math.Abs(co.Values[i] - near.Values[i]));

        // The log of the mean over the mean of the log grows with the few very bright scatterers that buildings have.
        Plane power = Mean(Each(i => MathF.Exp(co.Values[i] / DecibelsPerLog)), Medium);
        Plane level = Mean(co, Medium);
        List<Plane> measures =
        [
            Mean(co, Fine),
            Mean(co, Wide),
            Log(Mean(steps, Medium)),
            Log(Mean(steps, Wide)),
            Log(Each(i => 10 * MathF.Log10(power.Values[i]) - level.Values[i])),
            Mean(input[1], Fine),
            Mean(input[1], Wide),
        ];
        if (input is [_, _, var surface, var bounce, var volume, var dihedral])
        {
            Plane span = Each(i => surface.Values[i] + bounce.Values[i] + volume.Values[i]);
            Plane bounceShare = Each(i => bounce.Values[i] / span.Values[i]);
            Plane volumeShare = Each(i => volume.Values[i] / span.Values[i]);
            Plane leads = Each(i => float.IsNaN(span.Values[i]) ? float.NaN : VolumeLeads(i));
            measures.AddRange(
                Mean(bounceShare, Fine),
                Mean(bounceShare, Wide),
                Mean(volumeShare, Fine),
                Mean(volumeShare, Wide)
            );
            measures.AddRange(Mean(Each(i => dihedral.Values[i] / span.Values[i]), Wide), Mean(leads, Medium));

            float VolumeLeads(int i) => volume.Values[i] > Math.Max(surface.Values[i], bounce.Values[i]) ? 1 : 0;
        }

        foreach (var (target, measure) in output.Zip(measures))
        {
            target.Paste(measure, -Halo, -Halo);
        }

        scratch.ForEach(plane => plane.Dispose());

        Plane Keep(Plane plane)
        {
            scratch.Add(plane);
            return plane;
        }

        Plane Mean(Plane plane, double sigma) => Keep(Convolution.SkippingGaps(plane, Convolution.Gaussian(sigma)));

        // A twentieth of a dB keeps the logarithm finite where the image is flat.
        Plane Log(Plane plane) => Each(i => MathF.Log(Math.Max(0, plane.Values[i]) + 0.05f));

        Plane Each(Func<int, float> valueAt)
        {
            var plane = Keep(Plane.Rent(input[0].Width, input[0].Height));
            var values = plane.Values;
            for (int i = 0; i < values.Length; i++)
            {
                values[i] = valueAt(i);
            }

            return plane;
        }
    }
}
