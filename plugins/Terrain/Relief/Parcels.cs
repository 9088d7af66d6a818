using NetTopologySuite.Algorithm.Locate;
using NetTopologySuite.Geometries;
using NetTopologySuite.Geometries.Utilities;
using NetTopologySuite.Operation.Overlay;
using NetTopologySuite.Operation.OverlayNG;
using NetTopologySuite.Operation.Polygonize;

namespace GeoSarReg.Terrain;

/// <summary>
/// The segmentation that a registered map gives for free: its parcels with their backscatter, the heterogeneous ones
/// cut further.
/// </summary>
/// <remarks>
/// A cut is straight, as a boundary between two crops is, and is made where it explains the most under Gamma speckle.
/// </remarks>
internal sealed class Parcels(IImage intensity, Registration registration, double looks)
{
    /// <summary>
    /// A cut must gain this log-likelihood, which chance does not over all cuts tried, and part sides this many dB
    /// apart.
    /// </summary>
    private const double LeastGain = 15;
    private const double LeastContrastDb = 1.5;

    /// <summary>A parcel is also heterogeneous when its variation is this many times that of speckle alone.</summary>
    private const double MostVariation = 1.35;

    private const int Directions = 24;
    private const int FewestPixels = 40;
    private const int MostPixels = 20_000;
    private const int DeepestCut = 3;

    /// <summary>
    /// The map's polygons, and the faces that its roads and boundary lines enclose where it has no polygons of fields.
    /// </summary>
    public Layer Of(IReadOnlyList<MapFeature> features, TileScheduler scheduler)
    {
        Point2[] rim =
        [
            .. new Box(0, 0, intensity.Width, intensity.Height).Grid(2).Select(registration.Transform.Apply),
        ];
        var footprint = Through(rim[0], rim[1], rim[3], rim[2]);
        List<(string Class, Geometry Shape)> parcels =
        [
            .. features
                .Where(feature => feature.Geometry is Polygon)
                .Select(feature => (feature.Class, feature.Geometry)),
        ];
        bool hasFields = features.Any(feature => feature is { Role: Role.Field or Role.Boundary, Geometry: Polygon });
        var lines = features.Select(feature => feature.Geometry).Where(geometry => geometry is LineString).ToList();
        if (!hasFields && lines.Count > 0)
        {
            var faces = new Polygonizer();
            faces.Add(OverlayNGRobust.Union(lines));
            parcels.AddRange(faces.GetPolygons().Select(face => ("enclosed", face)));
        }

        var pieces = scheduler.Map([.. parcels.Index()], each =>
            Clip(each.Item.Shape, footprint)
                .SelectMany(part => Describe(each.Index + 1, each.Item.Class, part))
                .ToArray()
        );
        return new("segments", registration.Frame(), [.. pieces.SelectMany(piece => piece)]);
    }

    private static Polygon Through(params Point2[] corners) =>
        new(new([.. corners.Append(corners[0]).Select(corner => new Coordinate(corner.X, corner.Y))]));

    private static IEnumerable<Geometry> Clip(Geometry shape, Geometry to)
    {
        if (!shape.EnvelopeInternal.Intersects(to.EnvelopeInternal))
        {
            return [];
        }

        var shared = OverlayNGRobust.Overlay(
            shape.IsValid ? shape : GeometryFixer.Fix(shape),
            to,
            SpatialFunction.Intersection
        );
        return PolygonExtracter.GetPolygons(shared).Where(part => !part.IsEmpty);
    }

    private static (double Mean, double Variation) Statistics(Sample[] pixels)
    {
        double mean = pixels.Average(pixel => (double)pixel.Value);
        return (mean, Math.Sqrt(pixels.Average(pixel => Math.Pow(pixel.Value / mean - 1, 2))));
    }

    private IEnumerable<Feature> Describe(long number, string name, Geometry parcel)
    {
        var pixels = Pixels(parcel);
        if (pixels.Length == 0)
        {
            return [];
        }

        List<(Geometry Shape, Sample[] Pixels)> parts = [.. Split(parcel, pixels, 0)];
        bool heterogeneous = parts.Count > 1 || Statistics(pixels).Variation * Math.Sqrt(looks) > MostVariation;
        return parts.Select((part, index) => Segment(part.Shape, part.Pixels, index));

        Feature Segment(Geometry shape, Sample[] samples, int index)
        {
            var (mean, variation) = Statistics(samples);
            return new(
                shape,
                ("parcel", number),
                ("part", index + 1L),
                ("class", name),
                ("samples", (long)samples.Length),
                ("mean_db", 10 * Math.Log10(mean)),
                ("variation", variation),
                ("heterogeneous", heterogeneous ? 1L : 0L)
            );
        }
    }

    /// <summary>
    /// Samples about a pixel apart, kept clear of the outline where the parcel is wide enough, since pixels there are
    /// mixed.
    /// </summary>
    private Sample[] Pixels(Geometry parcel)
    {
        double size = registration.PixelSize();
        var inner = parcel.Buffer(-1.5 * size, 2) is { IsEmpty: false } core ? core : parcel;
        var locator = new IndexedPointInAreaLocator(inner);
        var bounds = inner.EnvelopeInternal;
        double step = Math.Max(size, Math.Sqrt(bounds.Area / MostPixels));
        var toGround = new AffineTransform(step, 0, bounds.MinX, 0, step, bounds.MinY);
        int columns = (int)(bounds.Width / step) + 1;
        int rows = (int)(bounds.Height / step) + 1;
        IImage view = new WarpedImage(
            intensity,
            columns,
            rows,
            (x, y) => registration.Transform.ApplyInverse(toGround.Apply(new(x, y))),
            Resampling.Nearest
        );
        var plane = view.Read(view.Bounds)[0];
        return
        [
            .. plane
                .Bounds.Tiles(1, 1)
                .Select(at => new Sample(toGround.Apply(new(at.X + 0.5, at.Y + 0.5)), plane[at.X, at.Y]))
                .Where(pixel => pixel.Value > 0 && locator.Locate(new(pixel.At.X, pixel.At.Y)) == Location.Interior),
        ];
    }

    private IEnumerable<(Geometry, Sample[])> Split(Geometry shape, Sample[] pixels, int depth)
    {
        if (depth >= DeepestCut || pixels.Length < 2 * FewestPixels)
        {
            return [(shape, pixels)];
        }

        var normals = Enumerable.Range(0, Directions).Select(i => new Look(45, 180.0 * i / Directions).Direction);
        var (gain, normal, offset) = normals.Select(direction => BestCut(pixels, direction)).MaxBy(cut => cut.Gain);
        if (gain < LeastGain)
        {
            return [(shape, pixels)];
        }

        double far = 2 * shape.EnvelopeInternal.Diameter;
        var along = new Point2(-normal.Y, normal.X) * far;
        var foot = pixels[0].At + normal * (offset - normal.Dot(pixels[0].At));
        return new[] { far, -far }.SelectMany(side =>
        {
            var halfPlane = Through(
                foot - along,
                foot + along,
                foot + along + normal * side,
                foot - along + normal * side
            );
            var part = shape.Factory.BuildGeometry(Clip(shape, halfPlane));
            return Split(part, Array.FindAll(pixels, pixel => (normal.Dot(pixel.At) - offset) * side > 0), depth + 1);
        });
    }

    private (double Gain, Point2 Normal, double Offset) BestCut(Sample[] pixels, Point2 normal)
    {
        double[] places = [.. pixels.Select(pixel => normal.Dot(pixel.At))];
        double[] values = [.. pixels.Select(pixel => (double)pixel.Value)];
        Array.Sort(places, values);
        var best = (Gain: 0.0, normal, Offset: 0.0);
        double total = values.Sum();
        double sum = 0;
        int n = values.Length;

        // Texture makes a parcel rougher than speckle, and its cuts less significant.
        double effective = Math.Min(looks, 1.5 / Math.Pow(Statistics(pixels).Variation, 2));
        for (int i = 1; i <= n - FewestPixels; i++)
        {
            sum += values[i - 1];
            double near = Math.Log(sum / i);
            double far = Math.Log((total - sum) / (n - i));
            double gain = effective * (n * Math.Log(total / n) - i * near - (n - i) * far);
            bool canCut = i >= FewestPixels && places[i] > places[i - 1] + 1e-6;
            if (canCut && gain > best.Gain && Math.Abs(near - far) * 10 / Math.Log(10) >= LeastContrastDb)
            {
                best = (gain, normal, (places[i] + places[i - 1]) / 2);
            }
        }

        return best;
    }

    /// <summary>The intensity at a place on the ground.</summary>
    private readonly record struct Sample(Point2 At, float Value);
}
