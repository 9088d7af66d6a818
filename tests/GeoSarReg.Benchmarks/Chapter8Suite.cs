using System.Collections.Concurrent;
using System.Text.Json.Nodes;
using GeoSarReg.Gdal;
using GeoSarReg.Imaging;
using GeoSarReg.Mapping;
using GeoSarReg.Sdk;

namespace GeoSarReg.Benchmarks;

/// <summary>
/// Every stage of registration by objects and lines, beside the figures of its paper, on simulated slant-range scenes.
/// </summary>
/// <remarks>
/// Each image is 672 px a side and dual-polarised, at any rotation, with pixels 1 to 3 times as large as its header
/// says and stretched by up to 8 %. It lies anywhere on a map ten times as wide, which allows shifts of over ±3000 px.
/// A third of the map's objects are wrong, and 15 % of its roads.
/// </remarks>
internal sealed class Chapter8Suite : Suite
{
    private const int Scenes = 20,
        LeastPlaced = 18,
        Side = 672;

    /// <summary>
    /// RMS errors in pixels: above which a placement is wrong, and the most against the map and between two images.
    /// </summary>
    private const double Wrong = 3,
        MostOnMap = 1.5,
        MostBetweenImages = 0.5;

    private readonly Row towns = new("consensus on built-up areas", 26, 33, 71),
        forests = new("the same with forests", 17, 18, 35),
        contours = new("contours (against the row above)", 17, 18, 35),
        squares = new("lines, least squares, 8 rounds", 5.6, 6.5, 13.9),
        simplex = new("lines, simplex, 12 rounds", 7.3, 8.5, 18.6),
        chain = new("register --method consensus", 5.6, 6.5, 13.9),
        throughMap = new("two images through the map", 2.4, 2.5, 3.3),
        edges = new("two images by their edges", 1.0, 1.1, 1.7);

    public override void Measure()
    {
        Row[] rows = [towns, forests, contours, squares, simplex, chain, throughMap, edges];
        new TileScheduler().For(Scenes, index =>
        {
            Scene(index + 1);
            var figures = rows.Select(row =>
                row.Scenes.TryGetValue(index + 1, out double[]? errors) ? $"{ErrorSummary.Of(errors).Rms:F2}" : "-"
            );
            Console.Error.WriteLine($"scene {index + 1}, RMS of each stage: {string.Join(' ', figures)}");
        });

        Console.WriteLine($"       {"stage", -34} scenes   mean / RMS / max, px   the paper's");
        foreach (var row in rows)
        {
            var all = ErrorSummary.Of(row.Scenes.Values.SelectMany(errors => errors));
            Target(
                all.Count > 0 && all.Mean < row.Mean && all.Rms < row.Rms && all.Max < row.Max,
                $"{row.Name, -34} {row.Scenes.Count, 6}   {all.Mean:F2} / {all.Rms:F2} / {all.Max, -6:F2}   "
                    + $"{row.Mean} / {row.Rms} / {row.Max}"
            );
        }

        int wrong = chain.Rmses().Count(rms => rms > Wrong);
        Target(
            chain.Scenes.Count >= LeastPlaced && wrong == 0,
            $"{chain.Scenes.Count - wrong} placed, {Scenes - chain.Scenes.Count} refused, {wrong} wrong"
        );
        Target(
            chain.Worst() <= MostOnMap,
            $"worst scene against the map: {chain.Worst():F2} px RMS, of at most {MostOnMap}"
        );
        Target(
            edges.Worst() <= MostBetweenImages,
            $"worst pair of images: {edges.Worst():F2} px RMS, of at most {MostBetweenImages}"
        );
    }

    /// <summary>Runs a tool that writes a registration. Null if it refuses.</summary>
    private static Registration? Try(string tool, Func<RegistrationOutput, object> arguments)
    {
        var output = RegistrationOutput.InMemory();
        try
        {
            Run(tool, arguments(output));
            return output.Value;
        }
        catch (RefusalException)
        {
            return null;
        }
    }

    private static SlantRangeOptions Header(JsonObject flight, double scale) =>
        new()
        {
            Height = (double)flight["height"]! / scale,
            NearRange = (double)flight["near_range"]! / scale,
            RangeSpacing = (double)flight["range_spacing"]! / scale,
            AzimuthSpacing = (double)flight["azimuth_spacing"]! / scale,
        };

    /// <summary>A map in memory, so that each stage need not read it again.</summary>
    private static VectorData Load(string path)
    {
        using var file = VectorData.Open(path);
        return new([.. file.Layers.Select(layer => new Layer(layer.Name, layer.Crs, [.. layer.Read()]))]);
    }

    private void Scene(int seed)
    {
        var random = new Random(seed);
        double Between(double least, double most) => double.Lerp(least, most, random.NextDouble());
        var header = Header(
            Run(
                "simulate",
                new
                {
                    Output = At($"{seed}"),
                    Seed = seed,
                    Width = Side,
                    Height = Side,
                    Surround = 10,
                    Dual = true,
                    View = "map",
                    Incidence = Between(35, 55),
                    Rotation = Between(0, 360),
                    Mirror = seed % 4 == 0,
                    Stretch = Math.Pow(1.08, Between(-1, 1)),
                    Changed = 1 / 3.0,
                    MovedRoads = 0.15,
                    SecondPass = Between(0, 360),
                }
            ),
            Between(1, 3)
        );
        var (input, other, reference) = (At($"{seed}/sar.tif"), At($"{seed}/sar-2.tif"), Load(At($"{seed}/map.gpkg")));
        var truth = RegistrationFile.Read(At($"{seed}/truth.json")).Transform;
        string[] objects = [At($"{seed}/built-up.gpkg"), At($"{seed}/forest.gpkg")];
        Array.ForEach(objects, file =>
            Run($"detect-{Path.GetFileNameWithoutExtension(file)}", new { input, Polygons = file })
        );

        towns.Add(seed, Consensus(objects[..1]), truth);
        if (forests.Add(seed, Consensus(objects), truth) is { } registration)
        {
            // As in the paper, the lines start from the consensus and not from the contours.
            contours.Add(seed, Try("refine-contours", output => new
                {
                    input,
                    reference,
                    registration,
                    objects,
                    output,
                }), truth);
            squares.Add(seed, Try("refine-lines", output => new
                {
                    input,
                    reference,
                    registration,
                    Rounds = 8,
                    output,
                }), truth);
            simplex.Add(seed, Try("refine-lines", output => new
                {
                    input,
                    reference,
                    registration,
                    Rounds = 12,
                    Solver = "simplex",
                    output,
                }), truth);
        }

        if (chain.Add(seed, Register(), truth) is { } first && Follow(first) is { } second)
        {
            var between = truth.Then(RegistrationFile.Read(At($"{seed}/truth-2.json")).Transform.Inverse());
            var composed = throughMap.Add(seed, Try("compose", output => new
                {
                    Registration = new[] { first, second },
                    Invert = 2,
                    output,
                }), between, inPixels: true);
            edges.Add(seed, Try("refine-edges", output => new
                {
                    input,
                    Reference = other,
                    Registration = composed,
                    output,
                }), between, inPixels: true);
        }

        Directory.Delete(At($"{seed}"), recursive: true);

        Registration? Consensus(string[] files) => Try("consensus", output => new
            {
                input,
                Objects = files,
                reference,
                header,
                ScaleRange = "1,3",
                output,
            });

        Registration? Register() => Try("register", output => new
            {
                Method = "consensus",
                input,
                reference,
                header,
                ScaleRange = "1,3",
                Registration = output,
                Output = RasterOutput.InMemory(),
                Resolution = 100,
            });

        // The second image is looked for around where the first was found.
        Registration? Follow(Registration placed)
        {
            var (longitude, latitude) = placed
                .Transform.Then(placed.FrameTo(Crs.Wgs84))
                .Apply(placed.Footprint().Centre);
            return Try("match-objects", output => new
            {
                Input = other,
                reference,
                header,
                ScaleRange = "1,3",
                Near = $"{longitude},{latitude},2000",
                Registration = output,
            });
        }
    }

    /// <summary>
    /// A stage, the paper's figures for it, and for each scene that it answered the errors at a grid of points.
    /// </summary>
    private sealed record Row(string Name, double Mean, double Rms, double Max)
    {
        public ConcurrentDictionary<int, double[]> Scenes { get; } = [];

        public IEnumerable<double> Rmses() => Scenes.Values.Select(errors => ErrorSummary.Of(errors).Rms);

        public double Worst() => Rmses().DefaultIfEmpty(double.NaN).Max();

        /// <param name="inPixels">
        /// Whether the truth leads to a second image; only the points that it shows then count.
        /// </param>
        public Registration? Add(int seed, Registration? found, Transform truth, bool inPixels = false)
        {
            if (found is not null)
            {
                Scenes[seed] =
                [
                    .. found
                        .Footprint()
                        .Grow(-0.05 * Side)
                        .Grid(9)
                        .Where(point => !inPixels || found.Footprint().Contains(truth.Apply(point)))
                        .Select(point => (found.Transform.ApplyInverse(truth.Apply(point)) - point).Length),
                ];
            }

            return found;
        }
    }
}
