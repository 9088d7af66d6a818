using System.Diagnostics;
using System.Globalization;
using GeoSarReg.Testing;

namespace GeoSarReg.Benchmarks;

/// <summary>A whole process's wall time and peak resident memory.</summary>
internal readonly record struct Cost(double Seconds, double Megabytes)
{
    public override string ToString() => $"{Seconds:F2} s, {Megabytes:F0} MB";
}

/// <summary>A benchmark. A class named XyzSuite is run by <c>scripts/benchmark xyz</c>.</summary>
internal abstract class Suite : Workspace
{
    /// <summary>
    /// The launcher, which runs the build that is compiled ahead of time, as users do; or the program that
    /// GEOSARREG_PROGRAM names.
    /// </summary>
    protected static string Launcher =>
        Environment.GetEnvironmentVariable("GEOSARREG_PROGRAM") ?? Path.Combine(Checkout.Root, "geosarreg");

    /// <summary>Whether every target so far was met.</summary>
    public bool Held { get; private set; } = true;

    public abstract void Measure();

    /// <summary>Prints a figure, and records whether it meets its target.</summary>
    protected void Target(bool met, string figure)
    {
        Held &= met;
        Console.WriteLine($"{(met ? "holds" : "SHORT")}  {figure}");
    }

    /// <summary>
    /// The fastest of several runs, and the most memory of any. Files named out* are removed before each.
    /// </summary>
    protected Cost Time(int runs, string program, params string[] words)
    {
        var costs = Enumerable
            .Range(0, runs)
            .Select(_ =>
            {
                Array.ForEach(Directory.GetFiles(Folder, "out*"), File.Delete);
                var clock = Stopwatch.StartNew();
                Peer("/usr/bin/time", ["-f", "%M", "-o", "peak.txt", program, .. words]);
                return new Cost(
                    clock.Elapsed.TotalSeconds,
                    double.Parse(File.ReadAllText(At("peak.txt")), CultureInfo.InvariantCulture) / 1024
                );
            })
            .ToList();
        return new(costs.Min(cost => cost.Seconds), costs.Max(cost => cost.Megabytes));
    }
}
