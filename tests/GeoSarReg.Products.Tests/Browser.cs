using System.Globalization;
using Microsoft.Playwright;

namespace GeoSarReg.Products.Tests;

/// <summary>
/// The machine's Chromium, with an empty profile and no network, started once for all tests of pages.
/// </summary>
[CollectionDefinition(nameof(Browser))]
public sealed class Browser : IAsyncLifetime, ICollectionFixture<Browser>
{
    private static readonly string[] Programs = ["chromium", "chromium-browser", "google-chrome"];

    private IPlaywright playwright = null!;
    private IBrowser browser = null!;

    /// <summary>The coordinates that a map shows in its corner.</summary>
    public static async Task<Point2> GroundUnderPointer(IPage page, string map)
    {
        string[] parts = (await page.InnerTextAsync($"{map} .leaflet-control-attribution")).Split(',', '|');
        return new(
            double.Parse(parts[0], CultureInfo.InvariantCulture),
            double.Parse(parts[1], CultureInfo.InvariantCulture)
        );
    }

    /// <summary>Where a map shows the ground, found by pointing at two places.</summary>
    public static async Task<AffineTransform> GroundToScreen(IPage page, string map)
    {
        const int Step = 300;
        var box = (await page.Locator(map).BoundingBoxAsync())!;
        var (left, top) = (MathF.Round(box.X + 80), MathF.Round(box.Y + 60));
        await page.Mouse.MoveAsync(left, top);
        var from = await GroundUnderPointer(page, map);
        await page.Mouse.MoveAsync(left + Step, top + Step);
        var perPixel = (await GroundUnderPointer(page, map) - from) / Step;
        return AffineTransform
            .Translation(-from)
            .Then(AffineTransform.Scaling(1 / perPixel.X, 1 / perPixel.Y))
            .Then(AffineTransform.Translation(new(left, top)));
    }

    public async Task InitializeAsync()
    {
        playwright = await Playwright.CreateAsync();
        string path = Environment
            .GetEnvironmentVariable("PATH")!
            .Split(Path.PathSeparator)
            .SelectMany(folder => Programs.Select(name => Path.Combine(folder, name)))
            .First(File.Exists);
        browser = await playwright.Chromium.LaunchAsync(
            new()
            {
                ExecutablePath = path,
                Headless = true,
                // Its sandbox does not start under root.
                ChromiumSandbox = !Environment.IsPrivilegedProcess,
                Args =
                [
                    "--disable-gpu",
                    "--disable-quic",
                    "--no-first-run",
                    "--disable-background-networking",
                    "--disable-component-update",
                    "--disable-sync",
                ],
            }
        );
    }

    public async Task DisposeAsync()
    {
        await browser.DisposeAsync();
        playwright.Dispose();
    }

    /// <param name="problems">Gets the page's errors and messages, and whatever it tries to load.</param>
    public async Task<IPage> Open(string path, List<string> problems)
    {
        foreach (var earlier in browser.Contexts.ToArray())
        {
            await earlier.CloseAsync();
        }

        var page = await browser.NewPageAsync(
            new()
            {
                Offline = true,
                ViewportSize = new() { Width = 1100, Height = 900 },
            }
        );
        page.Request += (_, request) =>
        {
            if (!request.IsNavigationRequest && !request.Url.StartsWith("data:", StringComparison.Ordinal))
            {
                problems.Add(request.Url);
            }
        };
        page.Console += (_, message) => problems.Add(message.Text);
        page.PageError += (_, error) => problems.Add(error);
        await page.GotoAsync(new Uri(path).AbsoluteUri);
        return page;
    }
}
