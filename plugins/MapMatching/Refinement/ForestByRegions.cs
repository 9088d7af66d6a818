namespace GeoSarReg.MapMatching;

/// <summary>
/// Finds forest again, as the classes of merged regions that lie mostly on known forest. Regions have sharper borders
/// than a smoothed detector.
/// </summary>
internal static class ForestByRegions
{
    /// <summary>The paper's figures: the number of k-means classes, and the pixels of the smallest forest.</summary>
    private const int Classes = 50;
    private const int LeastArea = 500;

    /// <summary>
    /// Eq. 8.15 at each pixel: of its class's pixels, those on forest over those on forest or on nothing. Built-up
    /// areas look alike, and count for neither.
    /// </summary>
    public static Plane Confidence(Plane classes, Func<int, int, bool> isForest, Func<int, int, bool> isBuiltUp)
    {
        float[] hits = new float[Classes + 1];
        float[] misses = new float[Classes + 1];
        foreach (var (x, y, _, _) in classes.Bounds.Tiles(1, 1).Where(at => classes[at.X, at.Y] > 0))
        {
            hits[(int)classes[x, y]] += isForest(x, y) ? 1 : 0;
            misses[(int)classes[x, y]] += isForest(x, y) || isBuiltUp(x, y) ? 0 : 1;
        }

        return Plane.Generate(classes.Width, classes.Height, (x, y) =>
        {
            bool hasClass = classes[x, y] > 0;
            if (!hasClass)
            {
                return float.NaN;
            }

            int k = (int)classes[x, y];
            return isBuiltUp(x, y) ? 0 : hits[k] / Math.Max(1, hits[k] + misses[k]);
        });
    }

    /// <summary>The forests in the image's pixels, and the confidence on the reduced image's.</summary>
    /// <param name="seen">The detected objects, in the image's pixels.</param>
    /// <param name="toMap">From the image's pixels to the map's units.</param>
    public static (List<Shape> Forests, Plane Confidence) Find(
        DetectionImage image,
        ObjectSet seen,
        ObjectSet map,
        Transform toMap,
        IToolContext context
    )
    {
        using var classes = context.Send(new SegmentRequest(image.Reduced, Classes));
        var grid = new Grid(classes.Width, classes.Height, image.Enlargement.Inverse());
        var toCells = image.Enlargement.Then(toMap).Inverse();
        Plane detected = seen.Draw(Role.Forest, grid);
        Plane towns = seen.Draw(Role.BuiltUp, grid);
        var mapForests = new ObjectSet(
            map.Shapes.Where(shape => shape.Role == Role.Forest).Select(shape => shape.Moved(toCells))
        );
        var mapped = mapForests.Draw(Role.Forest, grid with { ToCells = AffineTransform.Identity });
        var confidence = Confidence(
            classes,
            (x, y) => Math.Max(detected[x, y], mapped[x, y]) > 0.5,
            (x, y) => towns[x, y] > 0.5
        );
        var chosen = Plane.Generate(classes.Width, classes.Height, (x, y) => confidence[x, y] > 0.5 ? 1 : 0);
        var outlines = Outlines.Above(chosen, 0.5f, LeastArea);
        return ([.. outlines.Select(outline => Shape.Of(Role.Forest, outline, image.Enlargement))], confidence);
    }
}
