using System.Net;
using static System.FormattableString;

namespace GeoSarReg.Products;

/// <summary>The report's HTML. Every string that came from a user or a file goes through <see cref="Text"/>.</summary>
internal sealed class Page(Registration registration, string imageName, string? referenceName)
{
    /// <summary>The page may load nothing from outside itself.</summary>
    private const string SecurityPolicy =
        "default-src 'none'; img-src data:; style-src 'unsafe-inline'; script-src 'unsafe-inline'";

    private bool IsRefusal => registration.Evidence is { Accepted: false };

    /// <param name="layers">The JSON of <see cref="Layers"/>.</param>
    /// <param name="offersPairs">Whether the user may click pairs to go on from a refusal.</param>
    public string Html(string layers, bool offersPairs)
    {
        string[] scripts = offersPairs
            ? ["maps.js", "comparison.js", "overlays.js", "commands.js", "pairs.js"]
            : ["maps.js", "comparison.js", "overlays.js"];
        return $"""
            <!doctype html>
            <html lang="en">
            <meta charset="utf-8">
            <meta name="viewport" content="width=device-width, initial-scale=1">
            <meta http-equiv="Content-Security-Policy" content="{SecurityPolicy}">
            <title>{Text(Path.GetFileName(imageName))}: {Headline()}</title>
            <style>{Resource("leaflet/leaflet.css")}{Resource("report.css")}</style>
            {Header(offersPairs)}
            <main>
            <noscript class="wide warning">The maps on this page need JavaScript.</noscript>
            {(offersPairs ? Resource("pairs.html") : "")}
            <section class="wide"><h2>{(IsRefusal ? "The best rejected candidate" : "The image in its place")}</h2>
            {Resource("map.html")}
            {(offersPairs ? Resource("candidate.html") : "")}
            </section>
            {ResidualSections()}
            {StagesSection()}
            </main>
            <script type="application/json" id="layers">{layers}</script>
            <script>
            /* The licence of Leaflet, which draws the maps:

            {Resource("leaflet/LICENSE")}*/
            {Resource("leaflet/leaflet.js")}
            </script>
            <script type="module">
            {string.Concat(scripts.Select(Resource))}
            </script>
            </html>

            """;
    }

    private static string Text(string text) => WebUtility.HtmlEncode(text);

    private static string Resource(string name)
    {
        using var reader = new StreamReader(typeof(Page).Assembly.GetManifestResourceStream(name)!);
        return reader.ReadToEnd();
    }

    private static string Sentence(string text) =>
        text is [var first, .. var rest] ? Text($"{char.ToUpperInvariant(first)}{rest.TrimEnd('.')}.") : "";

    private static string ErrorRow(string unit, ErrorSummary errors)
    {
        double[] figures = [errors.Mean, errors.Rms, errors.Max, errors.Ce90];
        return $"<tr><th>{unit}{string.Concat(figures.Select(NumberCell))}";
    }

    private static string NumberCell(double value) => Invariant($"""<td class="number">{value:F2}""");

    private string Header(bool offersPairs)
    {
        string style = IsRefusal ? "refused" : "accepted";
        string onReference = referenceName is null ? "" : $" on <b>{Text(referenceName)}</b>";
        var warnings = registration.Warnings.Select(warning => $"""<p class="warning">Warning: {Text(warning)}.</p>""");
        return $"""
            <header id="verdict" class="{style}">
            <h1>{Headline()}</h1>
            <p><b>{Text(imageName)}</b>{onReference}</p>
            <p>{string.Join(' ', VerdictSentences(offersPairs))}</p>{string.Concat(warnings)}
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

    private IEnumerable<string> VerdictSentences(bool offersPairs)
    {
        if (IsRefusal)
        {
            // The advice is about a search, of which a sensor model needs none.
            bool hasAdvice = offersPairs || registration.Accuracy is not null;
            yield return Sentence(hasAdvice ? Refusals.Of(registration).Message : registration.Evidence!.Reason);
            yield return "No raster and no registration was written.";
            yield break;
        }

        yield return Sentence(registration.Evidence?.Reason ?? "no acceptance test was run on this placement");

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

    private string ResidualSections()
    {
        var used = registration.TiePoints.Where(point => point.Used);
        double[] distances = [.. used.Select(point => point.Residual.Length)];
        if (distances.Length == 0)
        {
            return "";
        }

        return $"""
            {FiguresSection(ErrorSummary.Of(distances))}
            <section><h2>Their distribution</h2>{Charts.Histogram(distances)}</section>
            """;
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

    private string Length(double pixels) =>
        registration.MetresPerPixel() is { } metres
            ? Invariant($"{pixels:0.00} px ({pixels * metres:0.0} m)")
            : Invariant($"{pixels:0.00} px");
}
