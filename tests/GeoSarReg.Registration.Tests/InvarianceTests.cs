namespace GeoSarReg.Registering.Tests;

/// <summary>Seeded scenes, each registered as it is and after a change that must not move the answer.</summary>
public class InvarianceTests : Scenes
{
    private const int Side = 256;

    private static readonly string[] Systems = ["EPSG:4326", "EPSG:3857", "EPSG:3035", "EPSG:31467", "EPSG:32631"];

    public static TheoryData<int> Seeds => [101, 102, 103, 104];

    [Theory]
    [MemberData(nameof(Seeds))]
    public void Turning_mirroring_gain_and_the_maps_crs_leave_the_answer_where_it_was(int seed)
    {
        var random = new Random(seed);
        string scene = Simulate(
                "scene",
                new
                {
                    Seed = seed,
                    Width = Side,
                    Height = Side,
                    View = "map",
                }
            ),
            map = $"{scene}/map.gpkg";
        var pixels = ReadPlanes($"{scene}/sar.tif")[0];
        Registration Lost(Plane plane, string reference) => Match(InMemory([plane]), reference, new { PixelSize = 10 });
        var plain = Lost(pixels, map);

        float gain = MathF.Pow(10, random.Next(-6, 6)) * (1 + random.NextSingle());
        AssertAgree(
            plain,
            Lost(Plane.Generate(Side, Side, (x, y) => gain * pixels[x, y]), map),
            AffineTransform.Identity,
            0.02
        );

        var turn = AffineTransform
            .Translation(new(-180, -180))
            .Then(AffineTransform.Scaling(seed % 2 == 0 ? -1 : 1, 1))
            .Then(AffineTransform.Rotation(Math.Tau * random.NextDouble()))
            .Then(AffineTransform.Translation(new(Side / 2, Side / 2)));
        IImage turned = new WarpedImage(
            new MemoryImage(pixels),
            360,
            360,
            (x, y) => turn.Apply(new(x, y)),
            Resampling.Cubic
        );
        AssertAgree(plain, Lost(turned.Read(turned.Bounds)[0], map), turn, 0.25);

        Peer("ogr2ogr", "-t_srs", Systems[seed % Systems.Length], "other.gpkg", map);
        AssertAgree(plain, Lost(pixels, At("other.gpkg")), AffineTransform.Identity, 0.25);
    }

    /// <param name="toOriginal">From the changed image's pixels to the original's.</param>
    private static void AssertAgree(
        Registration original,
        Registration changed,
        AffineTransform toOriginal,
        double pixels
    )
    {
        var back = toOriginal
            .Inverse()
            .Then(changed.Transform)
            .Then(changed.FrameTo(original.Frame()))
            .Then(original.Transform.Inverse());

        Assert.InRange(
            ErrorSummary
                .Of(original.Footprint().Grow(-20).Grid(5).Select(pixel => (back.Apply(pixel) - pixel).Length))
                .Rms,
            0,
            pixels
        );
    }
}
