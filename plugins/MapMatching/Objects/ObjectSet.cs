using System.Numerics;
using NetTopologySuite.Geometries;
using NetTopologySuite.Index.Strtree;

namespace GeoSarReg.MapMatching;

/// <summary>The objects of a map or of an image, in coordinates whose unit is about a pixel.</summary>
internal sealed class ObjectSet
{
    private readonly STRtree<Shape> index = new();
    private readonly Shape? sea;

    /// <param name="sheet">The outline of what a map shows. If it has land, all else inside is water.</param>
    public ObjectSet(IEnumerable<Shape> shapes, Point2[]? sheet = null)
    {
        Shapes = [.. shapes.Where(shape => shape.Area > 0)];
        Sheet = sheet is null ? null : new(Role.Other, [sheet]);
        sea = Shapes.Any(shape => shape.Role == Role.Land) ? Sheet : null;
        Roles = [.. Shapes.Select(shape => Sought(shape.Role)).Distinct().Order()];
        foreach (var shape in Shapes)
        {
            index.Insert(EnvelopeOf(shape.Bounds), shape);
        }

        index.Build();
    }

    public IReadOnlyList<Shape> Shapes { get; }

    /// <summary>What there is to look for in an image.</summary>
    public IReadOnlyList<Role> Roles { get; }

    public Shape? Sheet { get; }

    public static bool IsObject(MapFeature feature) =>
        feature is { Geometry: Polygon, Role: Role.Water or Role.Land or Role.Forest or Role.BuiltUp };

    /// <summary>Land is found by the water around it.</summary>
    public static Role Sought(Role role) => role == Role.Land ? Role.Water : role;

    public static Envelope EnvelopeOf(Box box) => new(box.MinX, box.MaxX, box.MinY, box.MaxY);

    public IList<Shape> In(Box box) => index.Query(EnvelopeOf(box));

    /// <summary>The share of each cell that objects of a role cover. Neighbours join without a seam.</summary>
    public Plane Draw(Role role, Grid grid)
    {
        var near = In(grid.ToCells.Inverse().Cover(new(0, 0, grid.Width, grid.Height)));
        var cover = Draw(near.Where(shape => shape.Role == role), grid);
        if (role == Role.Water && sea is not null)
        {
            using var land = Draw(near.Where(shape => shape.Role == Role.Land), grid);
            using var sheet = Draw([sea], grid);
            Span<float> water = cover.Values;
            Span<float> dry = land.Values;
            Span<float> shown = sheet.Values;
            for (int i = 0; i < water.Length; i++)
            {
                water[i] = Math.Max(water[i], shown[i] - dry[i]);
            }
        }

        return cover;
    }

    /// <summary>
    /// The outlines of a role's objects, smoothed over a cell, without those along the edge of what is known.
    /// </summary>
    /// <param name="known">NaN where nothing is known; by default outside the sheet.</param>
    public List<Edgel> Outline(Role role, Grid grid, Plane? known = null)
    {
        using var cover = Draw(role, grid);
        using var sheet = known is null && Sheet is not null ? Draw([Sheet], grid) : null;
        for (int i = 0; i < cover.Values.Length; i++)
        {
            bool isUnknown = known is not null && float.IsNaN(known.Values[i]);
            if (isUnknown || sheet?.Values[i] < 0.99f)
            {
                cover.Values[i] = float.NaN;
            }
        }

        using var smooth = Convolution.SkippingGaps(cover, Convolution.Gaussian(1));
        var fromCells = grid.ToCells.Inverse();
        List<Edgel> edgels = [];
        for (int y = 1; y < grid.Height - 1; y++)
        {
            for (int x = 1; x < grid.Width - 1; x++)
            {
                // An outline is sampled once in each row or each column, whichever it crosses more steeply.
                float here = smooth[x, y] - 0.5f;
                float right = smooth[x + 1, y] - 0.5f;
                float below = smooth[x, y + 1] - 0.5f;
                if (Crosses(here, right) || Crosses(here, below))
                {
                    var slope = new Point2(smooth[x + 1, y] - smooth[x - 1, y], smooth[x, y + 1] - smooth[x, y - 1]);
                    var (next, step) =
                        Math.Abs(slope.X) >= Math.Abs(slope.Y) ? (right, new Point2(1, 0)) : (below, new Point2(0, 1));
                    if (Crosses(here, next) && slope.Length > 0 && !float.IsNaN(here))
                    {
                        var crossing = new Point2(x + 0.5, y + 0.5) + step * (here / (here - next));
                        edgels.Add(new Edgel(crossing, slope / slope.Length, (int)role).Moved(fromCells));
                    }
                }
            }
        }

        return edgels;

        static bool Crosses(float a, float b) => (a > 0) != (b > 0);
    }

    public static Plane Draw(IEnumerable<Shape> shapes, Grid grid)
    {
        var canvas = new Canvas(grid.Width, grid.Height);
        foreach (var ring in shapes.SelectMany(shape => shape.Rings))
        {
            canvas.Fill(Array.ConvertAll(ring, point =>
                {
                    var (x, y) = grid.ToCells.Apply(point);
                    return new Vector2((float)x, (float)y);
                }));
        }

        return canvas.Finish();
    }
}
