using Microsoft.Playwright;

namespace GeoSarReg.Products.Tests;

/// <summary>From a refusal's page to a placed image, by the commands that the page shows.</summary>
[Collection(nameof(Browser))]
public class RefusalPageTests : Workspace
{
    /// <summary>The page must quote it for the shell.</summary>
    private const string Image = "l'été 1.tif";

    private readonly List<string> problems = [];
    private readonly Browser browser;

    public RefusalPageTests(Browser browser)
    {
        this.browser = browser;
        Run(
            "simulate",
            new
            {
                Output = At("scene"),
                Width = 200,
                Height = 200,
                Rotation = 30,
                Mirror = true,
            }
        );
    }

    [Theory]
    [InlineData("map.gpkg", true)]
    [InlineData("optical.tif", false)]
    public async Task Three_rough_pairs_and_the_pages_command_place_the_image(string reference, bool isGeoreferenced)
    {
        var page = await Refuse(reference, isGeoreferenced);
        var truth = RegistrationFile.Read(At("scene/truth.json")).Transform;
        var toScreen = await Browser.GroundToScreen(page, "#pick-reference");
        Assert.True(await page.IsDisabledAsync("#save"));

        await ClickImage(page, new(100, 100));
        Assert.Equal("Now click the same spot in the reference.", await page.InnerTextAsync("#prompt"));
        await page.GetByText("Remove pair 1").ClickAsync();
        await page.FillAsync("#turn", "70");
        await page.CheckAsync("#mirror");
        (Point2 Pixel, Point2 Slip)[] pairs =
        [
            (new(30, 40), new(3, -2)),
            (new(170, 50), new(-2, -3)),
            (new(90, 170), new(1, 4)),
        ];
        foreach (var (pixel, slip) in pairs)
        {
            await ClickImage(page, pixel + slip);
            var ground = toScreen.Apply(truth.Apply(pixel));
            await page.Mouse.ClickAsync((float)ground.X, (float)ground.Y);
        }

        var download = await page.RunAndWaitForDownloadAsync(() => page.ClickAsync("#save"));
        await download.SaveAsAsync(At(download.SuggestedFilename));
        Shell(await page.InnerTextAsync("#next-command"));

        using var image = Raster.Open(At(Image));
        var saved = ControlPointReader.Read(At("l'été 1-pairs.points"), image.Describe()).ControlPoints;
        Assert.Equal(3, saved.Count);
        foreach (var (point, (pixel, slip)) in saved.Zip(pairs))
        {
            Assert.Equal(0, (point.Pixel - pixel - slip).Length, 1.5);
            Assert.Equal(0, (point.Ground - truth.Apply(pixel)).Length, 15.0);
        }

        var check = Run("evaluate", new { Registration = At("out.json"), Points = At("scene/check-points.csv") });
        Assert.InRange((double)check["rms"]!, 0, 1);
        Assert.True(File.Exists(At("out.tif")));
        await page.ReloadAsync();
        Assert.Equal("Registered", await page.InnerTextAsync("h1"));
        Assert.Empty(problems);
    }

    private static async Task ClickImage(IPage page, Point2 pixel)
    {
        float[] at = await page.Locator("#pick-image image")
            .EvaluateAsync<float[]>(
                "(image, [x, y]) => { const at = new DOMPoint(x, y).matrixTransform(image.getScreenCTM()); "
                    + "return [at.x, at.y]; }",
                new[] { pixel.X, pixel.Y }
            );
        await page.Mouse.ClickAsync(at[0], at[1]);
    }

    /// <summary>The hints are wrong, so the next command must do without them.</summary>
    private async Task<IPage> Refuse(string reference, bool isGeoreferenced)
    {
        if (isGeoreferenced)
        {
            File.Copy(At("scene/sar.tif"), At(Image));
        }
        else
        {
            WriteRaster(Image, ReadPlanes(At("scene/sar.tif")));
        }

        var refused = Cli([
            "register",
            $"--input={Image}",
            $"--reference=scene/{reference}",
            .. "--method structure --rotation 200 --mirror no --scale-range 0.5,0.55 --pixel-size 10".Split(' '),
            .. "--output out.tif --registration out.json --report out.html".Split(' '),
        ]);
        Assert.True(refused.Exit == 3, refused.Error);
        return await browser.Open(At("out.html"), problems);
    }

    private void Shell(string commands)
    {
        Variables["PROGRAM"] = Path.Combine(Checkout.Application, "geosarreg.dll");
        Peer("sh", "-c", $"geosarreg() {{ dotnet \"$PROGRAM\" \"$@\"; }}\n{commands}");
    }
}
