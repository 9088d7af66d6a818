using System.Text.Json;
using MathNet.Numerics.LinearAlgebra;

namespace GeoSarReg.Features;

/// <summary>
/// Logistic regressions from <see cref="Texture"/>'s measures to built-up, one for each kind of image that they were
/// trained for.
/// </summary>
/// <param name="Weights">For each kind, the constant and then a weight for each of its measures.</param>
internal sealed record BuiltUpModel(IReadOnlyList<string> Measures, IReadOnlyDictionary<string, double[]> Weights)
{
    /// <summary>
    /// The penalty on squared weights for each example. It keeps them finite when the classes part cleanly, as
    /// simulated ones do.
    /// </summary>
    private const double Ridge = 1e-4;

    private const int NewtonSteps = 12;

    private static readonly JsonSerializerOptions Format = new(JsonSerializerDefaults.Web)
    {
        WriteIndented = true,
        NewLine = "\n",
        RespectRequiredConstructorParameters = true,
        RespectNullableAnnotations = true,
    };

    /// <summary>Reads a file that train-built-up wrote, or with none the shipped model.</summary>
    public static BuiltUpModel Read(InputFile? file)
    {
        try
        {
            using var stream = file is null
                ? typeof(BuiltUpModel).Assembly.GetManifestResourceStream("built-up.json")!
                : File.OpenRead(file.Path);
            var model = JsonSerializer.Deserialize<BuiltUpModel>(stream, Format);
            return model is not null && model.IsUsable() ? model : throw new JsonException();
        }
        catch (Exception problem) when (problem is JsonException or UnauthorizedAccessException)
        {
            throw new InputException(
                $"--model: '{file}' is not a model of built-up areas that this release can use; make one "
                    + "with train-built-up",
                problem
            );
        }
    }

    /// <summary>Fits a regression for the kind, and one for each poorer kind from the measures that it has.</summary>
    public static BuiltUpModel Train(IReadOnlyList<(float[] Measures, bool BuiltUp)> examples, Polarisation kind)
    {
        var kinds = Enum.GetValues<Polarisation>().Where(each => each <= kind);
        return new(
            Texture.Names,
            kinds.ToDictionary(each => Names.Of(each), each => Regress(examples, Texture.Count(each) + 1))
        );
    }

    public string ToJson() => JsonSerializer.Serialize(this, Format) + "\n";

    /// <summary>
    /// From a pixel's measures to the chance that it is built-up, by the richest regression that the image allows.
    /// </summary>
    public Func<float[], float> For(Texture texture)
    {
        var richest = Enum.GetValues<Polarisation>()
            .Last(kind => kind <= texture.Kind && Weights.ContainsKey(Names.Of(kind)));
        double[] weights = Weights[Names.Of(richest)];
        return pixel =>
        {
            double odds = weights[0];
            for (int k = 1; k < weights.Length; k++)
            {
                odds += weights[k] * texture.Relative(pixel, k - 1);
            }

            return Texture.Logistic(odds);
        };
    }

    private static double[] Regress(IReadOnlyList<(float[] Measures, bool BuiltUp)> examples, int size)
    {
        var design = Matrix<double>.Build.Dense(examples.Count, size, (i, k) =>
            k == 0 ? 1 : examples[i].Measures[k - 1]
        );
        var truth = Vector<double>.Build.Dense(examples.Count, i => examples[i].BuiltUp ? 1 : 0);
        var penalty = Matrix<double>.Build.DenseDiagonal(size, size, k => k == 0 ? 1e-6 : Ridge * examples.Count);
        var weights = Vector<double>.Build.Dense(size);
        for (int step = 0; step < NewtonSteps; step++)
        {
            var chance = (design * weights).Map(odds => (double)Texture.Logistic(odds));
            var curvature =
                design.TransposeThisAndMultiply(design.MapIndexed((i, _, value) => value * chance[i] * (1 - chance[i])))
                + penalty;
            weights += curvature.Cholesky().Solve(design.TransposeThisAndMultiply(truth - chance) - penalty * weights);
        }

        return [.. weights.Select(weight => Math.Round(weight, 4))];
    }

    /// <summary>
    /// Whether it has this release's measures, a regression that any image can use, and in each regression the right
    /// number of weights.
    /// </summary>
    private bool IsUsable()
    {
        return Measures.SequenceEqual(Texture.Names)
            && Weights.ContainsKey(Names.Of(Polarisation.Single))
            && Enum.GetValues<Polarisation>().All(Fits);

        bool Fits(Polarisation kind) =>
            !Weights.TryGetValue(Names.Of(kind), out double[]? weights) || weights?.Length == Texture.Count(kind) + 1;
    }
}
