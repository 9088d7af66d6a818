namespace GeoSarReg.Imaging.Tests;

public class TileSchedulerTests
{
    private static readonly TileScheduler Busy = new() { Threads = 4, TileSize = 4 };
    private static readonly MemoryImage Zeros = new(64, 64, 1);

    [Fact]
    public void A_pipeline_gives_the_same_bits_whatever_the_tiles_and_threads() =>
        Planes.ForAll(
            random =>
            {
                var blurred = new FilteredImage(
                    new MemoryImage(random.Noise(190, 150, gaps: 0.01)),
                    3,
                    1,
                    (input, output, _) =>
                        output[0].Paste(Convolution.SkippingGaps(input[0], Convolution.Gaussian(1)), -3, -3)
                );
                var turn = AffineTransform
                    .Rotation(random.NextDouble() * 6)
                    .Then(AffineTransform.Scaling(0.5 + random.NextDouble()))
                    .About(new(90, 70));
                IImage view = new ReducedImage(
                    new WarpedImage(
                        blurred,
                        170,
                        140,
                        (x, y) => turn.Apply(new(x + y * y / 900, y)),
                        (Resampling)random.Next(5)
                    ),
                    2,
                    1
                );

                var tiled = new TileScheduler { TileSize = random.Next(7, 60), Threads = random.Next(1, 5) }.Load(
                    view,
                    ""
                );

                Assert.Equal(view.Read(view.Bounds)[0].Values.ToArray(), tiled.Planes[0].Values.ToArray());
            },
            cases: 25
        );

    [Fact]
    public void Tiles_are_collected_in_order_and_progress_rises_to_one()
    {
        List<Window> collected = [];
        List<double> progress = [];

        (Busy with { Progress = (_, fraction) => progress.Add(fraction) }).Scan(
            Zeros,
            "",
            (tile, _) => tile,
            (_, tile) => collected.Add(tile)
        );

        Assert.Equal(Zeros.Planes[0].Bounds.Tiles(4, 4), collected);
        Assert.Equal(Enumerable.Range(0, 257).Select(i => i / 256.0), progress);
    }

    [Theory]
    [InlineData(true)]
    [InlineData(false)]
    public void A_failure_is_rethrown_as_it_is_and_stops_the_rest(bool inCompute)
    {
        int computed = 0;

        Assert.Throws<InvalidDataException>(() =>
            Busy.Scan(
                Zeros,
                "",
                (tile, _) => Interlocked.Increment(ref computed) + Step(tile, inCompute),
                (tile, _) => Step(tile, !inCompute)
            )
        );

        Assert.InRange(computed, 3, 30);

        static int Step(Window tile, bool fails) =>
            fails && tile is { X: 8, Y: 0 } ? throw new InvalidDataException() : 0;
    }

    [Fact]
    public void Cancelling_stops_the_work()
    {
        using var source = new CancellationTokenSource();
        int collected = 0;

        Assert.Throws<OperationCanceledException>(() =>
            (Busy with { Cancellation = source.Token }).Scan(
                Zeros,
                "",
                (_, _) => 0,
                (_, _) =>
                {
                    collected++;
                    source.Cancel();
                }
            )
        );

        Assert.InRange(collected, 1, 30);
    }
}
