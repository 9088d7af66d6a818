using Xunit.Abstractions;

namespace GeoSarReg.Features.Tests;

public class DetectorTests(ITestOutputHelper log)
{
    private static readonly Clutter White = new(new(2, 0, 0), 1e-3);

    [Theory]
    [InlineData("touzi")]
    [InlineData("glasbey")]
    [InlineData("canny")]
    [InlineData("dark")]
    [InlineData("bright")]
    public void The_vector_kernel_agrees_with_plain_scalar_maths_whatever_the_tiles(string name)
    {
        for (int seed = 0; seed < 10; seed++)
        {
            var (image, radius) = (Speckled.Awkward(seed), 1 + seed % 4);
            if (name is "glasbey" or "canny")
            {
                image = Plane.Generate(image.Width, image.Height, (x, y) => 10 * MathF.Log10(image[x, y]));
            }

            Detector detector = name switch
            {
                "touzi" => new Touzi(radius),
                "glasbey" => new Glasbey(radius + 0.5, 6),
                "canny" => new Canny(1, 4),
                _ => new RatioLines(name == "dark", 5 + radius, radius, 5, White),
            };
            var detection = new Detection(new MemoryImage(image), [new(0, 1, name, detector, 0)]);
            float[] strengths = Speckled.InTiles(detection.Strength(), 512),
                responses = Speckled.InTiles(detection.Responses(), 512);
            Assert.Equal(strengths, Speckled.InTiles(detection.Strength(), 2 + seed, threads: 3));
            Assert.Equal(
                Speckled.InTiles(detection.Direction(), 512),
                Speckled.InTiles(detection.Direction(), 2 + seed, threads: 3)
            );
            for (int i = 0; i < strengths.Length; i++)
            {
                var plain = new PlainDetector(image, i % image.Width, i / image.Width);
                double[] angles =
                [
                    .. Enumerable.Range(0, detector.Directions).Select(k => Math.PI * k / detector.Directions),
                ];
                double[] expected =
                [
                    .. angles.Select(
                        (angle, k) =>
                            detector switch
                            {
                                Touzi => plain.Ratio(radius, angle),
                                Glasbey => plain.Semicircles(radius + 0.5, angle),
                                RatioLines lines => lines
                                    .Templates.Where(template => template.Direction == k)
                                    .Max(template => plain.Line(template, name == "dark")),
                                _ => plain.Gradient(angle),
                            }
                    ),
                ];
                double strength = detector switch
                {
                    Glasbey => Enumerable
                        .Range(0, 90)
                        .Max(k => Math.Abs(plain.Semicircles(radius + 0.5, Math.PI * (k + 0.3) / 90))),
                    Canny => double.Hypot(expected[0], expected[2]),
                    _ => expected.Max(Math.Abs),
                };
                float[] found = [strengths[i], .. angles.Select((_, k) => responses[k * strengths.Length + i])];
                Assert.All(found.Zip([strength, .. expected]), pair =>
                    Assert.Equal(float.IsNaN(image.Values[i]) ? double.NaN : pair.Second, pair.First, 1e-4)
                );
            }
        }
    }

    [Theory]
    [InlineData("touzi")]
    [InlineData("glasbey")]
    [InlineData("canny")]
    [InlineData("dark")]
    [InlineData("bright")]
    public void Homogeneous_speckle_fires_at_the_rate_asked_for_with_looks_estimated(string name)
    {
        double[] ratios =
        [
            .. new[] { (1, 1e-2), (1, 1e-3), (4, 1e-2), (4, 1e-3) }.Select(each =>
                Alarms(name, Speckled.Image(800, 800, each.Item1), each.Item2)
            ),
        ];

        log.WriteLine($"{name}: {string.Join(", ", ratios.Select(ratio => $"{ratio:F2}"))}");
        Assert.All(ratios, ratio => Assert.InRange(ratio, 1 / 1.5, 1.5));
    }

    [Theory]
    [InlineData(1, 1e-2)]
    [InlineData(2, 1e-4)]
    [InlineData(6, 1e-2)]
    [InlineData(3, 1e-1)]
    public void The_ratio_detector_holds_its_rate_at_other_radii(int radius, double rate)
    {
        double ratio = Alarms("touzi", Speckled.Image(1200, 1200, 1), rate, radius);

        log.WriteLine($"{ratio:F2}");
        Assert.InRange(ratio, 1 / 1.5, 1.5);
    }

    [Fact]
    public void The_ratio_detector_holds_its_rate_within_a_factor_of_two_on_oversampled_speckle()
    {
        // Smoothing a complex field leaves one look, and correlates neighbours as a radar's own response does.
        var random = new Random(1);
        Plane[] parts =
        [
            .. Enumerable
                .Range(0, 2)
                .Select(_ =>
                    Convolution.Separable(
                        Plane.Generate(1000, 1000, (_, _) =>
                            (float)MathNet.Numerics.Distributions.Normal.Sample(random, 0, 1)
                        ),
                        Convolution.Gaussian(0.7)
                    )
                ),
        ];
        double ratio = Alarms(
            "touzi",
            Plane.Generate(1000, 1000, (x, y) => parts[0][x, y] * parts[0][x, y] + parts[1][x, y] * parts[1][x, y]),
            1e-3
        );

        log.WriteLine($"{ratio:F2}");
        Assert.InRange(ratio, 0.5, 2);
    }

    /// <summary>The share of pixels that fire, over the share asked for.</summary>
    private static double Alarms(string name, Plane image, double falseAlarmRate, int? radius = null)
    {
        var (input, mask, lines) = (
            new Raster(new MemoryImage(image), new()),
            RasterOutput.InMemory(),
            name is "dark" or "bright"
        );
        Workspace.Run(
            lines ? "detect-lines" : "detect-edges",
            new
            {
                input,
                mask,
                falseAlarmRate,
                radius,
                Method = lines ? null : name,
                Polarity = lines ? name : null,
            }
        );
        return Speckled.InTiles(mask.Value.Pixels, 512).Average() / falseAlarmRate;
    }
}
