using System.Net;
using static System.FormattableString;

namespace GeoSarReg.Terrain;

/// <summary>A self-contained page that shows surfaces as hillshades, and as a profile along their middle row.</summary>
internal static class ReliefPage
{
    private const int Side = 700;
    private const int ProfileWidth = 900;
    private const int ProfileHeight = 240;
    private const int LegendY = ProfileHeight + 30;

    /// <summary>Relief is exaggerated until its RMS slope is this, so that gentle ground shows too.</summary>
    private const double ShownSlope = 0.35;

    private const string Policy = "default-src 'none'; img-src data:; style-src 'unsafe-inline'";

    private static readonly string[] Colours = ["#c62828", "#1565c0"];

    /// <param name="pixelMetres">The size of the surfaces' pixels.</param>
    /// <param name="surfaces">On one grid; the first sets the exaggeration.</param>
    public static string Html(
        string title,
        double pixelMetres,
        IToolContext context,
        IEnumerable<string> notes,
        params (string Name, IImage Heights)[] surfaces
    )
    {
        int factor = (Math.Max(surfaces[0].Heights.Width, surfaces[0].Heights.Height) + Side - 1) / Side;
        var reduced = surfaces.Select(surface => new ReducedImage(surface.Heights, factor, factor));
        Plane[] planes = [.. reduced.Select(image => context.Scheduler.Load(image, "Drawing the report").Planes[0])];
        double[] steps =
        [
            .. planes[0]
                .Bounds.Grow(-1)
                .Tiles(1, 1)
                .Select(at => Gradient(planes[0], at.X, at.Y).Length)
                .Where(double.IsFinite),
        ];
        double gain = Math.Max(1 / (pixelMetres * factor), ShownSlope / Math.Max(1e-9, ErrorSummary.Of(steps).Rms));
        var figures = surfaces.Zip(planes, (surface, plane) => Figure(Hillshade(plane, gain, context), surface.Name));
        double exaggeration = gain * pixelMetres * factor;
        float[][] middleRows = [.. planes.Select(plane => plane.Row(plane.Height / 2).ToArray())];
        return Invariant(
            $$"""
            <!doctype html>
            <html lang="en">
            <meta charset="utf-8">
            <meta http-equiv="Content-Security-Policy" content="{{Policy}}">
            <title>{{WebUtility.HtmlEncode(title)}}</title>
            <style>
            body { font: 15px/1.45 system-ui, sans-serif; max-width: 1100px; margin: 20px auto; }
            body { overflow-wrap: anywhere; }
            div { display: flex; gap: 16px; } figure { margin: 0; flex: 1; max-width: 700px; }
            img { width: 100%; } text { font-size: 13px; }
            </style>
            <h1>{{WebUtility.HtmlEncode(title)}}</h1>
            {{string.Concat(notes.Select(note => $"<p>{WebUtility.HtmlEncode(note)}</p>"))}}
            <h2>Hillshade</h2><p>Lit from the top left, with heights exaggerated {{exaggeration:0.#}} times.</p>
            <div>{{string.Concat(figures)}}</div>
            <h2>Profile along the middle row</h2>
            {{Profile(middleRows, [.. surfaces.Select(surface => surface.Name)], pixelMetres * factor)}}
            <pre style="white-space: pre-wrap">{{WebUtility.HtmlEncode(context.CommandLine)}}</pre>
            </html>

            """
        );
    }

    private static string Figure(string source, string caption) =>
        $"""<figure><img class="hillshade" alt="Hillshade" src="{source}">"""
        + $"<figcaption>{caption}</figcaption></figure>";

    private static Point2 Gradient(Plane plane, int x, int y)
    {
        float alongX = plane[Math.Min(x + 1, plane.Width - 1), y] - plane[Math.Max(x - 1, 0), y];
        float alongY = plane[x, Math.Min(y + 1, plane.Height - 1)] - plane[x, Math.Max(y - 1, 0)];
        return new Point2(alongX, alongY) / 2;
    }

    private static string Hillshade(Plane heights, double gain, IToolContext context)
    {
        var shade = Plane.Generate(heights.Width, heights.Height, (x, y) =>
        {
            // The light comes from the top left, 45° above the horizon.
            var slope = Gradient(heights, x, y) * gain;
            double cosine = (slope.X / 2 + slope.Y / 2 + 0.707) / Math.Sqrt(1 + slope.Dot(slope));
            return slope.IsFinite ? (float)(255 * Math.Max(0, cosine)) : 255;
        });
        return DataUrl.Jpeg(context, shade);
    }

    private static string Profile(float[][] rows, string[] names, double metresPerPoint)
    {
        float[] all = [.. rows.SelectMany(row => row).Where(float.IsFinite).DefaultIfEmpty(0)];
        double low = all.Min();
        double high = Math.Max(all.Max(), low + 0.01);
        string lines = string.Concat(rows.Select(Line));
        string axes = Invariant($"""<path d="M70 10v{ProfileHeight}h{ProfileWidth}" fill="none" stroke="#888"/>""");
        double length = rows[0].Length * metresPerPoint;
        return Invariant(
            $"""
            <svg id="profile" viewBox="0 0 {ProfileWidth + 80} {ProfileHeight + 40}">{axes}
            <text x="0" y="18">{high:0.#} m</text><text x="0" y="{ProfileHeight + 10}">{low:0.#} m</text>
            <text x="{ProfileWidth + 70}" y="{LegendY}" text-anchor="end">{length:F0} m long</text>{lines}</svg>
            """
        );

        string Line(float[] row, int i)
        {
            string points = string.Join(' ', Vertices(row));
            return Invariant(
                $"""
                <polyline fill="none" stroke="{Colours[i]}" stroke-width="1.5" points="{points}"/>
                <text x="{80 + 130 * i}" y="{LegendY}" fill="{Colours[i]}">{names[i]}</text>
                """
            );
        }

        IEnumerable<string> Vertices(float[] row)
        {
            for (int i = 0; i < row.Length; i++)
            {
                if (float.IsFinite(row[i]))
                {
                    double x = 70 + (double)i * ProfileWidth / row.Length;
                    double y = 10 + (high - row[i]) / (high - low) * ProfileHeight;
                    yield return Invariant($"{x:F1},{y:F1}");
                }
            }
        }
    }
}
