namespace GeoSarReg.Sdk.Tests;

/// <summary>
/// A damaged file is used or refused as bad input, by the reader and by what is done with its contents. It is never a
/// fault of ours.
/// </summary>
public class FuzzTests : Workspace
{
    private static readonly ImageFile Image = new(100, 100);

    [Theory]
    [InlineData(
        "a.csv",
        "Points\npixel;line;x;y;enable\n10,5;20;500100;5300800;1\n90;15;500900;5300850;1\n"
            + "50;80;500500;5300200;1\n20;60;500200;5300400;yes\n70;50;500700;5300500;0\n"
    )]
    [InlineData(
        "a.points",
        "#CRS: EPSG:4326\nmapX,mapY,sourceX,sourceY,enable\n"
            + "9.01,48.08,10,-20,1\n9.09,48.085,90,-15,1\n9.05,48.02,50,-80,1\n9.02,48.04,20,-60,1\n"
    )]
    [InlineData(
        "a.pts",
        "; ENVI Image to Map GCP File\n; Map (x,y), Image (x,y)\n100 800 11 21\n900 850 91 16\n500 200 51 "
            + "81\n200 400 21 61\n"
    )]
    [InlineData("a.txt", "10\t-20\t100\t800\n90\t-15\t900\t850\n50\t-80\t500\t200\n20\t-60\t200\t400\n")]
    public void Control_points(string name, string sample) =>
        Mutations.Survive(WriteText(name, sample), 400, () =>
            new GridOptions().For(
                Placement.FromControlPoints(ControlPointReader.Read(At(name), Image), Image, Model.Auto)
            )
        );

    [Fact]
    public void Registrations()
    {
        string sample = File.ReadAllText(
            Path.Combine(Checkout.Root, "tests/GeoSarReg.Mapping.Tests/Registrations/version-1.json")
        );

        Mutations.Survive(WriteText("a.json", sample), 1500, () =>
        {
            var registration = RegistrationFile.Read(At("a.json"));
            new GridOptions().For(registration);
            RegistrationJson.Write(registration);
        });
    }
}
