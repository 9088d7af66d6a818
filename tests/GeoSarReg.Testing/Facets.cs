using GeoSarReg.Gdal;
using GeoSarReg.Imaging;
using GeoSarReg.Mapping;

namespace GeoSarReg.Testing;

/// <summary>
/// Simulates a radar image the slow way: small facets of the terrain each scatter their projected area over four
/// pixels, unless a ray to the satellite hits the ground.
/// </summary>
public static class Facets
{
    /// <summary>β⁰ of ground whose flattened γ⁰ is <paramref name="brightness"/> at a position on the DEM.</summary>
    /// <param name="heights">Above the ellipsoid.</param>
    /// <param name="parts">Facets along a cell's side.</param>
    /// <param name="offset">How far everything shows from where the orbit puts it.</param>
    public static Plane Image(
        GrdScene scene,
        Plane heights,
        Georeferencing grid,
        int parts,
        Func<Point2, double> brightness,
        Point2 offset = default
    )
    {
        var toLonLat = grid.GeoTransform!.Then(
            grid.Crs!.To(Crs.Wgs84, grid.GeoTransform.Cover(new(0, 0, heights.Width, heights.Height)))
        );
        var (sight, image, highest) = (
            scene.Sighter(),
            new Plane(scene.Width, scene.Height),
            heights.Values.ToArray().Max()
        );
        var tops = Plane.Generate(heights.Width, heights.Height, (x, y) =>
            new Window(x - 2, y - 2, 5, 5).Intersect(heights.Bounds).Tiles(1, 1).Max(at => heights[at.X, at.Y])
        );
        for (int row = 0; row < heights.Height - 1; row++)
        {
            for (int column = 0; column < heights.Width - 1; column++)
            {
                Cell(column, row);
            }
        }

        return image;

        void Cell(int column, int row)
        {
            Point3 a = Corner(0, 0),
                b = Corner(1, 0),
                c = Corner(0, 1),
                d = Corner(1, 1);
            if (double.IsNaN((a + b + c + d).X))
            {
                return;
            }

            // A pixel's area in the slant plane, and the ray's way over the DEM for each metre.
            var (pixel, time, _, look) = sight(a);
            var along = (scene.Satellite(time + 0.01) - scene.Satellite(time - 0.01)).Unit();
            double area = 1 / (sight(a + along).Pixel.Y - pixel.Y) / (sight(a - look).Pixel.X - pixel.X);
            Point3 foot = Corner(0, 0, 0),
                east = Corner(1, 0, 0) - foot,
                south = Corner(0, 1, 0) - foot,
                up = Corner(0, 0, 1) - foot;
            var way = new Point2(look.Dot(east) / east.Dot(east), look.Dot(south) / south.Dot(south));
            var (stride, climb) = (way / way.Length / 4, look.Dot(up) / way.Length / 4);

            // Rays are followed only as high as any ground near them stands.
            double ceiling = double.NegativeInfinity,
                lowest = Math.Min(
                    Math.Min(heights[column, row], heights[column + 1, row]),
                    Math.Min(heights[column, row + 1], heights[column + 1, row + 1])
                );
            for (
                var (ray, at) = (lowest, new Point2(column + 1, row + 1));
                ray < highest && new Box(0, 0, tops.Width - 1, tops.Height - 1).Contains(at);
                (ray, at) = (ray + 4 * climb, at + stride * 4)
            )
            {
                ceiling = tops[(int)at.X, (int)at.Y] > Math.Max(ray, ceiling) ? tops[(int)at.X, (int)at.Y] : ceiling;
            }

            for (int part = 0; part < parts * parts; part++)
            {
                double u = (part % parts + 0.5) / parts,
                    v = (part / parts + 0.5) / parts;
                Point3 upper = a + (b - a) * u,
                    lower = c + (d - c) * u,
                    normal = (lower - upper).Cross((b - a) * (1 - v) + (d - c) * v);
                var at = new Point2(column + 0.5 + u, row + 0.5 + v);
                if (
                    normal.Dot(look) * Math.Sign(normal.Dot(up)) is > 0 and var projected
                    && IsLit(at, stride, climb, ceiling)
                )
                {
                    Scatter(
                        sight(upper + (lower - upper) * v).Pixel + offset,
                        brightness(at) * projected / (parts * parts) / area
                    );
                }
            }

            Point3 Corner(int x, int y, double? height = null) =>
                GrdScene.Ecef(
                    toLonLat.Apply(new(column + x + 0.5, row + y + 0.5)),
                    height ?? heights[column + x, row + y]
                );
        }

        bool IsLit(Point2 at, Point2 stride, double climb, double ceiling)
        {
            for (double height = Resampler.Bilinear(heights, at.X, at.Y) + climb; height < ceiling; height += climb)
            {
                at += stride;
                if (Resampler.Bilinear(heights, at.X, at.Y) > height)
                {
                    return false;
                }
            }

            return true;
        }

        void Scatter(Point2 pixel, double power)
        {
            for (int corner = 0; corner < 4; corner++)
            {
                int x = (int)Math.Floor(pixel.X - 0.5) + corner % 2,
                    y = (int)Math.Floor(pixel.Y - 0.5) + corner / 2;
                if (x >= 0 && y >= 0 && x < image.Width && y < image.Height)
                {
                    image[x, y] += (float)(
                        power * (1 - Math.Abs(x + 0.5 - pixel.X)) * (1 - Math.Abs(y + 0.5 - pixel.Y))
                    );
                }
            }
        }
    }

    /// <summary>The digital numbers of a β⁰, of at least one.</summary>
    public static MemoryImage Numbers(Plane beta) =>
        new(
            Plane.Generate(beta.Width, beta.Height, (x, y) =>
                MathF.Max(1, (float)GrdScene.Beta * MathF.Sqrt(beta[x, y]))
            )
        );
}
