using GeoSarReg.Mapping;
using NetTopologySuite.Algorithm;
using NetTopologySuite.Geometries;

namespace GeoSarReg.Sdk;

/// <summary>A convex polygon in an image's pixels, outside which the image is to be blanked.</summary>
public sealed class ConvexOutline
{
    private readonly (Point2 Normal, double Offset)[] sides;

    private ConvexOutline(Coordinate[] hull, double inset)
    {
        double turn = Orientation.IsCCW(hull) ? 1 : -1;
        sides = new (Point2, double)[hull.Length - 1];
        for (int i = 0; i < sides.Length; i++)
        {
            var (from, to) = (hull[i], hull[i + 1]);
            var normal = new Point2(from.Y - to.Y, to.X - from.X) * (turn / from.Distance(to));
            sides[i] = (normal, normal.Dot(new(from.X, from.Y)) + inset);
        }
    }

    /// <summary>
    /// The points' convex hull, moved inwards by <paramref name="inset"/>. Null when they lie on one line.
    /// </summary>
    public static ConvexOutline? Around(IEnumerable<Point2> points, double inset)
    {
        Coordinate[] coordinates = [.. points.Select(point => new Coordinate(point.X, point.Y))];
        var hull = new ConvexHull(coordinates, GeometryFactory.Default).GetConvexHull();
        return hull is Polygon ? new(hull.Coordinates, inset) : null;
    }

    public bool Holds(Point2 point) => Array.TrueForAll(sides, side => side.Normal.Dot(point) >= side.Offset);

    /// <summary>Sets what is outside to NaN, in a plane whose pixels are blocks of the image's.</summary>
    /// <param name="origin">The image position of the plane's top-left corner.</param>
    /// <param name="factor">The side of a block.</param>
    public void Mask(Plane plane, Point2 origin, int factor)
    {
        for (int y = 0; y < plane.Height; y++)
        {
            var firstCentre = origin / factor + new Point2(0.5, y + 0.5);
            double left = 0;
            double right = plane.Width;
            foreach (var (normal, offset) in sides)
            {
                double missing = (offset + factor - 1) / factor - normal.Dot(firstCentre);
                if (Math.Abs(normal.X) < 1e-9)
                {
                    left = missing > 0 ? plane.Width : left;
                }
                else if (normal.X > 0)
                {
                    left = Math.Max(left, missing / normal.X);
                }
                else
                {
                    right = Math.Min(right, missing / normal.X + 1);
                }
            }

            plane.Row(y)[..(int)Math.Ceiling(Math.Min(left, plane.Width))].Fill(float.NaN);
            plane.Row(y)[(int)Math.Max(right, 0)..].Fill(float.NaN);
        }
    }
}
