namespace GeoSarReg.ImageMatching.Tests;

/// <summary>A workspace with simulated scenes, and their truth to hold results against.</summary>
public class SimulatedPair : Workspace
{
    /// <summary>Writes NAME/sar.tif and its references.</summary>
    protected Registration Simulate(string name, int seed, int side = 320, double warp = 0)
    {
        Run(
            "simulate",
            new
            {
                Output = At(name),
                Seed = seed,
                Width = side,
                Height = side,
                Warp = warp,
                View = (string[])["sar-reference", "optical"],
            }
        );
        return RegistrationFile.Read(At($"{name}/truth.json"));
    }

    /// <summary>The RMS distance over the image between a registration file and the truth, in pixels.</summary>
    protected double Error(string name, Transform truth)
    {
        var found = RegistrationFile.Read(At(name));
        var pixels = found.Footprint().Grid(9);
        var errors = pixels.Select(pixel => (truth.ApplyInverse(found.Transform.Apply(pixel)) - pixel).Length);
        return ErrorSummary.Of(errors).Rms;
    }

    protected Dictionary<string, string>[] Rows(string name, string column)
    {
        var table = Table.Read(At(name), [column]);
        return [.. table.Rows.Select(row => table.Header.Zip(row.Cells).ToDictionary())];
    }
}
