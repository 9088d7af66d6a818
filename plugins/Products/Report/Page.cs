using System.Net;
using static System.FormattableString;

namespace GeoSarReg.Products;

/// <summary>The report's HTML. Every string that came from a user or a file goes through <see cref="Text"/>.</summary>
internal sealed class Page(Registration registration, View view, string imageName, string? referenceName)
{
    private const int CheckerSide = 125;

    private bool IsRefusal => registration.Evidence is { Accepted: false };

    /// <param name="before">SVG of the image where it was thought to be.</param>
    /// <param name="after">SVG of the image where it was found.</param>
    /// <param name="reference">SVG of the reference, if there is one.</param>
    /// <param name="isMap">Whether that is vector paths, which can be drawn as outlines.</param>
    public string Html(string before, string after, string? reference, bool isMap)
    {
        using var style = new StreamReader(typeof(Page).Assembly.GetManifestResourceStream("report.css")!);
        string checkers =
            $"""<g mask="url(#checkers)">{(isMap ? """<rect class="paper" width="100%" height="100%"/>""" : "")}<use href="#reference" class="filled"/></g>""";
        string over =
            reference is null ? ""
            : isMap ? """<use href="#reference"/>"""
            : checkers;
        return $"""
            <!doctype html>
            <html lang="en">
            <meta charset="utf-8">
            <meta name="viewport" content="width=device-width, initial-scale=1">
            <meta http-equiv="Content-Security-Policy" content="default-src 'none'; img-src data:; style-src 'unsafe-inline'; script-src 'unsafe-inline'">
            <title>{Text(Path.GetFileName(imageName))}: {Headline()}</title>
            <style>{style.ReadToEnd()}</style>
            <svg class="parts" aria-hidden="true"><defs>
            <g id="before">{before}</g><g id="after">{after}</g><g id="reference">{reference}</g>
            <pattern id="squares" width="{2 * CheckerSide}" height="{2 * CheckerSide}" patternUnits="userSpaceOnUse">
            <path fill="#fff" d="M0 0h{CheckerSide}v{2 * CheckerSide}h{CheckerSide}v-{CheckerSide}H0z"/></pattern>
            <mask id="checkers"><rect width="{view.Width}" height="{view.Height}" fill="url(#squares)"/></mask>
            </defs></svg>
            <header id="verdict" class="{(IsRefusal ? "refused" : "accepted")}">
            <h1>{Headline()}</h1>
            <p><b>{Text(imageName)}</b>{(referenceName is null ? "" : $" on <b>{Text(referenceName)}</b>")}</p>
            {Verdict()}
            </header>
            <main>
            <section><h2>{(IsRefusal ? "As given, and the best rejected candidate" : "Before and after")}</h2>
            {Picture("swipe", $"""<use href="#after"/><svg id="curtain" width="50%"><use href="#before"/></svg>{over}<line id="divider" x1="50%" x2="50%" y2="100%"/>""")}
            <input id="swipe-control" type="range" value="50" aria-label="Swipe between before and after">
            <p class="ends"><span>{(view.ShowsInitial ? "By its own georeferencing" : "As the file is stored")}</span><span>{(IsRefusal ? "Rejected: do not use" : "Registered")}</span></p></section>
            {(reference is null ? "" : $"""
                <section><h2>The {(isMap ? "map" : "reference")} over the image</h2>
                {Picture("overlay", $"""<use href="#after"/><use id="veil" href="#reference" opacity="{(isMap ? "1" : "0.5")}"/>""")}
                <input id="veil-control" type="range" value="{(isMap ? 100 : 50)}" aria-label="Opacity of the reference">
                <p class="ends"><span>Image</span><span>{(isMap ? "With the map" : "Reference")}</span></p></section>
                <section><h2>Checkerboard</h2>{Picture("checkerboard", $"""<use href="#after"/>{checkers}""")}
                <p>In a good registration, roads and shores run unbroken from square to square.</p></section>
                """)}
            {Residuals()}
            <section class="wide"><h2>{(IsRefusal ? "What was tried" : "Stages")}</h2>
            <table id="stages"><tr><th>Stage<th>Outcome<th class="number">Seconds
            {string.Concat(registration.Stages.Select(stage => Invariant($"""<tr><td>{Text(stage.Name)}<td>{Text(stage.Outcome)}<td class="number">{stage.Seconds:F2}""")))}
            </table>
            {(registration.Command is null ? "" : $"""<h2>Command</h2><pre id="command">{Text(registration.Command)}</pre>""")}</section>
            </main>
            <script>
            const set = (id, name, value) => document.getElementById(id).setAttribute(name, value);
            document.getElementById("swipe-control").oninput = event =>
              [["curtain", "width"], ["divider", "x1"], ["divider", "x2"]].forEach(([id, name]) => set(id, name, event.target.value + "%"));
            document.getElementById("veil-control")?.addEventListener("input", event => set("veil", "opacity", event.target.value / 100));
            </script>
            </html>

            """;
    }

    private static string Text(string text) => WebUtility.HtmlEncode(text);

    private string Headline() =>
        IsRefusal ? "No reliable registration"
        : registration.Evidence is null ? "Placed, but not tested"
        : "Registered";

    private string Picture(string id, string content) =>
        $"""<svg id="{id}" class="picture" viewBox="0 0 {view.Width} {view.Height}" role="img" aria-label="{id}">{content}</svg>""";

    private string Length(double pixels) =>
        Invariant(
            $"{pixels:0.00} px{(registration.MetresPerPixel() is { } metres ? Invariant($" ({pixels * metres:0.0} m)") : "")}"
        );

    private string Verdict()
    {
        // A sensor model has no answer at the centre if the DEM has a void there.
        var centre = registration.Footprint().Centre;
        var moved = registration.Initial?.Apply(centre) - registration.Transform.Apply(centre);
        string?[] sentences =
        [
            registration.Evidence?.Reason is [var first, .. var rest]
                ? Text($"{char.ToUpperInvariant(first)}{rest}.")
                : "No acceptance test was run on this placement.",
            IsRefusal
                ? "No raster and no registration was written. The pictures show the best candidate, which is "
                    + "probably wrong."
                : null,
            !IsRefusal && moved is { IsFinite: true } by
                ? $"The image's centre moved by {Length(by.Length / registration.PixelSize())}."
                : null,
            !IsRefusal && registration.Accuracy is { } accuracy
                ? $"Its position is expected to be within <b>{Length(accuracy.PredictedRms)}</b> RMS of the "
                    + $"reference, and {Length(accuracy.PredictedMax)} where it is least certain."
                : null,
        ];
        return $"<p>{string.Join(' ', sentences.OfType<string>())}</p>{string.Concat(registration.Warnings.Select(warning => $"""<p class="warning">Warning: {Text(warning)}.</p>"""))}";
    }

    private string Residuals()
    {
        double[] distances =
        [
            .. registration.TiePoints.Where(point => point.Used).Select(point => point.Residual.Length),
        ];
        if (distances.Length == 0)
        {
            return "";
        }

        var (arrows, gain) = Charts.Arrows(registration, view);
        var pixels = ErrorSummary.Of(distances);
        return Invariant(
            $"""
            <section><h2>Tie points</h2>{Picture("arrows", $"""<use href="#after" opacity="0.55"/>{arrows}""")}
            <p>{distances.Length} used (green) and {registration.TiePoints.Count
                - distances.Length} rejected (red). Residuals are drawn {gain:G3} times their size.</p></section>
            <section><h2>{(registration.Accuracy is null ? "Residuals" : "Held-out residuals")}</h2>
            <table id="figures"><tr><th><th class="number">Mean<th class="number">RMS<th class="number">Max<th class="number">CE90
            {Row("Pixels", pixels)}{(
                registration.MetresPerPixel() is { } metres ? Row("Metres", pixels.Times(metres)) : ""
            )}</table>
            <p>{(
                registration.Accuracy is null
                    ? "These are the fit's own residuals, which flatter it."
                    : "Each is from a fit that saw neither that point nor its neighbours, and includes the point's own noise."
            )}
            Model: {Text(registration.Model ?? "not stated")}. Coordinates: {Text(
                registration.Frame()?.Name ?? "the reference's own"
            )}.</p></section>
            <section><h2>Their distribution</h2>{Charts.Histogram(distances)}</section>
            """
        );

        static string Row(string unit, ErrorSummary errors) =>
            $"<tr><th>{unit}{string.Concat(new[] { errors.Mean, errors.Rms, errors.Max, errors.Ce90 }.Select(value => Invariant($"""<td class="number">{value:F2}""")))}";
    }
}
