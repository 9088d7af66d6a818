using CsCheck;

namespace GeoSarReg.Mapping.Tests;

/// <summary>Seeded random transforms of every stored kind, at the size and place of real ones.</summary>
public class TransformProperties
{
    private const int Cases = 60;

    public static TheoryData<string> Kinds =>
        [
            .. Enum.GetNames<Model>().Where(name => name is not (nameof(Model.Auto) or nameof(Model.Dense))),
            "SlantRange",
            "Relief",
        ];

    [Theory]
    [MemberData(nameof(Kinds))]
    public void The_inverse_undoes_it_and_json_changes_nothing(string kind) =>
        Assert.All(Enumerable.Range(1, Cases), seed =>
        {
            var random = new PCG(1, (ulong)seed);
            double Between(double least, double most) => Gen.Double[least, most].Generate(random, null, out _);
            var image = new Box(0, 0, (int)Between(100, 30_000), (int)Between(100, 30_000));
            var transform = Make(kind, image, Between);

            var stored = RegistrationJson
                .Read(
                    RegistrationJson.Write(
                        new() { Image = new((int)image.Width, (int)image.Height), Transform = transform }
                    )
                )
                .Transform;
            var there = transform.Then(transform.Inverse());
            var storedInverse = RegistrationJson
                .Read(
                    RegistrationJson.Write(
                        new() { Image = new((int)image.Width, (int)image.Height), Transform = there }
                    )
                )
                .Transform;

            Assert.All(image.Grid(4), pixel =>
            {
                Assert.InRange((transform.ApplyInverse(transform.Apply(pixel)) - pixel).Length, 0, 1e-4);
                Assert.InRange((storedInverse.Apply(pixel) - pixel).Length, 0, 1e-4);
                Assert.Equal(transform.Apply(pixel), stored.Apply(pixel));
            });
        });

    private static Transform Make(string kind, Box image, Func<double, double, double> between)
    {
        double size = between(0.2, 100),
            side = Math.Min(image.Width, image.Height);
        var toMap = AffineTransform
            .Scaling(between(-1, 1) < 0 ? -size : size, size * between(0.7, 1.4))
            .Then(AffineTransform.Rotation(between(0, Math.Tau)))
            .Then(AffineTransform.Translation(new(between(-1e6, 1e6), between(0, 1e7))));
        if (kind == "SlantRange")
        {
            double height = between(3e3, 8e5),
                spacing = between(0.2, 10),
                near = height * between(1.05, 2);
            return between(-1, 1) < 0
                ? new SlantRangeTransform(height, near, spacing, size, 6_371_000).Then(toMap)
                : new SlantRangeTransform(height, near + spacing * image.Width, -spacing, size).Then(toMap);
        }

        if (kind == "Relief")
        {
            var direction = AffineTransform.Rotation(between(0, Math.Tau)).Apply(new(1, 0));
            return new ReliefTransform(
                AffineTransform.Scaling(4 / image.Width, 4 / image.Height),
                5,
                [.. Enumerable.Range(0, 25).Select(_ => between(-side, side) / 20)],
                direction
            ).Then(toMap);
        }

        Correspondence[] points =
        [
            .. image
                .Grid(6)
                .Select(pixel => new Correspondence(
                    pixel,
                    pixel + new Point2(between(-side, side), between(-side, side)) / 300
                )),
        ];
        return Fit.LeastSquares(Enum.Parse<Model>(kind), points, image).Transform.Then(toMap);
    }
}
