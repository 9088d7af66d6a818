using System.Numerics;
using NetTopologySuite.Index.Strtree;

namespace GeoSarReg.MapMatching;

/// <summary>The line between two objects' centres in the image, and one in the map that may be the same.</summary>
/// <param name="Centre">Where that would put the image's centre.</param>
internal readonly record struct Vote(
    Point2 ImageMiddle,
    Point2 ImageLine,
    Point2 MapMiddle,
    Point2 MapLine,
    Point2 Centre,
    double Weight
);

/// <summary>
/// Pairs lines of the image with lines of the map. Each is tried in both senses, which settles the ambiguity of 180°.
/// </summary>
/// <remarks>
/// All pairs would drown the true ones on a large map, so the objects at the ends must agree in role, and roughly in
/// size and shape.
/// </remarks>
internal sealed class LinePairs
{
    /// <summary>
    /// Standard deviations between a detected object and its map's: of the log of its width, and of its
    /// <see cref="Shape.Elongation"/>.
    /// </summary>
    private const double SizeError = 0.15;
    private const double ShapeError = 0.2;

    /// <summary>The sum of the six squared, standardised differences above which a pair does not vote.</summary>
    private const double MostMisfit = 9;

    /// <summary>A vote's weight falls by a factor of e for this much misfit.</summary>
    private const double MisfitScale = 4;

    /// <summary>
    /// How far outside the ranges one line's vote may be: in the logarithm of its scale, and in radians.
    /// </summary>
    private const double ScaleMargin = 0.05;
    private const double TurnMargin = 0.2;

    /// <summary>
    /// Each object is joined to this many of its neighbours. The map has more, since it shows objects that the image
    /// does not.
    /// </summary>
    private const int ImageNeighbours = 10;
    private const int MapNeighbours = 40;

    /// <summary>
    /// The most pairs of lines that are compared. On a larger map only the image's largest objects start lines, but
    /// never fewer than this.
    /// </summary>
    private const double MostComparisons = 4e7;
    private const double FewestStarts = 8;

    /// <summary>Beyond this many votes only those whose objects agree best are kept.</summary>
    private const int MostVotes = 240_000;

    private readonly ILookup<Role, Line[]> map;
    private readonly Ranges ranges;

    /// <param name="smallest">The area of the image's smallest object that votes.</param>
    public LinePairs(
        ObjectSet objects,
        IReadOnlyList<Role> roles,
        double smallest,
        double reach,
        Ranges ranges,
        TileScheduler scheduler
    )
    {
        this.ranges = ranges;
        double leastArea = smallest * Math.Pow(ranges.LeastScale, 2) / 2;
        double mapReach = reach * ranges.MostScale;
        double mostArea = Math.Pow(mapReach, 2);
        var within = ranges.Centres.Grow(mapReach);
        Shape[] usable =
        [
            .. objects.Shapes.Where(shape =>
                roles.Contains(shape.Role)
                && shape.Area > leastArea
                && shape.Area < mostArea
                && within.Contains(shape.Centre)
            ),
        ];
        map = Stars(usable, MapNeighbours, mapReach, scheduler).ToLookup(star => star[0].From.Role);
    }

    /// <param name="image">The image's whole objects, the largest first.</param>
    public Vote[] Votes(Shape[] image, double reach, TileScheduler scheduler)
    {
        List<Line[]> affordable = [];
        double comparisons = 0;
        foreach (var star in Stars(image, ImageNeighbours, reach, scheduler))
        {
            comparisons += (double)map[star[0].From.Role].Count() * ImageNeighbours * MapNeighbours;
            if (comparisons > MostComparisons && affordable.Count >= FewestStarts)
            {
                break;
            }

            affordable.Add(star);
        }

        return
        [
            .. scheduler.Map(affordable, star => Votes(star, MostVotes / affordable.Count)).SelectMany(votes => votes),
        ];
    }

    /// <summary>For each object that has neighbours, the lines to the nearest.</summary>
    private static List<Line[]> Stars(Shape[] shapes, int neighbours, double reach, TileScheduler scheduler)
    {
        STRtree<Shape> index = new();
        Array.ForEach(shapes, shape =>
            index.Insert(new(shape.Centre.X, shape.Centre.X, shape.Centre.Y, shape.Centre.Y), shape)
        );
        index.Build();
        var all = Box.Around(shapes.Select(shape => shape.Centre));
        double usual = Math.Sqrt(all.Width * all.Height * neighbours / (3.0 * shapes.Length)) + 1;
        return [.. scheduler.Map(shapes, Star).Where(star => star.Length > 0)];

        Line[] Star(Shape shape)
        {
            IList<Shape> near = [];
            double radius = Math.Min(usual, reach) / 4;
            while (near.Count <= neighbours && radius < 2 * reach)
            {
                near = index.Query(ObjectSet.EnvelopeOf(Box.Around([shape.Centre]).Grow(radius)));
                radius *= 2;
            }

            var nearest = near.Where(other => other.Centre != shape.Centre)
                .OrderBy(other => (other.Centre - shape.Centre).Length)
                .Take(neighbours);
            return [.. nearest.Select(other => Line.Between(shape, other))];
        }
    }

    private List<Vote> Votes(Line[] star, int quota)
    {
        List<Vote> votes = [];
        double mostMisfit = MostMisfit;
        double margin = Math.Log(ranges.Stretch) / 2 + ScaleMargin;
        double least = Math.Log(ranges.LeastScale) - margin;
        double most = Math.Log(ranges.MostScale) + margin;
        double slack = Math.Sqrt(MostMisfit) * SizeError;
        double shapeSlack = Math.Sqrt(MostMisfit) * ShapeError;
        foreach (var other in map[star[0].From.Role])
        {
            if (votes.Count > 2 * quota)
            {
                votes = Best();
            }

            double ratio = other[0].LogLength + other[0].FromSize - star[0].LogLength - star[0].FromSize;
            double elongationGap = Math.Abs(other[0].From.Elongation.Length - star[0].From.Elongation.Length);
            if (ratio < least - slack || ratio > most + slack || elongationGap > shapeSlack)
            {
                continue;
            }

            foreach (ref readonly var a in star.AsSpan())
            {
                foreach (ref readonly var b in other.AsSpan())
                {
                    double scale = b.LogLength - a.LogLength;
                    double misfit =
                        (Square(a.FromSize - b.FromSize) + Square(a.ToSize - b.ToSize)) / (SizeError * SizeError);
                    if (misfit > mostMisfit || scale < least || scale > most || a.To.Role != b.To.Role)
                    {
                        continue;
                    }

                    double shapeSquares =
                        Square(a.FromShape.X - b.FromShape.X)
                        + Square(a.FromShape.Y - b.FromShape.Y)
                        + Square(a.ToShape.X - b.ToShape.X)
                        + Square(a.ToShape.Y - b.ToShape.Y);
                    misfit += shapeSquares / (ShapeError * ShapeError);
                    if (misfit < mostMisfit && Cast(a, b, Math.Exp(scale), Math.Exp(-misfit / MisfitScale)) is { } vote)
                    {
                        votes.Add(vote);
                    }
                }
            }
        }

        return votes.Count > quota ? Best() : votes;

        List<Vote> Best()
        {
            List<Vote> best = [.. votes.OrderByDescending(vote => vote.Weight).Take(quota)];
            mostMisfit = -MisfitScale * Math.Log(best[^1].Weight);
            return best;
        }

        static double Square(double value) => value * value;
    }

    private Vote? Cast(in Line inImage, in Line onMap, double scale, double weight)
    {
        Point2 line = inImage.To.Centre - inImage.From.Centre;
        Point2 middle = inImage.From.Centre + line / 2;
        Point2 mapLine = onMap.To.Centre - onMap.From.Centre;
        Point2 mapMiddle = onMap.From.Centre + mapLine / 2;
        double turn = Ranges.AngleOf(mapLine) - Ranges.AngleOf(line);
        var centre = mapMiddle - AffineTransform.Rotation(turn).Apply(middle) * scale;
        bool allowed =
            ranges.Allows(turn, TurnMargin) && ranges.Centres.Grow(middle.Length * scale / 4).Contains(centre);
        return allowed ? new(middle, line, mapMiddle, mapLine, centre, weight) : null;
    }

    /// <summary>
    /// The sizes and shapes of its ends are relative to the line, and so the same under any similarity.
    /// </summary>
    private readonly record struct Line(
        Shape From,
        Shape To,
        float LogLength,
        float FromSize,
        float ToSize,
        Vector2 FromShape,
        Vector2 ToShape
    )
    {
        public static Line Between(Shape from, Shape to)
        {
            var step = to.Centre - from.Centre;
            double logLength = Math.Log(step.Length);
            var doubled = new Point2(step.X * step.X - step.Y * step.Y, 2 * step.X * step.Y) / step.Dot(step);
            return new(
                from,
                to,
                (float)logLength,
                Size(from),
                Size(to),
                Relative(from.Elongation),
                Relative(to.Elongation)
            );

            float Size(Shape shape) => (float)(Math.Log(shape.Area) / 2 - logLength);

            Vector2 Relative(Point2 elongation) =>
                new((float)elongation.Dot(doubled), (float)(elongation.Y * doubled.X - elongation.X * doubled.Y));
        }
    }
}
