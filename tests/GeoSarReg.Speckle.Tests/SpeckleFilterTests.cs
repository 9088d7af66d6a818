using Xunit.Abstractions;

namespace GeoSarReg.Speckle.Tests;

public class SpeckleFilterTests(ITestOutputHelper log)
{
    private const string Structured = "Structured";

    public static TheoryData<string> SingleBand =>
        [.. Enum.GetNames<FilterName>().Where(name => name != nameof(FilterName.Quegan)), Structured];

    public static TheoryData<string> All => [.. Enum.GetNames<FilterName>(), Structured];

    [Theory]
    [MemberData(nameof(SingleBand))]
    public void The_vector_kernel_agrees_with_plain_scalar_maths(string name)
    {
        for (int seed = 0; seed < 12; seed++)
        {
            var (image, filter, looks) = (Speckled.Awkward(seed), Filter(name, 1 + seed % 5), 0.9 + seed % 3);
            float[] fast = Speckled.InTiles(filter.Apply(new MemoryImage(image), [looks]), 512);
            for (int i = 0; i < fast.Length; i++)
            {
                double plain = new PlainFilter(image, i % image.Width, i / image.Width, filter, looks).Value();
                Assert.Equal(double.IsNaN(plain), float.IsNaN(fast[i]));
                Assert.False(
                    Math.Abs(fast[i] / plain - 1) > 5e-5,
                    $"seed {seed}, pixel {i}: {fast[i]} and not {plain}"
                );
            }
        }
    }

    [Theory]
    [MemberData(nameof(All))]
    public void The_output_is_the_same_to_the_bit_whatever_the_tiles_and_threads(string name)
    {
        for (int seed = 0; seed < 12; seed++)
        {
            var first = Speckled.Awkward(seed);
            var second = Speckled.Image(first.Width, first.Height, 1, seed, (x, y) =>
                x == 20 && y == 3 ? float.NaN : 1
            );
            var view = Filter(name, 1 + seed % 4).Apply(new MemoryImage(first, second), [2, 1]);

            Assert.Equal(Speckled.InTiles(view, 512, threads: 1), Speckled.InTiles(view, 1 + 2 * seed, threads: 3));
        }
    }

    [Theory]
    [InlineData(nameof(FilterName.Boxcar))]
    [InlineData(nameof(FilterName.Lee))]
    [InlineData(nameof(FilterName.EnhancedLee))]
    [InlineData(nameof(FilterName.RefinedLee))]
    [InlineData(nameof(FilterName.LeeSigma))]
    [InlineData(nameof(FilterName.Kuan))]
    [InlineData(nameof(FilterName.Frost))]
    [InlineData(nameof(FilterName.Quegan))]
    public void Homogeneous_speckle_keeps_its_mean_within_two_per_cent(string name)
    {
        double[] errors =
        [
            .. Enumerable
                .Range(1, 4)
                .Select(looks =>
                {
                    var image = new MemoryImage(
                        Speckled.Image(300, 300, looks),
                        Speckled.Image(300, 300, looks, seed: 2)
                    );
                    return (double)Speckled.InTiles(Filter(name, 3).Apply(image, [looks, looks]), 512).Average()
                            / Speckled.InTiles(image, 512).Average()
                        - 1;
                }),
        ];

        log.WriteLine($"{name}: {string.Join(", ", errors.Select(error => $"{error:P2}"))}");
        Assert.All(errors, error => Assert.InRange(error, -0.02, 0.02));
    }

    [Theory]
    [MemberData(nameof(All))]
    public void A_bright_target_changes_nothing_beyond_the_window(string name)
    {
        var calm = Speckled.Image(60, 60, 4, reflectivity: (_, _) => 1e-4f);
        var lit = calm.Crop(calm.Bounds);
        lit[9, 11] = 1e6f;
        float[] before = Filtered(calm),
            after = Filtered(lit);

        Assert.All(Enumerable.Range(0, 3600).Where(i => Math.Abs(i % 60 - 9) > 3 || Math.Abs(i / 60 - 11) > 3), i =>
            Assert.Equal(before[i], after[i])
        );

        float[] Filtered(Plane image) =>
            Speckled.InTiles(Filter(name, 3).Apply(new MemoryImage(image, calm), [4, 4]), 512);
    }

    [Theory]
    [MemberData(nameof(All))]
    public void No_data_neither_grows_nor_darkens_its_neighbours_and_zero_is_a_value(string name)
    {
        var planes = new MemoryImage([
            .. Enumerable
                .Range(0, 2)
                .Select(band =>
                    Plane.Generate(30, 30, (x, y) => x + y < 17 || (x + band) % 9 == 0 ? float.NaN : 5 * band)
                ),
        ]);

        Assert.Equal(
            Speckled.InTiles(planes, 512),
            Speckled.InTiles(Filter(name, 3).Apply(planes, [1, 1]), 512),
            (a, b) => a.Equals(b) || Math.Abs(a - b) < 1e-5
        );
    }

    [Theory]
    [InlineData(nameof(FilterName.RefinedLee), nameof(FilterName.Kuan))]
    [InlineData(nameof(FilterName.LeeSigma), nameof(FilterName.Kuan))]
    [InlineData(Structured, nameof(FilterName.GammaMap))]
    public void Beside_an_edge_a_filter_that_picks_its_pixels_beats_the_plain_one(string name, string plain)
    {
        var image = new MemoryImage(Speckled.Image(20, 600, 4, reflectivity: Truth));

        Assert.InRange(Error(name) / Error(plain), 0, 0.7);

        static float Truth(int x, int y) => x < 10 ? 1 : 10;

        double Error(string filter) =>
            Speckled
                .InTiles(Filter(filter, 3).Apply(image, [4]), 512)
                .Index()
                .Where(pixel => pixel.Index % 20 is >= 7 and < 13)
                .Average(pixel => Math.Pow(Math.Log(pixel.Item / Truth(pixel.Index % 20, 0)), 2));
    }

    [Fact]
    public void Quegan_follows_its_formula_and_leaves_missing_dates_out()
    {
        Plane[] dates =
        [
            .. Enumerable
                .Range(1, 3)
                .Select(date =>
                    Speckled.Image(21, 13, 1, date, (x, y) => (x + y) % (3 + date) == 0 ? float.NaN : date * date)
                ),
        ];
        float[] fast = Speckled.InTiles(
            Filter(nameof(FilterName.Quegan), 2).Apply(new MemoryImage(dates), [1, 1, 1]),
            512
        );

        for (int i = 0; i < fast.Length; i++)
        {
            int x = i % 21,
                y = i / 21 % 13;
            double[] means =
            [
                .. dates.Select(date => new PlainFilter(date, x, y, new(FilterName.Boxcar, 2), 1).Value()),
            ];
            Assert.Equal(
                means[i / (21 * 13)]
                    * dates
                        .Zip(means, (date, mean) => date[x, y] / mean)
                        .Where(double.IsFinite)
                        .DefaultIfEmpty()
                        .Average(),
                fast[i],
                1e-4
            );
        }
    }

    [Theory]
    [InlineData(1)]
    [InlineData(4)]
    public void The_sigma_range_holds_nine_tenths_of_the_speckle_with_a_mean_of_one(int looks)
    {
        var (lower, upper, variation) = new LeeSigma(3, looks).Range;
        float[] within =
        [
            .. Speckled.Image(500, 500, looks).Values.ToArray().Where(value => value >= lower && value <= upper),
        ];

        Assert.Equal(0.9, within.Length / 250_000.0, 0.003);
        Assert.Equal(1, within.Average(), 0.005);
        Assert.Equal(variation, within.Average(value => Math.Pow(value - 1, 2)), 0.01);
    }

    [Fact]
    public void The_sigma_range_narrows_steadily_over_all_the_looks_allowed()
    {
        double[] variations =
        [
            .. Enumerable.Range(-20, 101).Select(step => new LeeSigma(1, Math.Pow(10, step / 20.0)).Range.Variation),
        ];

        Assert.All(variations.Zip(variations.Skip(1)), pair => Assert.InRange(pair.Second / pair.First, 0.85, 0.95));
    }

    private static SpeckleFilter Filter(string name, int radius) =>
        name == Structured
            ? new(FilterName.GammaMap, radius, Structure: true)
            : new(Enum.Parse<FilterName>(name), radius);
}
