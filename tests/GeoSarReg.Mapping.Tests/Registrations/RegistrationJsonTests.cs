using System.Text.Json.Nodes;

namespace GeoSarReg.Mapping.Tests;

public class RegistrationJsonTests
{
    /// <summary>
    /// Every member and transform type of the first format. Later releases must open it as it is, so it is never
    /// edited.
    /// </summary>
    private static readonly string Version1 = File.ReadAllText(
        Path.Combine(Checkout.Root, "tests/GeoSarReg.Mapping.Tests/Registrations/version-1.json")
    );

    [Fact]
    public void Version_1_keeps_its_meaning()
    {
        Point2 pixel = new(20, 70),
            ground = new(499724.964797, 5299803.952051);
        var transform = RegistrationJson.Read(Version1).Transform;

        Assert.InRange((transform.Apply(pixel) - ground).Length, 0, 1e-5);
        Assert.InRange((transform.ApplyInverse(ground) - pixel).Length, 0, 1e-5);
    }

    [Fact]
    public void Version_1_loses_no_member()
    {
        var written = JsonNode.Parse(RegistrationJson.Write(RegistrationJson.Read(Version1)))!;

        Assert.All(JsonNode.Parse(Version1)!.AsObject().Where(member => member.Key != "version"), member =>
            Assert.True(
                JsonNode.DeepEquals(member.Value, written[member.Key]),
                $"{member.Key} became {written[member.Key]}"
            )
        );
    }

    [Fact]
    public void Members_of_later_releases_are_ignored() =>
        Assert.Equal("tps", RegistrationJson.Read(Version1.Replace("\"model\"", "\"later\": [1], \"model\"")).Model);

    [Theory]
    [InlineData("\"version\": 1", "\"version\": 2", "upgrade")]
    [InlineData("geosarreg-registration", "other", "not a registration file")]
    [InlineData("\"projective\"", "\"later\"", "later")]
    [InlineData("\"a\": 0.02,", "", "not a valid")]
    [InlineData("\"a\": 0.02,", "\"a\": 0,", "cannot be inverted")]
    [InlineData("[[0.5, 0.25]]", "[]", "knots")]
    [InlineData("[[0.5, 0.25]]", "null", "not a valid")]
    [InlineData("\"score\": 12", "\"score\": 1e999", "too large")]
    [InlineData("false", "f|alse", "is not JSON")]
    [InlineData("\"width\": 100", "\"width\": 0", "empty")]
    public void A_file_that_cannot_be_trusted_is_refused(string old, string changed, string cause) =>
        Assert.Contains(
            cause,
            Assert.Throws<InvalidDataException>(() => RegistrationJson.Read(Version1.Replace(old, changed))).Message
        );
}
