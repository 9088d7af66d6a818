using System.Globalization;
using Microsoft.Playwright;

namespace GeoSarReg.Products.Tests;

public class ReportToolTests : Workspace, IAsyncLifetime
{
    private static readonly string[] Browsers = ["chromium", "chromium-browser", "google-chrome"];

    private readonly List<string> problems = [];
    private IPlaywright playwright = null!;
    private IBrowser browser = null!;

    public async Task InitializeAsync()
    {
        playwright = await Playwright.CreateAsync();
        string path = Environment
            .GetEnvironmentVariable("PATH")!
            .Split(Path.PathSeparator)
            .SelectMany(folder => Browsers.Select(name => Path.Combine(folder, name)))
            .First(File.Exists);
        browser = await playwright.Chromium.LaunchAsync(new() { ExecutablePath = path });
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

    public async Task DisposeAsync()
    {
        await browser.DisposeAsync();
        playwright.Dispose();
    }

    [Theory]
    [InlineData("map.gpkg")]
    [InlineData("optical.tif")]
    public async Task A_moved_folders_report_shows_the_figures_and_pictures_and_swipes_offline(string reference)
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

        var page = await Open("report.html");

        Assert.Equal("Registered", await page.InnerTextAsync("h1"));
        string[] cells = [.. await page.Locator("#figures td").AllInnerTextsAsync()];
        Assert.Equal((double)results["held_out_rms"]!, double.Parse(cells[1], CultureInfo.InvariantCulture), 0.006);
        Assert.Equal(10 * (double)results["held_out_rms"]!, double.Parse(cells[5], CultureInfo.InvariantCulture), 0.06);
        Assert.Equal((int)results["tie_points"]!, await page.Locator("#arrows .used").CountAsync());
        Assert.Contains("match tie points", await page.InnerTextAsync("#stages"));
        Assert.StartsWith("geosarreg register --input", await page.InnerTextAsync("#command"));
        Assert.True(await page.Locator("#histogram rect").CountAsync() > 3);

        // A picture that failed to draw is one flat colour, and compresses to almost nothing.
        byte[][] pictures =
        [
            await Shot("#overlay"),
            await Shot("#checkerboard"),
            await SwipedTo("0"),
            await SwipedTo("100"),
        ];
        Assert.All(pictures, picture => Assert.True(picture.Length > 100_000));
        Assert.NotEqual(pictures[2], pictures[3]);
        Assert.Empty(problems);

        Task<byte[]> Shot(string selector) => page.Locator(selector).ScreenshotAsync();

        async Task<byte[]> SwipedTo(string value)
        {
            await page.FillAsync("#swipe-control", value);
            return await Shot("#swipe");
        }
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
        var page = await Open("report.html");

        Assert.Equal("No reliable registration", await page.InnerTextAsync("h1"));
        Assert.Contains(Name, await page.InnerTextAsync("#verdict"));
        Assert.Contains("best rejected candidate", await page.InnerTextAsync("main"));
        Assert.Contains("search the whole reference", await page.InnerTextAsync("#stages"));
        Assert.Equal((0, 1), (await page.Locator("img").CountAsync(), await page.Locator("script").CountAsync()));
        Assert.Empty(problems);
    }

    private async Task<IPage> Open(string name)
    {
        var page = await browser.NewPageAsync(new() { Offline = true });
        page.Request += (_, request) =>
            problems.AddRange(
                request.IsNavigationRequest || request.Url.StartsWith("data:", StringComparison.Ordinal)
                    ? []
                    : [request.Url]
            );
        page.Console += (_, message) => problems.Add(message.Text);
        page.PageError += (_, error) => problems.Add(error);
        await page.GotoAsync(new Uri(At(name)).AbsoluteUri);
        return page;
    }
}
