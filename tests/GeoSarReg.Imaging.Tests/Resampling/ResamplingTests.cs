namespace GeoSarReg.Imaging.Tests;

public class ResamplingTests
{
    [Theory]
    [InlineData(Resampling.Nearest, 1)]
    [InlineData(Resampling.Bilinear, 1)]
    [InlineData(Resampling.Bilinear, 2.5)]
    [InlineData(Resampling.Average, 1)]
    [InlineData(Resampling.Average, 2.5)]
    [InlineData(Resampling.Cubic, 1)]
    [InlineData(Resampling.Lanczos, 1)]
    public void A_sample_is_the_kernels_mean_of_the_pixels_with_data(Resampling method, double stretch) =>
        Planes.ForAll(random =>
        {
            var source = random.Noise(gaps: 0.02);
            var samples = new Plane(random.Next(1, 40), 1);
            double[] xs = Positions(source.Width),
                ys = Positions(source.Height);

            new Resampler(method, stretch, stretch).Sample(source, xs, ys, samples.Values);

            samples.AssertIs(
                (k, _) =>
                {
                    var under = new Window((int)Math.Floor(xs[k]), (int)Math.Floor(ys[k]), 1, 1);
                    bool besideGap =
                        method is Resampling.Cubic or Resampling.Lanczos
                        && under
                            .Grow(3)
                            .Tiles(1, 1)
                            .Any(p => Weight(method, p.X, p.Y) != 0 && double.IsNaN(source.At(p.X, p.Y)));
                    return method == Resampling.Nearest || double.IsNaN(source.At(under.X, under.Y))
                        ? source.At(under.X, under.Y)
                        : source.Mean(under.Grow(4), (x, y) => Weight(besideGap ? Resampling.Bilinear : method, x, y));

                    double Weight(Resampling kernel, int x, int y) =>
                        Kernel(kernel, Math.Abs(x + 0.5 - xs[k]), stretch)
                        * Kernel(kernel, Math.Abs(y + 0.5 - ys[k]), stretch);
                }
            );

            double[] Positions(int side) =>
                [.. Enumerable.Range(0, samples.Width).Select(_ => random.NextDouble() * (side + 2) - 1)];
        });

    [Fact]
    public void A_reduced_pixel_is_its_blocks_mean_if_half_has_data() =>
        Planes.ForAll(random =>
        {
            var source = random.Noise(gaps: 0.4);
            int across = random.Next(1, 6),
                down = random.Next(1, 6);
            IImage reduced = new ReducedImage(new MemoryImage(source), across, down);

            reduced
                .Read(reduced.Bounds.Grow(1))[0]
                .AssertIs(
                    (x, y) =>
                    {
                        var block = new Window((x - 1) * across, (y - 1) * down, across, down).Intersect(source.Bounds);
                        return 2 * block.Tiles(1, 1).Count(p => float.IsNaN(source[p.X, p.Y])) > block.Area
                            ? double.NaN
                            : source.Mean(block, (_, _) => 1);
                    }
                );
        });

    [Fact]
    public void A_curved_warp_takes_each_pixel_from_where_the_map_says()
    {
        IImage warped = new WarpedImage(
            new MemoryImage(Plane.Generate(400, 400, (x, _) => x + 0.5f)),
            300,
            300,
            (x, y) => (Curve(x, y), y + 9),
            Resampling.Bilinear,
            lowPass: false
        );

        warped.Read(warped.Bounds)[0].AssertIs((x, y) => Curve(x + 0.5, y + 0.5), 0.01);

        static double Curve(double x, double y) => x + 20 + 4 * Math.Sin(y / 40) + x * x / 5000;
    }

    [Theory]
    [InlineData(32)]
    [InlineData(512)]
    public void Pixels_are_kept_up_to_where_the_map_ends(int tileSize)
    {
        var source = new FilteredImage(new MemoryImage(Plane.Filled(300, 300, 1)), 0, 1, (input, output, _) =>
            output[0].Paste(input[0], 0, 0)
        );
        var warped = new WarpedImage(
            source,
            300,
            300,
            (x, y) => x < 200 && y < 170 ? (x, y) : (double.NaN, double.NaN),
            Resampling.Bilinear
        );

        new TileScheduler { TileSize = tileSize }
            .Load(warped, "")
            .Planes[0]
            .AssertIs((x, y) => x < 200 && y < 170 ? 1 : double.NaN);
    }

    [Theory]
    [InlineData(1.0, 1 << 20)]
    [InlineData(3.0, 1 << 20)]
    [InlineData(1.5, 1 << 10)]
    public void A_pyramid_draws_a_ramp_in_place_at_any_scale(double step, int residentPixels)
    {
        var pyramid = new Pyramid(
            new MemoryImage(Plane.Generate(256, 256, (x, y) => x + 2 * y + 1.5f)),
            residentPixels,
            new(),
            ""
        );

        pyramid
            .Draw(40, 40, (x, y) => (30 + step * x, 50 + step * y))[0]
            .AssertIs((x, y) => 130 + step * (x + 2 * y + 1.5), 1e-3);
    }

    private static double Kernel(Resampling method, double distance, double stretch) =>
        (method, distance / stretch) switch
        {
            (Resampling.Average, _) => Math.Max(
                0,
                Math.Min(distance + 0.5, stretch / 2) - Math.Max(distance - 0.5, -stretch / 2)
            ),
            (Resampling.Bilinear, < 1 and var t) => 1 - t,
            (Resampling.Cubic, < 1 and var t) => 1 - 2.5 * t * t + 1.5 * t * t * t,
            (Resampling.Cubic, < 2 and var t) => -0.5 * (t - 1) * (t - 2) * (t - 2),
            (Resampling.Lanczos, < 3 and var t) => Math.Sin(Math.PI * t)
                / (Math.PI * t)
                * Math.Sin(Math.PI * t / 3)
                / (Math.PI * t / 3),
            _ => 0,
        };
}
