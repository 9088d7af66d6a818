namespace GeoSarReg.ImageMatching.Blocks;

/// <summary>A block's ties as a table that a person can edit and give back.</summary>
internal static class TieTable
{
    private static readonly string[] Required = ["scene", "pixel", "line", "other", "other_pixel", "other_line"],
        Weights = ["weight_xx", "weight_xy", "weight_yy"];

    /// <summary>The enabled ties. Without weights, each is taken to be good to a pixel.</summary>
    /// <exception cref="InputException">
    /// A row names no two scenes of the block, lies outside them, or has an impossible weight.
    /// </exception>
    public static List<Observation> Read(string path, IReadOnlyList<Scene> scenes, Action<string> warn)
    {
        var table = Table.Read(path, [.. Required.Select(name => new[] { name })]);
        var indices = scenes
            .Index()
            .ToDictionary(each => each.Item.Name, each => each.Index, StringComparer.OrdinalIgnoreCase);
        int[] at = [.. Required.Select(name => table.Column(name))],
            weights = [.. Weights.Select(name => table.Column(name))];
        int enable = table.Column("enable");
        return [.. table.CompleteRows(at, warn).Where(row => enable < 0 || table.Number(row, enable) != 0).Select(Tie)];

        Observation Tie(TableRow row)
        {
            var ((scene, pixel), (other, place)) = (End(row, 0), End(row, 3));
            if (scene == other)
            {
                throw Bad(row, "ties a scene to itself; remove it");
            }

            var weight = weights.Contains(-1)
                ? Symmetric2.Identity
                : new(table.Number(row, weights[0]), table.Number(row, weights[1]), table.Number(row, weights[2]));
            if (weight is not { Xx: > 0, Determinant: > 0 })
            {
                throw Bad(
                    row,
                    "has weights that are no inverse covariance; give 1, 0, 1 for a tie that is good to a pixel"
                );
            }

            return new(scene, pixel, other, place, weight);
        }

        (int, Point2) End(TableRow row, int first)
        {
            var (name, pixel) = (
                row.Cells[at[first]],
                new Point2(table.Number(row, at[first + 1]), table.Number(row, at[first + 2]))
            );

            // A name that looks like a formula was written with a leading apostrophe.
            if (!indices.TryGetValue(name, out int scene) && !indices.TryGetValue(name.TrimStart('\''), out scene))
            {
                throw Bad(row, $"names '{name}', which is not among --input; use a file's name without its extension");
            }

            return scenes[scene].Pixels.Contains(pixel)
                ? (scene, pixel)
                : throw Bad(row, $"has the pixel {pixel}, which is outside '{name}'; correct or remove it");
        }

        InputException Bad(TableRow row, string problem) => new($"line {row.Line} of '{path}' {problem}");
    }

    public static void Write(
        string path,
        IReadOnlyList<Scene> scenes,
        IReadOnlyList<Observation> observations,
        Adjustment solution
    )
    {
        var ties = observations.Index().Where(each => each.Item.Other is not null);
        Table.Write(
            path,
            [.. Required, .. Weights, "enable", "residual"],
            ties.Select(each => Row(each.Index, each.Item))
        );

        object[] Row(int index, Observation tie) =>
            [
                scenes[tie.Scene].Name,
                tie.Pixel.X,
                tie.Pixel.Y,
                scenes[tie.Other!.Value].Name,
                tie.Place.X,
                tie.Place.Y,
                tie.Weight.Xx,
                tie.Weight.Xy,
                tie.Weight.Yy,
                solution.Used[index] ? 1 : 0,
                Math.Round(solution.Residual(index).Length, 4),
            ];
    }
}
