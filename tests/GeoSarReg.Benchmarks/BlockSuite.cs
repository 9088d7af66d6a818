using GeoSarReg.Gdal;
using GeoSarReg.Imaging;
using GeoSarReg.Mapping;
using GeoSarReg.Sdk;

namespace GeoSarReg.Benchmarks;

/// <summary>
/// The solve of adjust-block for 250, 1,000 and 4,000 scenes: 25 ties in each overlap, a tenth of them false, and
/// control in every fifth scene of every fifth row and the last.
/// </summary>
internal sealed class BlockSuite : Suite
{
    private const int Side = 1000,
        Stride = 750,
        TiesPerOverlap = 25;
    private const double MostSeconds = 10,
        MostExponent = 1.25,
        MostError = 0.5,
        MostOptimism = 1.25;

    private readonly Random random = new(1);

    public override void Measure()
    {
        // The first solve pays for compiling.
        Solve(10, 10);
        double small = Solve(25, 10),
            middle = Solve(40, 25),
            large = Solve(80, 50),
            exponent = Math.Log(large / small) / Math.Log(16);
        Target(middle < MostSeconds, $"1,000 scenes are solved in {middle:F2} s");
        Target(
            exponent < MostExponent,
            $"250 scenes take {small:F2} s and 4,000 take {large:F2} s, so time grows as the power {exponent:F2}"
        );
    }

    /// <summary>The seconds that the solve takes, the precision of every scene included.</summary>
    private double Solve(int across, int down)
    {
        string folder = Directory.CreateDirectory(At($"{across}")).FullName;
        var (blank, crs, cells) = (
            new MemoryImage(Side, Side, 1),
            Crs.Parse("EPSG:32632"),
            new Window(0, 0, across, down).Tiles(1, 1).ToList()
        );
        Raster[] scenes =
        [
            .. cells.Select(cell => new Raster(
                blank,
                new()
                {
                    Georeferencing = new()
                    {
                        Crs = crs,
                        GeoTransform = AffineTransform
                            .Rotation(Noise(0.01).X)
                            .Then(AffineTransform.Translation(Noise(20)))
                            .Then(Truth(cell)),
                    },
                },
                Name(cell)
            )),
        ];
        Table.Write(
            Path.Combine(folder, "given.csv"),
            ["scene", "pixel", "line", "other", "other_pixel", "other_line", "weight_xx", "weight_xy", "weight_yy"],
            cells.SelectMany(cell =>
                new[] { cell.Offset(1, 0), cell.Offset(0, 1) }
                    .Where(other => other.X < across && other.Y < down)
                    .SelectMany(other => Enumerable.Range(0, TiesPerOverlap).Select(_ => Tie(cell, other)))
            )
        );
        var control = cells
            .Where(cell => (cell.X % 5 == 0 || cell.X == across - 1) && (cell.Y % 5 == 0 || cell.Y == down - 1))
            .ToDictionary(cell => Path.Combine(folder, $"{Name(cell)}.csv"));
        foreach (var (path, cell) in control)
        {
            List<object[]> rows = [];
            foreach (var pixel in new Box(100, 100, 900, 900).Grid(3))
            {
                var ground = Truth(cell).Apply(pixel + Noise(0.5));
                rows.Add([pixel.X, pixel.Y, ground.X, ground.Y]);
            }

            Table.Write(path, ["pixel", "line", "x", "y"], rows);
        }

        Run(
            "adjust-block",
            new
            {
                Input = scenes,
                Ties = Path.Combine(folder, "given.csv"),
                Gcps = control.Keys,
                GcpsCrs = crs,
                GcpsError = 0.3,
                Output = folder,
                NoMosaic = true,
            }
        );
        Registration[] found =
        [
            .. cells.Select(cell => RegistrationFile.Read(Path.Combine(folder, $"{Name(cell)}.json"))),
        ];
        double[] errors =
        [
            .. cells
                .Zip(found)
                .Select(each =>
                    ErrorSummary
                        .Of(
                            each.Second.Footprint()
                                .Grid(5)
                                .Select(pixel =>
                                    (Truth(each.First).ApplyInverse(each.Second.Transform.Apply(pixel)) - pixel).Length
                                )
                        )
                        .Rms
                ),
        ];
        double rms = ErrorSummary.Of(errors).Rms,
            predicted = ErrorSummary.Of(found.Select(each => each.Accuracy!.PredictedRms)).Rms;
        Target(
            rms <= MostError && rms <= MostOptimism * predicted,
            $"{cells.Count} scenes are {rms:F2} px RMS from the truth, where {predicted:F2} is predicted, "
                + $"and the worst is {errors.Max():F2}"
        );
        return found[0].Stages[0].Seconds;
    }

    private static string Name(Window cell) => $"{cell.X}_{cell.Y}";

    private static AffineTransform Truth(Window cell) =>
        new(10, 0, 200_000 + 10 * Stride * cell.X, 0, -10, 5_400_000 - 10 * Stride * cell.Y);

    private object[] Tie(Window cell, Window other)
    {
        var offset = new Point2(other.X - cell.X, other.Y - cell.Y) * Stride;
        var there = new Point2(
            30 + random.NextDouble() * (Side - 60 - offset.X),
            30 + random.NextDouble() * (Side - 60 - offset.Y)
        );
        var seen = there + Noise(random.Next(10) == 0 ? 30 : 0.4);
        return [Name(cell), there.X + offset.X, there.Y + offset.Y, Name(other), seen.X, seen.Y, 16, 0, 16];
    }

    private Point2 Noise(double most) => new Point2(2 * random.NextDouble() - 1, 2 * random.NextDouble() - 1) * most;
}
