using System.Net;
using static System.FormattableString;

namespace GeoSarReg.Products;

/// <summary>The report's HTML. Every string that came from a user or a file goes through <see cref="Text"/>.</summary>
internal sealed class Page(Registration registration, View view, string imageName, string? referenceName)
{
    private const int CheckerSide = 125;

    /// <summary>The page may load nothing from outside itself.</summary>
    private const string SecurityPolicy =
        "default-src 'none'; img-src data:; style-src 'unsafe-inline'; script-src 'unsafe-inline'";

    private const string Script = """
        const set = (id, name, value) => document.getElementById(id).setAttribute(name, value);
        document.getElementById("swipe-control").oninput = event =>
          [["curtain", "width"], ["divider", "x1"], ["divider", "x2"]]
            .forEach(([id, name]) => set(id, name, event.target.value + "%"));
        document.getElementById("veil-control")
          ?.addEventListener("input", event => set("veil", "opacity", event.target.value / 100));
        """;

    private bool IsRefusal => registration.Evidence is { Accepted: false };

    /// <param name="before">SVG of the image where it was thought to be.</param>
    /// <param name="after">SVG of the image where it was found.</param>
    /// <param name="reference">SVG of the reference, if there is one.</param>
    /// <param name="isMap">Whether that is vector paths, which can be drawn as outlines.</param>
    public string Html(string before, string after, string? reference, bool isMap)
    {
        using var style = new StreamReader(typeof(Page).Assembly.GetManifestResourceStream("report.css")!);
        string referenceOnSwipe = "";
        string comparisons = "";
        if (reference is not null)
        {
            referenceOnSwipe = isMap ? """<use href="#reference"/>""" : Checkers(isMap);
            comparisons = $"{OverlaySection(isMap)}\n{CheckerboardSection(isMap)}";
        }

        return $"""
            <!doctype html>
            <html lang="en">
            <meta charset="utf-8">
            <meta name="viewport" content="width=device-width, initial-scale=1">
            <meta http-equiv="Content-Security-Policy" content="{SecurityPolicy}">
            <title>{Text(Path.GetFileName(imageName))}: {Headline()}</title>
            <style>{style.ReadToEnd()}</style>
            {Definitions(before, after, reference)}
            {Header()}
            <main>
            {SwipeSection(referenceOnSwipe)}
            {comparisons}
            {QualitySection()}
            {ResidualSections()}
            {StagesSection()}
            </main>
            <script>
            {Script}
            </script>
            </html>

            """;
    }

    private static string Text(string text) => WebUtility.HtmlEncode(text);

    /// <summary>The reference on every other square. A map is drawn on paper, to hide the image there.</summary>
    private static string Checkers(bool isMap)
    {
        string paper = isMap ? """<rect class="paper" width="100%" height="100%"/>""" : "";
        return $"""<g mask="url(#checkers)">{paper}<use href="#reference" class="filled"/></g>""";
    }

    private static string ErrorRow(string unit, ErrorSummary errors)
    {
        double[] figures = [errors.Mean, errors.Rms, errors.Max, errors.Ce90];
        return $"<tr><th>{unit}{string.Concat(figures.Select(NumberCell))}";
    }

    private static string NumberCell(double value) => Invariant($"""<td class="number">{value:F2}""");

    /// <summary>The drawings that several pictures use, each stored once.</summary>
    private string Definitions(string before, string after, string? reference) =>
        $"""
            <svg class="parts" aria-hidden="true"><defs>
            <g id="before">{before}</g><g id="after">{after}</g><g id="reference">{reference}</g>
            <pattern id="squares" width="{2 * CheckerSide}" height="{2 * CheckerSide}" patternUnits="userSpaceOnUse">
            <path fill="#fff" d="M0 0h{CheckerSide}v{2 * CheckerSide}h{CheckerSide}v-{CheckerSide}H0z"/></pattern>
            <mask id="checkers"><rect width="{view.Width}" height="{view.Height}" fill="url(#squares)"/></mask>
            </defs></svg>
            """;

    private string Header()
    {
        string style = IsRefusal ? "refused" : "accepted";
        string onReference = referenceName is null ? "" : $" on <b>{Text(referenceName)}</b>";
        var warnings = registration.Warnings.Select(warning => $"""<p class="warning">Warning: {Text(warning)}.</p>""");
        return $"""
            <header id="verdict" class="{style}">
            <h1>{Headline()}</h1>
            <p><b>{Text(imageName)}</b>{onReference}</p>
            <p>{string.Join(' ', VerdictSentences())}</p>{string.Concat(warnings)}
            </header>
            """;
    }

    private string Headline() =>
        registration.Evidence switch
        {
            null => "Placed, but not tested",
            { Accepted: false } => "No reliable registration",
            _ => "Registered",
        };

    private IEnumerable<string> VerdictSentences()
    {
        yield return registration.Evidence?.Reason is [var first, .. var rest]
            ? Text($"{char.ToUpperInvariant(first)}{rest}.")
            : "No acceptance test was run on this placement.";
        if (IsRefusal)
        {
            yield return "No raster and no registration was written.";
            yield return "The pictures show the best candidate, which is probably wrong.";
            yield break;
        }

        // A sensor model has no answer at the centre if the DEM has a void there.
        var centre = registration.Footprint().Centre;
        var moved = registration.Initial?.Apply(centre) - registration.Transform.Apply(centre);
        if (moved is { IsFinite: true } shift)
        {
            yield return $"The image's centre moved by {Length(shift.Length / registration.PixelSize())}.";
        }

        if (registration.Accuracy is { } accuracy)
        {
            yield return $"Its position is expected to be within <b>{Length(accuracy.PredictedRms)}</b> RMS of the "
                + $"reference, and {Length(accuracy.PredictedMax)} where it is least certain.";
        }
    }

    private string SwipeSection(string reference)
    {
        const string images = """<use href="#after"/><svg id="curtain" width="50%"><use href="#before"/></svg>""";
        const string divider = """<line id="divider" x1="50%" x2="50%" y2="100%"/>""";
        string title = IsRefusal ? "As given, and the best rejected candidate" : "Before and after";
        string left = view.ShowsInitial ? "By its own georeferencing" : "As the file is stored";
        string right = IsRefusal ? "Rejected: do not use" : "Registered";
        return $"""
            <section><h2>{title}</h2>
            {Picture("swipe", images + reference + divider)}
            <input id="swipe-control" type="range" value="50" aria-label="Swipe between before and after">
            <p class="ends"><span>{left}</span><span>{right}</span></p></section>
            """;
    }

    private string OverlaySection(bool isMap)
    {
        string kind = isMap ? "map" : "reference";
        string right = isMap ? "With the map" : "Reference";
        int percent = isMap ? 100 : 50;
        string veil = Invariant($"""<use id="veil" href="#reference" opacity="{percent / 100.0}"/>""");
        return $"""
            <section><h2>The {kind} over the image</h2>
            {Picture("overlay", $"""<use href="#after"/>{veil}""")}
            <input id="veil-control" type="range" value="{percent}" aria-label="Opacity of the reference">
            <p class="ends"><span>Image</span><span>{right}</span></p></section>
            """;
    }

    private string CheckerboardSection(bool isMap) =>
        $"""
            <section><h2>Checkerboard</h2>{Picture("checkerboard", $"""<use href="#after"/>{Checkers(isMap)}""")}
            <p>In a good registration, roads and shores run unbroken from square to square.</p></section>
            """;

    private string QualitySection()
    {
        if (Quality.MapOf(registration) is not { } map)
        {
            return "";
        }

        string picture = Picture("quality", $"""<use href="#after"/>{ErrorPicture.Of(registration, map, view)}""");
        return $"""
            <section><h2>Predicted error and confirmed ground</h2>{picture}
            <p>{ErrorPicture.Legend}</p>
            <p>Hatched ground is not confirmed by the reference, and may be further off than its colour says.</p>
            </section>
            """;
    }

    private string ResidualSections()
    {
        var used = registration.TiePoints.Where(point => point.Used);
        double[] distances = [.. used.Select(point => point.Residual.Length)];
        if (distances.Length == 0)
        {
            return "";
        }

        return $"""
            {TiePointSection(distances.Length)}
            {FiguresSection(ErrorSummary.Of(distances))}
            <section><h2>Their distribution</h2>{Charts.Histogram(distances)}</section>
            """;
    }

    private string TiePointSection(int used)
    {
        var (arrows, gain) = Charts.Arrows(registration, view);
        int rejected = registration.TiePoints.Count - used;
        string counts = $"{used} used (green) and {rejected} rejected (red).";
        return Invariant(
            $"""
            <section><h2>Tie points</h2>{Picture("arrows", $"""<use href="#after" opacity="0.55"/>{arrows}""")}
            <p>{counts} Residuals are drawn {gain:G3} times their size.</p></section>
            """
        );
    }

    private string FiguresSection(ErrorSummary pixels)
    {
        bool isHeldOut = registration.Accuracy is not null;
        string title = isHeldOut ? "Held-out residuals" : "Residuals";
        string meaning = isHeldOut
            ? "Each is from a fit that saw neither that point nor its neighbours, and includes the point's own noise."
            : "These are the fit's own residuals, which flatter it.";
        string[] columns = ["Mean", "RMS", "Max", "CE90"];
        string headings = string.Concat(columns.Select(name => $"""<th class="number">{name}"""));
        string rows = ErrorRow("Pixels", pixels);
        if (registration.MetresPerPixel() is { } metres)
        {
            rows += ErrorRow("Metres", pixels.Times(metres));
        }

        string model = registration.Model ?? "not stated";
        string frame = registration.Frame()?.Name ?? "the reference's own";
        return $"""
            <section><h2>{title}</h2>
            <table id="figures"><tr><th>{headings}
            {rows}</table>
            <p>{meaning}
            Model: {Text(model)}. Coordinates: {Text(frame)}.</p></section>
            """;
    }

    private string StagesSection()
    {
        string title = IsRefusal ? "What was tried" : "Stages";
        var rows = registration.Stages.Select(stage =>
            $"<tr><td>{Text(stage.Name)}<td>{Text(stage.Outcome)}{NumberCell(stage.Seconds)}"
        );
        string command = registration.Command is null
            ? ""
            : $"""<h2>Command</h2><pre id="command">{Text(registration.Command)}</pre>""";
        return $"""
            <section class="wide"><h2>{title}</h2>
            <table id="stages"><tr><th>Stage<th>Outcome<th class="number">Seconds
            {string.Concat(rows)}
            </table>
            {command}</section>
            """;
    }

    private string Picture(string id, string content)
    {
        string box = $"0 0 {view.Width} {view.Height}";
        return $"""<svg id="{id}" class="picture" viewBox="{box}" role="img" aria-label="{id}">{content}</svg>""";
    }

    private string Length(double pixels) =>
        registration.MetresPerPixel() is { } metres
            ? Invariant($"{pixels:0.00} px ({pixels * metres:0.0} m)")
            : Invariant($"{pixels:0.00} px");
}
