namespace GeoSarReg.Sdk.Tests;

/// <summary>GDAL tags the last of four 8-bit bands as alpha, whatever it holds.</summary>
public class AlphaTests : BandWorkspace
{
    private const string Copy = "geocode --resampling nearest";

    private static readonly Plane Grey = Kind("counts");

    [Theory]
    [InlineData("VV", false)]
    [InlineData("", false)]
    [InlineData("layover", true)]
    [InlineData("", true)]
    public void Data_that_is_tagged_as_alpha_is_kept_and_hides_nothing(string name, bool isCodes)
    {
        var last = isCodes ? Kind("codes") : Drawn((x, y) => x == y ? 0 : Grey[x, y]);
        WriteTagged(name, last);

        Assert.Equal(new[] { Grey, Grey, Grey, last }.Select(Values), Output(Copy).Select(Values));
    }

    [Theory]
    [InlineData("", 255, 3)]
    [InlineData("", 1, 3)]
    [InlineData("Alpha", 40, 3)]
    [InlineData("dataMask", 1, 4)]
    public void An_alpha_band_marks_no_data(string name, float opaque, int bands)
    {
        WriteTagged(name, Drawn((x, _) => x < 20 ? 0 : opaque));
        var copied = Output(Copy);

        Assert.Equal(bands, copied.Length);
        Assert.Equal(20 * Side, Values(copied[0]).Count(float.IsNaN));
    }

    private void WriteTagged(string name, Plane last)
    {
        Write([Grey, Grey, Grey, last], PixelType.Byte, [new(), new(), new(), new() { Description = name }]);
        File.Move(At("in.tif"), At("plain.tif"));
        Peer("gdal_translate", "-colorinterp", "red,green,blue,alpha", "plain.tif", "in.tif");
    }
}
