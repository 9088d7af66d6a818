using System.Globalization;
using Microsoft.Playwright;

namespace GeoSarReg.Products.Tests;

[Collection(nameof(Browser))]
public class ReportToolTests : Workspace
{
    private readonly List<string> problems = [];
    private readonly Browser browser;

    public ReportToolTests(Browser browser)
    {
        this.browser = browser;
        Run(
            "simulate",
            new
            {
                Output = At("scene"),
                Width = 256,
                Height = 256,
            }
        );
    }

    [Theory]
    [InlineData("map.gpkg")]
    [InlineData("optical.tif")]
    public async Task A_moved_folders_report_shows_the_figures_and_tie_points_and_compares_offline(string reference)
    {
        var results = Run(
            "register",
            new
            {
                Input = At("scene/sar.tif"),
                Reference = At($"scene/{reference}"),
                Output = At("out.tif"),
                Registration = At("scene/found.json"),
            }
        );
        Directory.Move(At("scene"), At("moved"));
        Run("report", new { Registration = At("moved/found.json"), Output = At("report.html") });

        var page = await browser.Open(At("report.html"), problems);

        Assert.Equal("Registered", await page.InnerTextAsync("h1"));
        string[] cells = [.. await page.Locator("#figures td").AllInnerTextsAsync()];
        Assert.Equal((double)results["held_out_rms"]!, double.Parse(cells[1], CultureInfo.InvariantCulture), 0.006);
        Assert.Equal(10 * (double)results["held_out_rms"]!, double.Parse(cells[5], CultureInfo.InvariantCulture), 0.06);
        Assert.Contains("match tie points", await page.InnerTextAsync("#stages"));
        Assert.StartsWith("geosarreg register --input", await page.InnerTextAsync("#command"));
        Assert.True(await page.Locator("#histogram rect").CountAsync() > 3);
        Assert.Equal((int)results["tie_points"]!, await page.Locator("#map .used").CountAsync());
        Assert.Contains($"{results["tie_points"]} used", await page.InnerTextAsync("#legend"));

        var first = RegistrationFile.Read(At("moved/found.json")).TiePoints.First(point => point.Used);
        await page.Locator("#map .used").First.HoverAsync();
        string residual = Math.Round(first.Residual.Length, 3).ToString("0.00", CultureInfo.InvariantCulture)[..3];
        Assert.StartsWith($"Residual {residual}", await page.InnerTextAsync(".leaflet-tooltip"));

        // A picture that failed to draw is one flat colour, and compresses to almost nothing.
        byte[][] pictures = [await SwipedTo("0"), await SwipedTo("100")];
        Assert.All(pictures, picture => Assert.True(picture.Length > 40_000, $"{picture.Length} bytes"));
        Assert.NotEqual(pictures[0], pictures[1]);

        await page.GetByLabel("Flicker").CheckAsync();
        foreach (string opacity in (string[])["0", "1"])
        {
            await page.Locator($".leaflet-compared-pane[style*='opacity: {opacity}']")
                .WaitForAsync(new() { State = WaitForSelectorState.Attached });
        }

        Assert.Empty(problems);

        async Task<byte[]> SwipedTo(string percent)
        {
            await page.FillAsync("#swipe", percent);
            // A strip clear of the swipe's handle and of the captions.
            var map = (await page.Locator("#map").BoundingBoxAsync())!;
            var strip = new Clip
            {
                X = map.X + map.Width / 2 - 150,
                Y = map.Y + 100,
                Width = 300,
                Height = 200,
            };
            return await page.ScreenshotAsync(new() { Clip = strip });
        }
    }

    [Fact]
    public async Task Unconfirmed_ground_is_outlined_where_it_is_on_a_map_that_pans_and_zooms_to_scale()
    {
        // The image's last 80 rows show nothing.
        using (var scene = Raster.Open(At("scene/sar.tif")))
        {
            using var pixels = scene.Pixels.Read(scene.Pixels.Bounds)[0];
            var random = new Random(1);
            float level = pixels.Values.ToArray().Average();
            using var blanked = Plane.Generate(256, 256, (x, y) =>
                y < 176 ? pixels[x, y] : level * (0.6f + 0.8f * random.NextSingle())
            );
            WriteRaster("blanked.tif", [blanked], scene.Layout);
        }

        Run(
            "register",
            new
            {
                Input = At("blanked.tif"),
                Reference = At("scene/optical.tif"),
                Output = At("out.tif"),
                Report = At("report.html"),
            }
        );
        var truth = RegistrationFile.Read(At("scene/truth.json")).Transform;

        var page = await browser.Open(At("report.html"), problems);

        var before = await Browser.GroundToScreen(page, "#map");
        Assert.True(await IsOutlined(before.Apply(truth.Apply(new(128, 235)))));
        Assert.False(await IsOutlined(before.Apply(truth.Apply(new(128, 90)))));

        await page.GetByLabel("Image alone").CheckAsync();
        var bar = page.Locator(".leaflet-control-scale-line");
        string length = await bar.InnerTextAsync();
        await page.GetByTitle("Zoom in").ClickAsync();
        await bar.Filter(new() { HasNotText = length }).WaitForAsync();
        await page.Locator(".leaflet-zoom-anim").WaitForAsync(new() { State = WaitForSelectorState.Detached });
        var zoomed = await Browser.GroundToScreen(page, "#map");
        Assert.Equal(2, zoomed.Scale / before.Scale, 0.01);
        double metres = double.Parse((await bar.InnerTextAsync()).Replace(" m", ""), CultureInfo.InvariantCulture);
        Assert.Equal(metres * zoomed.Scale, (await bar.BoundingBoxAsync())!.Width, 1.5);

        await page.Mouse.MoveAsync(300, 500);
        await page.Mouse.DownAsync();
        await page.Mouse.MoveAsync(400, 500);
        await page.Mouse.MoveAsync(401, 500);
        var dragged = await Browser.GroundUnderPointer(page, "#map");
        Assert.Equal(0, (dragged - zoomed.ApplyInverse(new(300, 500))).Length, 10.0);
        Assert.Empty(problems);

        Task<bool> IsOutlined(Point2 onScreen) =>
            page.Locator("#map .unconfirmed")
                .EvaluateAsync<bool>(
                    "(path, [x, y]) => "
                        + "path.isPointInFill(new DOMPoint(x, y).matrixTransform(path.getScreenCTM().inverse()))",
                    new[] { onScreen.X, onScreen.Y }
                );
    }

    [Fact]
    public async Task A_refusal_shows_what_was_tried_and_names_stay_text()
    {
        const string Name = "<img src=x onerror=alert(1)>&amp; 'é\".tif";
        Run(
            "simulate",
            new
            {
                Output = At("other"),
                Seed = 2,
                Width = 256,
                Height = 256,
                View = "map",
            }
        );
        File.Copy(At("scene/sar.tif"), At(Name));
        Peer(
            "ogr2ogr",
            "-sql",
            "select geom, '\"><script>alert(2)</script>' as class from forest",
            "-nln",
            "<b>layer",
            "map.geojson",
            "other/map.gpkg"
        );

        Assert.Throws<RefusalException>(() =>
            Run(
                "register",
                new
                {
                    Input = At(Name),
                    Reference = At("map.geojson"),
                    Output = At("out.tif"),
                    Report = At("report.html"),
                }
            )
        );
        var page = await browser.Open(At("report.html"), problems);

        Assert.Equal("No reliable registration", await page.InnerTextAsync("h1"));
        Assert.Contains(Name, await page.InnerTextAsync("#verdict"));
        Assert.Contains("best rejected candidate", await page.InnerTextAsync("main"));
        Assert.Contains("search the whole reference", await page.InnerTextAsync("#stages"));
        Assert.Equal(0, await page.Locator("img:not([src^='data:'])").CountAsync());
        Assert.Equal(3, await page.Locator("script").CountAsync());
        Assert.Empty(problems);
    }
}
