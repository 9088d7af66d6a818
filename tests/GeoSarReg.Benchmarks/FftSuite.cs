using System.Numerics;
using BenchmarkDotNet.Attributes;
using BenchmarkDotNet.Configs;
using BenchmarkDotNet.Jobs;
using BenchmarkDotNet.Loggers;
using BenchmarkDotNet.Running;
using BenchmarkDotNet.Toolchains.InProcess.NoEmit;
using FftFlat;
using GeoSarReg.Imaging;
using Perfolizer.Horology;

namespace GeoSarReg.Benchmarks;

/// <summary>An FFT of our own is only worth its upkeep while it is twice as fast as the library's.</summary>
internal sealed class FftSuite : Suite
{
    private const double LeastSpeedUp = 2;

    public override void Measure()
    {
        var job = Job
            .ShortRun.WithIterationTime(TimeInterval.FromMilliseconds(150))
            .WithToolchain(InProcessNoEmitToolchain.Instance);
        var summary = BenchmarkRunner.Run<FftCases>(
            ManualConfig.CreateEmpty().AddJob(job).AddLogger(NullLogger.Instance).WithArtifactsPath(Folder)
        );
        if (summary.Reports.IsEmpty)
        {
            Target(
                false,
                $"nothing was measured: {string.Join("; ", summary.ValidationErrors.Select(error => error.Message))}"
            );
        }

        foreach (var size in summary.Reports.GroupBy(report => report.BenchmarkCase.Parameters[nameof(FftCases.Side)]))
        {
            var microseconds = size.ToDictionary(
                report => report.BenchmarkCase.Descriptor.WorkloadMethod.Name,
                report => report.ResultStatistics!.Median / 1000
            );
            double ours = microseconds[nameof(FftCases.Ours)],
                peer = microseconds[nameof(FftCases.Library)];
            Target(
                peer / ours >= LeastSpeedUp,
                $"{size.Key}²: Fft2D {ours:F0} µs; FftFlat {peer:F0} µs; {peer / ours:F1} times as fast"
            );
        }
    }
}

/// <summary>One complex forward transform on one thread. Both leave the spectrum transposed.</summary>
public class FftCases
{
    private Plane real = null!,
        imaginary = null!;
    private Complex[] rows = [],
        columns = [];
    private FastFourierTransform fft = null!;

    [Params(64, 256, 1024)]
    public int Side { get; set; }

    [GlobalSetup]
    public void Prepare()
    {
        var random = new Random(1);
        real = Plane.Generate(Side, Side, (_, _) => random.NextSingle());
        imaginary = Plane.Generate(Side, Side, (_, _) => random.NextSingle());
        rows = new Complex[8 * Side];
        columns = new Complex[Side * Side];
        fft = new(Side);
    }

    [Benchmark]
    public void Ours()
    {
        var (re, im) = Fft2D.Forward(real, imaginary);
        Plane.ReleaseAll(re, im);
    }

    /// <summary>Eight rows at a time, so that transposing writes whole cache lines.</summary>
    [Benchmark]
    public void Library()
    {
        for (int top = 0; top < Side; top += 8)
        {
            for (int y = 0; y < 8; y++)
            {
                Span<float> re = real.Row(top + y),
                    im = imaginary.Row(top + y);
                var row = rows.AsSpan(y * Side, Side);
                for (int x = 0; x < row.Length; x++)
                {
                    row[x] = new(re[x], im[x]);
                }

                fft.Forward(row);
            }

            for (int i = 0; i < rows.Length; i++)
            {
                columns[(i >> 3) * Side + top + (i & 7)] = rows[(i & 7) * Side + (i >> 3)];
            }
        }

        for (int x = 0; x < Side; x++)
        {
            fft.Forward(columns.AsSpan(x * Side, Side));
        }
    }
}
