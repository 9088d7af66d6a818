using Xunit.Abstractions;

namespace GeoSarReg.Speckle.Tests;

public class RealSpeckleTests(ITestOutputHelper log) : Workspace
{
    public static TheoryData<string, double> Images =>
        new()
        {
            { "merlin_slc", 1 },
            { "s1_singlelook_amplitude_lely", 1 },
            { "s1_singlelook_amplitude_marais1", 1 },
            { "s1_grd_multilook_spain_db", 4.4 },
        };

    [RealDataTheory]
    [MemberData(nameof(Images))]
    public void Lee_Kuan_Frost_and_Gamma_MAP_agree_with_Orfeo_ToolBox(string name, double looks)
    {
        string input = WriteRaster("in.tif", [Intensity(name)]);
        foreach (string filter in new[] { "lee", "kuan", "frost", "gamma-map" })
        {
            string theirs = filter.Replace("-", "");
            Peer(
                "otbcli_Despeckle",
                "-in",
                input,
                "-out",
                $"{theirs}-otb.tif",
                "-filter",
                theirs,
                $"-filter.{theirs}.rad",
                "3",
                $"-filter.{theirs}.{(filter == "frost" ? "deramp" : "nblooks")}",
                $"{looks}"
            );
            Run(
                "despeckle",
                new
                {
                    input,
                    Output = At($"{filter}.tif"),
                    filter,
                    Radius = 3,
                    looks,
                    Damping = looks,
                    Scale = "intensity",
                }
            );

            double worst = Pixels($"{filter}.tif")
                .Zip(Pixels($"{theirs}-otb.tif"), (ours, peer) => ours == peer ? 0 : Math.Abs((double)ours / peer - 1))
                .Max(error => double.IsNaN(error) ? 1 : error);
            log.WriteLine($"{name} {filter}: {worst:E1}");
            Assert.InRange(worst, 0, 1e-4);
        }

        float[] Pixels(string file) => ReadPlanes(At(file))[0].Values.ToArray();
    }

    [RealDataTheory]
    [MemberData(nameof(Images))]
    public void The_scale_and_the_looks_are_found(string name, double looks)
    {
        var results = Run(
            "despeckle",
            new { Input = RealData.At($"speckle/{name}.tif"), Output = RasterOutput.InMemory() }
        );

        Assert.Equal(
            name.EndsWith("db", StringComparison.Ordinal) ? "db"
                : name.Contains("amplitude") ? "amplitude"
                : "complex",
            (string)results["scale"]!
        );
        Assert.Equal(looks, (double)results["looks_before"]!, 0.2 * looks);
    }

    private static Plane Intensity(string name)
    {
        var planes = ReadPlanes(RealData.At($"speckle/{name}.tif"));
        return Plane.Generate(planes[0].Width, planes[0].Height, (x, y) =>
            name.EndsWith("db", StringComparison.Ordinal)
                ? MathF.Pow(10, planes[0][x, y] / 10)
                : planes.Sum(plane => plane[x, y] * plane[x, y])
        );
    }
}
