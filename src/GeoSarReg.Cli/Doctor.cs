using System.Numerics;
using System.Runtime.InteropServices;
using System.Text.Json.Nodes;
using GeoSarReg.Gdal;
using GeoSarReg.Host;
using GeoSarReg.Mapping;

namespace GeoSarReg.Cli;

/// <summary>Tries what the tools depend on, and says what works.</summary>
internal sealed class Doctor(PluginCatalog catalog)
{
    private readonly (string Name, bool Passed, string Detail)[] checks =
    [
        Check("geosarreg", () =>
            $"{Application.Version} on {RuntimeInformation.FrameworkDescription}, "
            + $"{RuntimeInformation.OSDescription}, {RuntimeInformation.ProcessArchitecture}"
        ),
        Check("processor", () =>
            $"{Environment.ProcessorCount} cores, "
            + $"{(Vector.IsHardwareAccelerated ? $"{Vector<byte>.Count * 8}-bit" : "no")} vectors"
        ),
        Check("gdal", () => $"{GdalLibrary.Version} from {GdalLibrary.Location}"),
        Check("formats", Formats),
        Check("projections", Projections),
        CheckPlugins(catalog),
        ("your plugins", true, $"go in {PluginCatalog.UserFolder}"),
    ];

    public bool IsWell => checks.All(check => check.Passed);

    public string Text() =>
        string.Concat(
            checks.Select(check => $"{(check.Passed ? "ok  " : "FAIL")}  {check.Name, -13} {check.Detail}\n")
        );

    public JsonObject Json() =>
        new()
        {
            ["ok"] = IsWell,
            ["checks"] = new JsonArray([
                .. checks.Select(check => new JsonObject
                {
                    ["name"] = check.Name,
                    ["ok"] = check.Passed,
                    ["detail"] = check.Detail,
                }),
            ]),
        };

    private static (string, bool, string) Check(string name, Func<string> probe)
    {
        try
        {
            return (name, true, probe());
        }
        catch (GdalException problem)
        {
            return (name, false, problem.Message);
        }
    }

    private static (string, bool, string) CheckPlugins(PluginCatalog catalog)
    {
        bool passed = catalog.Problems.Count == 0 && catalog.Tools.Count > 0;
        string names = string.Join(", ", catalog.Plugins.Select(plugin => plugin.Name));
        string[] details = [$"{catalog.Tools.Count} tools in {names}", .. catalog.Problems];
        return ("plugins", passed, string.Join("; ", details));
    }

    private static string Formats()
    {
        string[] needed = ["GTiff", "COG", "VRT", "PNG", "GPKG", "GeoJSON", "ESRI Shapefile"];
        string[] missing = [.. needed.Where(driver => !GdalLibrary.HasDriver(driver))];
        return missing.Length == 0
            ? string.Join(", ", needed)
            : throw new GdalException($"this GDAL lacks {string.Join(", ", missing)}; install a full build");
    }

    /// <summary>Where a zone's central meridian meets the equator is (500000, 0) by definition.</summary>
    private static string Projections()
    {
        var origin = Crs.Wgs84.To(Crs.Parse("EPSG:32632"), new(8, -1, 10, 1)).Apply(new(9, 0));
        return (origin - new Point2(500_000, 0)).Length < 0.01
            ? "PROJ's database is found and UTM is right"
            : throw new GdalException("UTM comes out wrong; check PROJ_DATA and reinstall PROJ");
    }
}
