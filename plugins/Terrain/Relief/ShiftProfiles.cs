using System.Numerics;
using System.Numerics.Tensors;
using NetTopologySuite.Geometries;
using CellValues = System.Collections.Generic.KeyValuePair<(int X, int Y), float[]>;

namespace GeoSarReg.Terrain;

/// <summary>
/// Measures profiles. Relief can move a place in one direction only, so every shift can be tried for every few pixels
/// of the map.
/// </summary>
/// <remarks>
/// An outline should lie on an edge of its own direction, whichever side is brighter. Edge strength saturates, so a
/// bright building counts for no more than a faint boundary. The inside of a parcel should look like the rest of it,
/// which holds even where the map draws parcels smaller than they are.
/// </remarks>
internal sealed class ShiftProfiles
{
    private const int Cell = 8;
    private const int MostPoints = 150_000;

    /// <summary>The weight of edges against that of parcels' insides, each over its own spread.</summary>
    private const float EdgeShare = 0.5f;

    /// <summary>Enough of a parcel's pixels for its median.</summary>
    private const int MostSampled = 100;

    private static readonly int[] Shifts = [.. Enumerable.Range(-Profile.Reach, 2 * Profile.Reach + 1)];

    private readonly Plane[] bands;
    private readonly Plane cos;
    private readonly Plane sin;
    private readonly int reduction;

    public ShiftProfiles(IImage decibels, TileScheduler scheduler)
    {
        reduction =
            (Math.Max(decibels.Width, decibels.Height) + BoundaryEnergy.LongestSide - 1) / BoundaryEnergy.LongestSide;
        var reduced = scheduler.Load(new ReducedImage(decibels, reduction, reduction), "Reading");
        bands = [.. reduced.Planes.Select(plane => Convolution.SkippingGaps(plane, Convolution.Gaussian(1)))];
        var energy = Tensor((x, y) => x * x + y * y);
        var usual = Convolution.SkippingGaps(energy, Convolution.Gaussian(10, 2));
        cos = Normalised(Tensor((x, y) => x * x - y * y));
        sin = Normalised(Tensor((x, y) => 2 * x * y));

        Plane Normalised(Plane part) =>
            Plane.Generate(part.Width, part.Height, (x, y) => part[x, y] / (energy[x, y] + usual[x, y] + 1e-12f));
    }

    /// <summary>Image pixels per pixel of a profile.</summary>
    public int Step => reduction;

    /// <summary>Profiles of unit spread, for the patches where the map has something.</summary>
    /// <param name="projection">From the image's pixels to where they would lie on flat ground.</param>
    /// <param name="expected">
    /// The shift at a place on the ground, as far as it is known. Profiles are centred on it, and parcels are sampled
    /// there.
    /// </param>
    public Profile[] Measure(
        IReadOnlyList<MapFeature> features,
        AffineTransform projection,
        Point2 towards,
        Func<Point2, double> expected,
        Box area,
        TileScheduler scheduler
    )
    {
        var toBands = projection.Inverse().Then(AffineTransform.Scaling(1.0 / reduction));
        var sight = new LineOfSight(toBands, toBands.Apply(towards / toBands.Scale) - toBands.Apply(default), expected);
        double spacing = Math.Max(1 / toBands.Scale, features.Sum(feature => feature.Geometry.Length) / MostPoints);
        var window = bands[0].Bounds.Grow(Profile.Reach);
        var overlying = features.Where(feature => feature.Role is Role.Water or Role.Forest or Role.BuiltUp);
        using var cover = Coverage(overlying.Select(feature => feature.Geometry).OfType<Polygon>(), toBands, window);
        var parts = scheduler.Map(features, Evidence);
        var edges = Sum(parts.SelectMany(part => part.Edges));
        var insides = Sum(parts.SelectMany(part => part.Insides));
        Scale(edges, EdgeShare);
        Scale(insides, 1);
        var cells = Sum(edges.Concat(insides));
        Scale(cells, 1);
        return [.. cells.OrderBy(cell => cell.Key).Select(ToProfile)];

        (Dictionary<(int X, int Y), float[]> Edges, Dictionary<(int X, int Y), float[]> Insides) Evidence(
            MapFeature feature
        )
        {
            // Maps often let fields run on under a lake, a wood or a town.
            bool mayBeCovered = feature.Role is Role.Field or Role.Boundary;
            Predicate<Point2> shows = at => !(mayBeCovered && IsCovered(at));
            var outline = Sum(Edges(feature, sight, shows, area, spacing));
            if (feature is { Geometry: Polygon parcel, Role: not (Role.Water or Role.Land) })
            {
                return (outline, Sum(Inside(parcel, sight, shows)));
            }

            return (outline, []);
        }

        bool IsCovered(Point2 at) => Resampler.Bilinear(cover, at.X - window.X, at.Y - window.Y) > 0.5;

        Profile ToProfile(CellValues cell)
        {
            var ground = toBands.ApplyInverse(new Point2(cell.Key.X + 0.5, cell.Key.Y + 0.5) * Cell);
            return new(cell.Key, ground, expected(ground), cell.Value);
        }
    }

    private static Dictionary<(int X, int Y), float[]> Sum(IEnumerable<CellValues> parts)
    {
        Dictionary<(int X, int Y), float[]> sums = [];
        foreach (var (cell, values) in parts)
        {
            if (!sums.TryAdd(cell, values))
            {
                TensorPrimitives.Add(sums[cell], values, sums[cell]);
            }
        }

        return sums;
    }

    private static Plane Coverage(IEnumerable<Polygon> polygons, AffineTransform toBands, Window window)
    {
        var canvas = new Canvas(window.Width, window.Height);
        foreach (var ring in polygons.SelectMany(polygon => MapLines.Of(polygon.Normalized())))
        {
            var inBands = ring.Coordinates.Select(vertex => toBands.Apply(new(vertex.X, vertex.Y)));
            canvas.Fill([.. inBands.Select(at => new Vector2((float)(at.X - window.X), (float)(at.Y - window.Y)))]);
        }

        return canvas.Finish();
    }

    private static void Scale(Dictionary<(int, int), float[]> cells, float spread)
    {
        var all = cells.Values.SelectMany(values => values).DefaultIfEmpty();
        double factor = spread / Math.Sqrt(all.Average(value => (double)value * value) + 1e-30);
        foreach (float[] values in cells.Values)
        {
            TensorPrimitives.Multiply(values, (float)factor, values);
        }
    }

    /// <summary>
    /// A point's values less their mean. Shifts that leave the image get the mean, so they neither draw nor repel.
    /// </summary>
    private static CellValues Along(Point2 at, LineOfSight sight, Func<Point2, int, float> value)
    {
        var seen = sight.Seen(at);
        float[] values = [.. Shifts.Select(shift => value(seen + sight.Step * shift, shift))];
        float mean = values.Where(float.IsFinite).DefaultIfEmpty().Average();
        var cell = ((int)Math.Floor(at.X / Cell), (int)Math.Floor(at.Y / Cell));
        return new(cell, Array.ConvertAll(values, each => float.IsFinite(each) ? each - mean : 0));
    }

    private static float Value(Plane plane, Point2 at) => Resampler.Bilinear(plane, at.X, at.Y);

    private Plane Tensor(Func<float, float, float> product) => Plane.Generate(bands[0].Width, bands[0].Height, (x, y) =>
        {
            float sum = x == 0 || y == 0 || x == bands[0].Width - 1 || y == bands[0].Height - 1 ? float.NaN : 0;
            for (int i = 0; i < bands.Length && !float.IsNaN(sum); i++)
            {
                sum += product(bands[i][x + 1, y] - bands[i][x - 1, y], bands[i][x, y + 1] - bands[i][x, y - 1]);
            }

            return sum;
        });

    private IEnumerable<CellValues> Edges(
        MapFeature feature,
        LineOfSight sight,
        Predicate<Point2> shows,
        Box area,
        double spacing
    )
    {
        foreach (var line in MapLines.Of(feature.Geometry))
        {
            Point2[] points =
            [
                .. MapLines
                    .Points([feature with { Geometry = line }], area, spacing, int.MaxValue)
                    .Select(sight.ToBands.Apply),
            ];
            foreach (var (a, b) in points.Zip(points.Skip(2)))
            {
                Point2 middle = (a + b) / 2;
                Point2 seen = sight.Seen(middle);
                Point2 tangent = sight.Seen(b) - sight.Seen(a);

                // A long step is where the line left the area and came back.
                bool unbroken = (b - a).Length < 3 * spacing * sight.ToBands.Scale;
                if (shows(middle) && tangent.Length > 0 && unbroken && !float.IsNaN(Value(cos, seen)))
                {
                    var (x, y) = tangent / tangent.Length;
                    yield return Along(middle, sight, (at, _) =>
                        (float)((y * y - x * x) * Value(cos, at) - 2 * x * y * Value(sin, at))
                    );
                }
            }
        }
    }

    /// <summary>
    /// Every other pixel of a parcel, scored by a heavy-tailed distance from the parcel's median at the same shift.
    /// </summary>
    private IEnumerable<CellValues> Inside(Polygon parcel, LineOfSight sight, Predicate<Point2> shows)
    {
        var toBands = sight.ToBands;
        var box = Box.Around(parcel.Coordinates.Select(vertex => toBands.Apply(new(vertex.X, vertex.Y))));
        var window = Window
            .Covering(box.MinX, box.MinY, box.MaxX, box.MaxY)
            .Intersect(bands[0].Bounds.Grow(Profile.Reach));
        using var coverage = Coverage([parcel], toBands, window);
        Point2[] pixels =
        [
            .. coverage
                .Bounds.Tiles(2, 2)
                .Where(at => coverage[at.X, at.Y] > 0.5)
                .Select(at => new Point2(window.X + at.X + 0.5, window.Y + at.Y + 0.5))
                .Where(at => shows(at) && !float.IsNaN(Value(bands[0], sight.Seen(at)))),
        ];
        Point2[] sample = [.. pixels.Where((_, i) => i % (pixels.Length / MostSampled + 1) == 0).Select(sight.Seen)];
        float[][] medians =
        [
            .. Shifts.Select(shift =>
                bands.Select(band => Median(sample.Select(at => Value(band, at + sight.Step * shift)))).ToArray()
            ),
        ];
        float usual = 3 * (Median(sample.Select(at => Distance(at, 0))) + 0.3f);
        return pixels.Select(pixel => Along(pixel, sight, (at, shift) => -MathF.Log(1 + Distance(at, shift) / usual)));

        static float Median(IEnumerable<float> values)
        {
            var sorted = values.Where(float.IsFinite).Order().ToList();
            return sorted.Count > 0 ? sorted[sorted.Count / 2] : 0;
        }

        float Distance(Point2 at, int shift)
        {
            float sum = 0;
            for (int i = 0; i < bands.Length; i++)
            {
                float difference = Value(bands[i], at) - medians[shift + Profile.Reach][i];
                sum += difference * difference;
            }

            return sum;
        }
    }

    /// <param name="ToBands">From the ground to where the bands would show it if it were flat.</param>
    /// <param name="Step">One pixel towards the sensor.</param>
    private sealed record LineOfSight(AffineTransform ToBands, Point2 Step, Func<Point2, double> Expected)
    {
        public Point2 Seen(Point2 flat) => flat + Step * Expected(ToBands.ApplyInverse(flat));
    }
}
