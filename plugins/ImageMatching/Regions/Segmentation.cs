namespace GeoSarReg.ImageMatching.Regions;

/// <summary>Ali and Clausi's sections IV and V: the large areas that edges enclose.</summary>
/// <param name="Edges">0 off the edges, 1 on the pixels that link them, 2 on them, and NaN without data.</param>
/// <param name="Labels">From 1 inside a region, and 0 outside all.</param>
/// <param name="Closed">The regions that do not run into no-data or the image's border.</param>
internal sealed record Segmentation(Plane Edges, Plane Labels, List<Region> Closed)
{
    /// <param name="edges">1 on an edge, 0 off it, and NaN without data.</param>
    /// <param name="gap">The longest gap in an edge that is closed.</param>
    /// <param name="seed">The side of the window that must be free of edges.</param>
    public static Segmentation Of(Plane edges, Plane gradient, int gap, int seed)
    {
        int width = edges.Width;
        int height = edges.Height;
        int link = (gap + 1) / 2;
        Plane linked = Near(edges, link);
        Plane unseeded = Near(linked, seed / 2);
        Plane labels = new(width, height);
        List<List<Offset>> members = [];
        List<Offset> front = [];
        for (int y = 0; y < height; y++)
        {
            for (int x = 0; x < width; x++)
            {
                if (unseeded[x, y] == 0 && labels[x, y] == 0)
                {
                    labels[x, y] = members.Count + 1;
                    members.Add([new(x, y)]);
                    front.AddRange(Grow(labels, members, [new(x, y)], unseeded, int.MaxValue));
                }
            }
        }

        // All seeds grow at one pace, so two that a broken edge fails to part meet in its gap. Then they take back what
        // linking cost.
        front = Grow(labels, members, front, linked, 2 * seed);
        Grow(labels, members, front, edges, link + 1);
        var marked = Plane.Generate(width, height, (x, y) => edges[x, y] + linked[x, y]);
        var closed = members.Where(pixels => pixels.TrueForAll(IsInside));
        return new(marked, labels, [.. closed.Select(pixels => Region.Of(pixels, labels, gradient))]);

        bool IsInside(Offset at) =>
            at.X > 0
            && at.Y > 0
            && at.X < width - 1
            && at.Y < height - 1
            && !float.IsNaN(
                edges[at.X - 1, at.Y] + edges[at.X + 1, at.Y] + edges[at.X, at.Y - 1] + edges[at.X, at.Y + 1]
            );
    }

    /// <summary>Dilation by a square.</summary>
    private static Plane Near(Plane marks, int radius)
    {
        using var sums = Convolution.SkippingGaps(marks, [.. Enumerable.Repeat(1f, 2 * radius + 1)]);
        return Plane.Generate(marks.Width, marks.Height, (x, y) => sums[x, y] > 0 ? 1 : sums[x, y]);
    }

    /// <summary>
    /// Spreads labels to the four neighbours that are zero in <paramref name="barrier"/>. Returns the front and all
    /// that it gained.
    /// </summary>
    private static List<Offset> Grow(
        Plane labels,
        List<List<Offset>> members,
        List<Offset> front,
        Plane barrier,
        int steps
    )
    {
        for (int step = 0, next = 0; step < steps && next < front.Count; step++)
        {
            for (int end = front.Count; next < end; next++)
            {
                var from = front[next];
                foreach (var (x, y) in Region.Beside(from))
                {
                    if ((uint)x < labels.Width && (uint)y < labels.Height && labels[x, y] == 0 && barrier[x, y] == 0)
                    {
                        labels[x, y] = labels[from.X, from.Y];
                        members[(int)labels[x, y] - 1].Add(new(x, y));
                        front.Add(new(x, y));
                    }
                }
            }
        }

        return front;
    }
}
