using NetTopologySuite.Geometries;
using NetTopologySuite.Index.Strtree;

namespace GeoSarReg.ImageMatching.Blocks;

/// <summary>Which scenes overlap, and which hang together by their ties.</summary>
internal static class Network
{
    /// <summary>
    /// One or two ties that agree with a solution which nothing else constrains may as well be false.
    /// </summary>
    private const int FewestTies = 3;

    /// <summary>An overlap smaller than a matching window, in pixels, gives no tie.</summary>
    private const double LeastArea = 48 * 48;

    /// <summary>The pairs of scenes whose footprints overlap, in order.</summary>
    public static List<(int First, int Second)> Overlaps(IReadOnlyList<Scene> scenes)
    {
        Geometry[] outlines =
        [
            .. scenes.Select(scene =>
                GeometryFactory
                    .Default.CreateMultiPointFromCoords([
                        .. scene
                            .Pixels.Grid(5)
                            .Select(scene.Stated.Apply)
                            .Select(point => new Coordinate(point.X, point.Y)),
                    ])
                    .ConvexHull()
            ),
        ];
        var index = new STRtree<int>();
        foreach (var (i, outline) in outlines.Index())
        {
            index.Insert(outline.EnvelopeInternal, i);
        }

        return
        [
            .. outlines.SelectMany(
                (outline, i) =>
                    index
                        .Query(outline.EnvelopeInternal)
                        .Order()
                        .Where(j =>
                            j > i
                            && outline.Intersection(outlines[j]).Area >= LeastArea * Math.Pow(scenes[i].PixelSize, 2)
                        )
                        .Select(j => (i, j))
            ),
        ];
    }

    /// <summary>For each scene, the first scene of the group that ties join it to.</summary>
    public static int[] Groups(int count, IEnumerable<Observation> observations)
    {
        int[] parent = [.. Enumerable.Range(0, count)];
        var links = observations
            .Where(seen => seen.Other is not null)
            .CountBy(seen => (Math.Min(seen.Scene, seen.Other!.Value), Math.Max(seen.Scene, seen.Other.Value)));
        foreach (var ((first, second), _) in links.Where(link => link.Value >= FewestTies))
        {
            int a = Root(first),
                b = Root(second);
            parent[Math.Max(a, b)] = Math.Min(a, b);
        }

        return [.. Enumerable.Range(0, count).Select(Root)];

        int Root(int scene)
        {
            while (parent[scene] != scene)
            {
                scene = parent[scene] = parent[parent[scene]];
            }

            return scene;
        }
    }
}
