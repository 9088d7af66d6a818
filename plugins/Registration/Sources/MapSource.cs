using System.Numerics;
using System.Runtime.InteropServices;
using NetTopologySuite.Geometries;

namespace GeoSarReg.Registering;

/// <summary>
/// A vector map as a source: one plane for each kind of feature, holding the share of each pixel that it covers.
/// </summary>
/// <remarks>
/// Drawing by coverage dissolves the seams between neighbours of one kind, and lets thin features fade with scale as
/// they do in an image. Outside the map's extent there is no data, so the edges along which it was clipped are not
/// seen.
/// </remarks>
internal sealed class MapSource : Source
{
    /// <summary>Unknown classes beyond this many share one plane.</summary>
    private const int MostUnknownClasses = 5;

    /// <summary>
    /// Maps give no widths, so a line is as wide as a usual road or river. It never fades or grows beyond these widths
    /// in pixels.
    /// </summary>
    private const double RoadMetres = 12;
    private const double RiverMetres = 35;
    private const double ThinnestLine = 0.2;
    private const double WidestLine = 3;

    /// <summary>
    /// Over a piece of this many pixels, a curved transform is straight enough to keep long segments straight.
    /// </summary>
    private const int LongestSegment = 24;

    private readonly Kind[] kinds;
    private readonly Point2[][] outlines;
    private readonly Transform frameToSheet;
    private readonly Box sheet;
    private readonly double metresPerUnit;

    /// <param name="sheet">
    /// The map's extent in its own coordinate system, to which <paramref name="frameToSheet"/> leads.
    /// </param>
    /// <param name="extent">The part of the frame that was read.</param>
    public MapSource(
        IReadOnlyList<MapFeature> features,
        Box extent,
        Box sheet,
        Transform frameToSheet,
        double metresPerUnit
    )
    {
        Extent = extent;
        this.sheet = sheet;
        this.frameToSheet = frameToSheet;
        this.metresPerUnit = metresPerUnit;
        outlines =
        [
            Outline(extent),
            [.. Outline(sheet).Select(frameToSheet.ApplyInverse).Where(point => point.IsFinite)],
        ];
        kinds = [.. AreaKinds(features), .. LineKinds(features)];
        float[] backscatter = [.. kinds.Select(kind => kind.Backscatter)];
        Backscatter = backscatter.Any(value => value != 0) ? backscatter : null;
    }

    public override Box Extent { get; }

    public override double Resolution => 0;

    public override float[]? Backscatter { get; }

    public int PlaneCount => kinds.Length;

    public long Vertices => kinds.Sum(kind => kind.Paths.Vertices);

    public override Source Part(Box area) => this;

    public override Plane[] Draw(int width, int height, Transform gridToOwn)
    {
        var grid = new Box(0, 0, width, height);
        var linear = gridToOwn.Linearise(grid.Centre, Math.Max(width, height) / 3.0);
        var correction =
            gridToOwn is AffineTransform ? null : new InverseCorrectionGrid(gridToOwn, linear, grid.Grow(WidestLine));
        var inverse = linear.Inverse();
        var visible = gridToOwn.Cover(grid.Grow(WidestLine));
        Plane[] planes = Array.ConvertAll(kinds, DrawKind);
        MaskOutside(planes, gridToOwn, inverse, correction);
        return planes;

        Plane DrawKind(Kind kind)
        {
            var canvas = new Canvas(width, height);
            double metres = kind.Role == Role.Water ? RiverMetres : RoadMetres;
            float lineWidth = (float)Math.Clamp(metres / (metresPerUnit * linear.Scale), ThinnestLine, WidestLine);
            List<Vector2> points = [];
            foreach (var path in kind.Paths.In(visible))
            {
                Trace(path, inverse, correction, points);
                var span = CollectionsMarshal.AsSpan(points);
                if (kind.IsLine)
                {
                    canvas.Stroke(span, lineWidth);
                }
                else
                {
                    canvas.Fill(span);
                }
            }

            return canvas.Finish();
        }
    }

    /// <summary>One kind for each role, and one for each of the commonest classes whose role is unknown.</summary>
    private static IEnumerable<Kind> AreaKinds(IReadOnlyList<MapFeature> features)
    {
        var areas = features.Where(feature => feature is { Geometry: Polygon, Role: not Role.Boundary });
        var common = areas
            .Where(feature => feature.Role == Role.Other)
            .GroupBy(feature => feature.Class)
            .OrderByDescending(group => group.Sum(feature => feature.Geometry.Length))
            .Take(MostUnknownClasses)
            .Select(group => group.Key)
            .ToHashSet();
        return areas
            .GroupBy(feature => (feature.Role, Class: OwnClass(feature)), feature => feature.Geometry)
            .Select(group => new Kind(group.Key.Role, IsLine: false, new(group)));

        string OwnClass(MapFeature feature) =>
            feature.Role == Role.Other && common.Contains(feature.Class) ? feature.Class : "";
    }

    /// <summary>Parcels of one class differ in their crops, so their common borders are drawn as lines too.</summary>
    private static IEnumerable<Kind> LineKinds(IReadOnlyList<MapFeature> features)
    {
        return features
            .Where(IsLine)
            .GroupBy(LineRole, feature => feature.Geometry)
            .Select(group => new Kind(group.Key, IsLine: true, new(group)));

        static bool IsLine(MapFeature feature) =>
            feature.Geometry is LineString || feature.Role is Role.Boundary or Role.Field or Role.Other;

        static Role LineRole(MapFeature feature) =>
            feature.Role is Role.Water or Role.Road or Role.Railway ? feature.Role : Role.Boundary;
    }

    private static void Trace(
        Point2[] path,
        AffineTransform inverse,
        InverseCorrectionGrid? correction,
        List<Vector2> points
    )
    {
        points.Clear();
        Point2 previous = default;
        foreach (var vertex in path)
        {
            var point = inverse.Apply(vertex);
            int pieces =
                correction is null || points.Count == 0
                    ? 1
                    : (int)Math.Min(1000, (point - previous).Length / LongestSegment + 1);
            for (int piece = 1; piece <= pieces; piece++)
            {
                var at = correction?.Apply(previous + (point - previous) * piece / pieces) ?? point;
                points.Add(new((float)at.X, (float)at.Y));
            }

            previous = point;
        }
    }

    /// <summary>Blanks every pixel that is not wholly on the map's sheet and in the part that was read.</summary>
    private void MaskOutside(
        Plane[] planes,
        Transform gridToOwn,
        AffineTransform inverse,
        InverseCorrectionGrid? correction
    )
    {
        int width = planes[0].Width;
        int height = planes[0].Height;
        Point2[] probes = [.. new Box(-1, -1, width + 1, height + 1).Grid(3).Select(gridToOwn.Apply)];
        if (probes.All(probe => Extent.Contains(probe) && sheet.Contains(frameToSheet.Apply(probe))))
        {
            return;
        }

        foreach (var outline in outlines)
        {
            var canvas = new Canvas(width, height);
            List<Vector2> points = [];
            Trace(outline, inverse, correction, points);
            canvas.Fill([.. points]);
            using var coverage = canvas.Finish();
            var share = coverage.Values;
            foreach (var plane in planes)
            {
                var values = plane.Values;
                for (int i = 0; i < values.Length; i++)
                {
                    values[i] = share[i] < 0.99f ? float.NaN : values[i];
                }
            }
        }
    }

    private static Point2[] Outline(Box box)
    {
        const int PerSide = 32;
        Point2[] corners =
        [
            new(box.MinX, box.MinY),
            new(box.MaxX, box.MinY),
            new(box.MaxX, box.MaxY),
            new(box.MinX, box.MaxY),
            new(box.MinX, box.MinY),
        ];
        return [.. corners.Zip(corners[1..]).SelectMany(side => Along(side.First, side.Second)), corners[0]];

        static IEnumerable<Point2> Along(Point2 from, Point2 to) =>
            Enumerable.Range(0, PerSide).Select(i => from + (to - from) * i / PerSide);
    }

    private sealed record Kind(Role Role, bool IsLine, Polylines Paths)
    {
        /// <summary>
        /// Relative to open land. Smooth surfaces reflect away from the radar, and walls and trunks back to it.
        /// </summary>
        public float Backscatter =>
            Role switch
            {
                Role.Water => -1,
                Role.Land => 1,
                Role.BuiltUp => 0.7f,
                Role.Forest => 0.4f,
                Role.Road => -0.4f,
                _ => 0,
            };
    }
}
