namespace GeoSarReg.Mapping.Tests;

public class JsonFaultTests
{
    private const string File = """
        {"format": "geosarreg-registration", "version": 1, "image": {"width": 9, "height": 9},
         "transform": {"type": "affine", "a": 1, "b": 0, "c": 0, "d": 0, "e": 1, "f": 0},
         "stages": [{"name": "fit", "seconds": 2, "outcome": "done"}]}
        """;

    [Theory]
    [InlineData("\"affine\"", "null", "'transform.type' must not be null")]
    [InlineData("\"fit\"", "null", "'stages[0].name' must not be null")]
    [InlineData("\"affine\"", "\"later\"", "'transform' has the type 'later', which this release does not know")]
    [InlineData("\"type\": \"affine\",", "", "'transform' lacks 'type'")]
    [InlineData("\"a\": 1,", "", "'transform' lacks 'a'")]
    [InlineData("\"image\"", "\"picture\"", "it lacks 'image'")]
    [InlineData("\"width\": 9", "\"width\": \"9\"", "'image.width' cannot be text")]
    [InlineData("\"width\": 9", "\"width\": 9.5", "'image.width' cannot be 9.5")]
    [InlineData("\"b\": 0,", "\"b\": 0", "line 2 is not JSON")]
    public void The_field_and_the_cause_are_named(string old, string changed, string cause) =>
        Assert.Equal(
            $"it is not a valid registration file ({cause})",
            Assert.Throws<InvalidDataException>(() => RegistrationJson.Read(File.Replace(old, changed))).Message
        );
}
