namespace GeoSarReg.Mapping.Tests;

public class DenseTransformTests
{
    private static readonly Box Area = new(0, 0, 100, 80);

    [Theory]
    [InlineData(1)]
    [InlineData(2)]
    public void A_shift_grid_is_inverted_and_stored_exactly(int layers)
    {
        var transform = Field(layers);

        var read = RoundTrip(transform);

        Assert.All(Area.Grow(20).Grid(23), at =>
            Assert.InRange((transform.ApplyInverse(transform.Apply(at)) - at).Length, 0, 1e-4)
        );
        Assert.All(Area.Grid(23), at => Assert.Equal(transform.Apply(at), read.Apply(at)));
    }

    [Fact]
    public void The_pixel_size_under_a_shift_grid_is_that_of_level_ground() =>
        Assert.Equal(10, Field(1).Then(AffineTransform.Scaling(10)).Linearise(Area.Centre).Scale, 1e-9);

    [Fact]
    public void A_seam_moves_its_part_and_leaves_a_gap_that_shows_nothing()
    {
        var seams = RoundTrip(new SeamTransform([new(new(1, 0), 60, new(10, 5))]));

        Assert.Equal(new(59, 1), seams.Apply(new(59, 1)));
        Assert.Equal(new(71, 6), seams.Apply(new(61, 1)));
        Assert.Equal(new(61, 1), seams.ApplyInverse(new(71, 6)));
        Assert.False(seams.ApplyInverse(new(65, 6)).IsFinite);
    }

    [Theory]
    [InlineData("\"columns\": 11", "\"columns\": 12")]
    [InlineData("\"columns\": 11", "\"columns\": 2000000000")]
    [InlineData("\"data\": \"", "\"data\": \"AAAA")]
    [InlineData("\"step\": 0.01", "\"step\": 0")]
    [InlineData("\"rows\"", "\"lines\"")]
    public void A_damaged_grid_is_a_clear_error(string sound, string damaged)
    {
        string text = RegistrationJson.Write(new() { Image = new(100, 80), Transform = Field(1) });

        Assert.Contains(
            "amounts",
            Assert.Throws<InvalidDataException>(() => RegistrationJson.Read(text.Replace(sound, damaged))).Message
        );
    }

    private static ShiftGridTransform Field(int layers)
    {
        Point2[] directions = [new(0.6, 0.8), new(-0.8, 0.6)];
        return new(
            AffineTransform.Scaling(0.1),
            [.. directions.Take(layers).Select((direction, k) => new ShiftLayer(direction, Amounts(k)))]
        );

        static PackedGrid Amounts(int k) =>
            new(
                11,
                9,
                [.. Enumerable.Range(0, 99).Select(i => 3 * MathF.Sin(i % 11 + k) * MathF.Cos(i / 11 * 0.7f))],
                0.01
            );
    }

    private static Transform RoundTrip(Transform transform) =>
        RegistrationJson.Read(RegistrationJson.Write(new() { Image = new(100, 80), Transform = transform })).Transform;
}
