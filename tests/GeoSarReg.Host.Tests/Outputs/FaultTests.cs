using System.Diagnostics;

namespace GeoSarReg.Host.Tests;

/// <summary>
/// Real processes, killed at chosen system calls by strace, or writing to a small or read-only file system of their
/// own.
/// </summary>
public class FaultTests : Workspace
{
    private static readonly string[] Program = ["dotnet", Path.Combine(Checkout.Application, "geosarreg.dll")];

    public FaultTests()
    {
        Georeferencing place = new()
        {
            GeoTransform = new(10, 0, 500_000, 0, -10, 5_300_000),
            Crs = Crs.Parse("EPSG:32632"),
        };
        foreach (int side in new[] { 10, 24 })
        {
            var speckle = Speckled.Image(200, 200, looks: 8, seed: side, (x, y) =>
                (x / side + y / side) % 2 == 0 ? 1 : 9
            );
            WriteRaster($"in-{side}.tif", [speckle], new() { Georeferencing = place });
        }
    }

    [LinuxTheory]
    [InlineData(false)]
    [InlineData(true)]
    public void Killed_at_any_rename_no_name_shows_a_part_or_a_mix_and_the_rerun_succeeds(bool overwrite)
    {
        Run("detect-edges", Edges("old", 10));
        Run("detect-edges", Edges("new", 24));
        var (old, fresh, kills) = (overwrite ? Files("old") : [], Files("new"), 0);
        for (; ; kills++)
        {
            string folder = Directory.CreateDirectory(At($"{kills}")).Name;
            Array.ForEach([.. old.Keys], name => File.Copy(At($"old/{name}"), At($"{folder}/{name}")));
            if (
                Execute(
                    "strace",
                    [
                        "-f",
                        "-o",
                        "/dev/null",
                        "-e",
                        "trace=/^rename",
                        "-e",
                        $"inject=/^rename:signal=KILL:when={kills + 1}",
                        .. Program,
                        .. Words(folder, 24),
                        .. overwrite ? ["--overwrite"] : Array.Empty<string>(),
                    ]
                ).Exit == 0
            )
            {
                break;
            }

            var left = Files(folder);
            Assert.All(left, file =>
                Assert.Contains(file.Value, new[] { old.GetValueOrDefault(file.Key), fresh[file.Key] })
            );
            Assert.True(
                !left.ContainsKey("lines.shp")
                    || Shapes(left).SequenceEqual(Shapes(old))
                    || Shapes(left).SequenceEqual(Shapes(fresh))
            );

            // Any next run takes the killed one back, even one that then fails.
            Assert.Throws<InputException>(() =>
                Checkout.Host.Run(
                    "geocode",
                    new
                    {
                        Input = At("in-10.tif"),
                        Output = At($"{folder}/edges.tif"),
                        Model = "affine",
                    },
                    new() { Overwrite = true }
                )
            );
            Assert.Equal(old, Files(folder));
            Checkout.Host.Run("detect-edges", Edges(folder, 24), new() { Overwrite = overwrite });
            Assert.Equal(fresh.Keys, Directory.GetFileSystemEntries(At(folder)).Select(Path.GetFileName).Order());
        }

        Assert.InRange(kills, fresh.Count, fresh.Count + 1);

        static IEnumerable<string> Shapes(SortedDictionary<string, string> files) =>
            files.Where(file => file.Key.StartsWith("lines.", StringComparison.Ordinal)).Select(file => file.Value);
    }

    [Fact]
    public void A_second_run_on_one_output_is_refused_and_follows_a_killed_first()
    {
        string[] words = ["end", "--output", At("a.txt"), "--plugins", Checkout.ExamplePlugin];
        using var first = Process.Start(
            new ProcessStartInfo(Program[0], [Program[1], .. words, "--how", "interrupted"])
            {
                RedirectStandardError = true,
            }
        )!;
        Assert.Equal("waiting", first.StandardError.ReadLine());

        var second = Cli([.. words, "--overwrite"]);
        first.Kill();
        first.WaitForExit();

        Assert.Equal(2, second.Exit);
        Assert.Contains("being written by another run", second.Error);
        Assert.False(File.Exists(At("a.txt")));
        Assert.Equal(0, Cli(words).Exit);
        Assert.Equal(["a.txt", "in-10.tif", "in-24.tif"], Contents());
    }

    /// <summary>The disk has room for the earlier output and for this share of the new one.</summary>
    [LinuxTheory]
    [InlineData("geocode --output disk/a.tif", 0.5)]
    [InlineData("geocode --output disk/a.tif --format COG", 1.7)]
    [InlineData("geocode --output disk/a.bil", 2.2)]
    [InlineData("detect-edges --output b.tif --edges disk/a.geojson", 0.5)]
    [InlineData("detect-edges --output b.tif --edges disk/a.gpkg", 0.8)]
    [InlineData("detect-edges --output b.tif --edges disk/a.shp", 0.7)]
    public void A_full_disk_is_named_and_the_earlier_output_survives(string command, double share)
    {
        string[] words = [.. command.Split(' '), "--overwrite", "--quiet", "--input", "in-10.tif"];
        Assert.Equal(0, Cli(words).Exit);
        Directory.Move(At("disk"), At("before"));
        long size = Directory.GetFiles(At("before")).Sum(file => (new FileInfo(file).Length + 4095) / 4096 * 4096);

        var outcome = OnOwnDisk(
            $"mount -t tmpfs -o size={(long)(size * (1 + share))} none disk && cp before/* disk",
            words
        );

        Assert.Equal(2, outcome.Exit);
        Assert.Matches(
            "No space left|disk is full",
            Assert.Single(outcome.Error.TrimEnd().Split('\n')).Split(": ")[^1]
        );
        Assert.DoesNotContain(".geosarreg-", outcome.Error);
        Assert.Equal(Files("before"), Files("after"));
        Assert.Empty(Directory.GetDirectories(At("after")));
    }

    [LinuxTheory]
    [InlineData("mount -t tmpfs -o ro none disk", "Read-only")]
    [InlineData("chmod a-w disk", "no permission")]
    public void A_folder_that_cannot_be_written_is_named(string setUp, string cause)
    {
        var outcome = OnOwnDisk(setUp, "geocode", "--input", "in-10.tif", "--output", "disk/new/a.tif");

        Assert.Equal(2, outcome.Exit);
        Assert.Matches($"'disk/new/a.tif' cannot be written \\([^)]*{cause}", outcome.Error);
        Assert.Empty(Directory.GetFileSystemEntries(At("after")));
    }

    private static string[] Words(string folder, int side) =>
        [
            "detect-edges",
            "--input",
            $"in-{side}.tif",
            "--output",
            $"{folder}/edges.tif",
            "--edges",
            $"{folder}/lines.shp",
        ];

    private object Edges(string folder, int side) =>
        new
        {
            Input = At($"in-{side}.tif"),
            Output = At($"{folder}/edges.tif"),
            Edges = At($"{folder}/lines.shp"),
        };

    /// <summary>
    /// What each visible file holds. A raster is judged by its pixels, since it also records its own name.
    /// </summary>
    private SortedDictionary<string, string> Files(string folder) =>
        new(
            Directory
                .GetFiles(At(folder))
                .ToDictionary(
                    file => Path.GetFileName(file),
                    file =>
                        Convert.ToHexString(
                            System.Security.Cryptography.SHA256.HashData(
                                file.EndsWith(".tif", StringComparison.Ordinal)
                                    ? System.Runtime.InteropServices.MemoryMarshal.AsBytes(ReadPlanes(file)[0].Values)
                                    : File.ReadAllBytes(file)
                            )
                        )
                )
        );

    /// <summary>
    /// Runs in a mount namespace of its own and without root's right to write anywhere, then copies the folder "disk"
    /// out to "after".
    /// </summary>
    private Outcome OnOwnDisk(string setUp, params string[] words) =>
        Execute(
            "unshare",
            [
                "-rm",
                "sh",
                "-c",
                $"mkdir disk && {setUp} && setpriv --bounding-set=-dac_override \"$@\"; status=$?; cp -r "
                    + "disk after; exit $status",
                "sh",
                .. Program,
                .. words,
            ]
        );
}
