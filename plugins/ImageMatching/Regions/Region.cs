using System.Runtime.CompilerServices;
using GeoSarReg.ImageMatching.Pairs;

namespace GeoSarReg.ImageMatching.Regions;

/// <summary>The seven attributes of Ali and Clausi's section VI, in pixels.</summary>
/// <param name="Hull">The area of the convex hull.</param>
/// <param name="Above">The pixels above the middle of the bounding box.</param>
/// <param name="Right">The pixels to the right of it.</param>
/// <param name="Outline">
/// The gradient that three quarters of its rim reach. It is low where a region merely ends against its neighbours.
/// </param>
internal sealed record Region(
    Point2 Centroid,
    double Perimeter,
    double Area,
    double Hull,
    double Above,
    double Right,
    double BoxArea,
    double Outline
)
{
    /// <summary>
    /// What the centroids' distance costs at the end of the search radius: enough to decide between equal shapes, and
    /// no more.
    /// </summary>
    private const double DistanceCost = 0.02;

    public static Region Of(List<Offset> pixels, Plane labels, Plane gradient)
    {
        var box = Box.Around(pixels.Select(Centre)).Grow(0.5);
        int perimeter = 0;
        var rim = new List<Point2>();
        foreach (var pixel in pixels)
        {
            int before = perimeter;
            foreach (var (x, y) in Beside(pixel))
            {
                perimeter += labels[x, y] == labels[pixel.X, pixel.Y] ? 0 : 1;
            }

            if (perimeter > before)
            {
                rim.Add(Centre(pixel));
            }
        }

        return new(
            Point2.Mean([.. pixels.Select(Centre)]),
            perimeter,
            pixels.Count,
            ImagePair.ConvexArea(rim),
            pixels.Sum(pixel => Math.Clamp(box.Centre.Y - pixel.Y, 0, 1)),
            pixels.Sum(pixel => Math.Clamp(pixel.X + 1 - box.Centre.X, 0, 1)),
            box.Width * box.Height,
            rim.Select(at => gradient[(int)at.X, (int)at.Y]).Order().ElementAt(rim.Count / 4)
        );

        static Point2 Centre(Offset pixel) => new(pixel.X + 0.5, pixel.Y + 0.5);
    }

    public static FourNeighbours Beside(Offset at)
    {
        FourNeighbours beside = default;
        beside[0] = new(at.X - 1, at.Y);
        beside[1] = new(at.X + 1, at.Y);
        beside[2] = new(at.X, at.Y - 1);
        beside[3] = new(at.X, at.Y + 1);
        return beside;
    }

    /// <summary>
    /// The mean relative difference of the attributes, and a little for the distance. Infinite beyond
    /// <paramref name="radius"/>.
    /// </summary>
    /// <param name="expected">Where the other's centroid should be.</param>
    public double Cost(Region other, Point2 expected, double radius)
    {
        double distance = (other.Centroid - expected).Length / radius;
        return distance <= 1 ? DistanceCost * distance + Differences(other) / 6 : double.PositiveInfinity;
    }

    private double Differences(Region other) =>
        Differ(Perimeter, other.Perimeter)
        + Differ(Area, other.Area)
        + Differ(Hull, other.Hull)
        + Differ(Above, other.Above)
        + Differ(Right, other.Right)
        + Differ(BoxArea, other.BoxArea);

    private static double Differ(double a, double b) => Math.Abs(a - b) / Math.Max(1, Math.Max(a, b));

    [InlineArray(4)]
    internal struct FourNeighbours
    {
        private Offset first;
    }
}
