using System.Collections.Concurrent;

namespace GeoSarReg.Sensors;

/// <summary>Finds the rim of very low values that processors before 2.90 left where there was no echo.</summary>
/// <remarks>
/// Only an unbroken dark run from an edge of the image is rim. Calm water is not: it is at least as bright as the
/// thermal noise, which the rim lacks, so a run ends within a few pixels of it.
/// </remarks>
/// <param name="numbers">The digital numbers of the brightest channel.</param>
/// <param name="threshold">The digital number from which a pixel is an echo.</param>
internal sealed class BorderNoise(IImage numbers, float threshold)
{
    /// <summary>
    /// ESA's note on masking these pixels looks this far from each edge. Most rims end within the shorter depth.
    /// </summary>
    private const int Margin = 2000,
        UsualDepth = 256;

    /// <summary>
    /// A run ends at an echo that is followed by enough others, so that a lone spike does not end it.
    /// </summary>
    private const int Ahead = 8,
        EchoesAhead = 4;

    /// <summary>Lines or columns whose runs are found together.</summary>
    private const int Batch = 256;

    private static readonly Edge[] Edges =
    [
        new(Vertical: false, FromEnd: false),
        new(false, true),
        new(true, false),
        new(true, true),
    ];

    private readonly ConcurrentDictionary<(Edge Edge, int Batch), int[]> runs = new();

    /// <summary>Sets the rim to no-data in a plane that holds a window of the image.</summary>
    public void Mask(Plane plane, Window window)
    {
        foreach (var edge in Edges)
        {
            Window part = edge.Turned(window),
                image = edge.Turned(numbers.Bounds);
            int distance = edge.FromEnd ? image.Width - part.Right : part.X;
            if (distance >= Margin)
            {
                continue;
            }

            for (int lane = part.Y; lane < part.Bottom; lane++)
            {
                int[] batch = runs.GetOrAdd((edge, lane / Batch), key => Find(key.Edge, key.Batch, UsualDepth));
                int run = batch[lane % Batch];
                var (start, end) = edge.FromEnd ? (image.Width - run, image.Width) : (0, run);
                for (int i = Math.Max(part.X, start); i < Math.Min(part.Right, end); i++)
                {
                    edge.At(plane, i - part.X, lane - part.Y) = float.NaN;
                }
            }
        }
    }

    /// <summary>
    /// The length of each run of a batch. One that does not end within the margin lies along another edge's rim, and is
    /// masked as far as that.
    /// </summary>
    private int[] Find(Edge edge, int batch, int depth)
    {
        var image = edge.Turned(numbers.Bounds);
        var strip = new Window(
            edge.FromEnd ? image.Width - depth - Ahead : 0,
            batch * Batch,
            depth + Ahead,
            Math.Min(Batch, image.Height - batch * Batch)
        );
        using var plane = numbers.Read(edge.Turned(strip))[0];
        int[] found = [.. Enumerable.Range(0, strip.Height).Select(RunIn)];

        return depth < Margin && found.Contains(depth) ? Find(edge, batch, Margin) : found;

        int RunIn(int lane)
        {
            int run = 0;
            while (run < depth && !EndsRun(lane, run))
            {
                run++;
            }

            return run;
        }

        bool EndsRun(int lane, int fromEdge) =>
            IsEcho(lane, fromEdge)
            && Enumerable.Range(fromEdge + 1, Ahead).Count(next => IsEcho(lane, next)) >= EchoesAhead;

        bool IsEcho(int lane, int fromEdge) =>
            edge.At(plane, edge.FromEnd ? strip.Width - 1 - fromEdge : fromEdge, lane) >= threshold;
    }

    /// <summary>
    /// One side of the image. Its runs go along lanes, which are lines or, if they are vertical, columns.
    /// </summary>
    private readonly record struct Edge(bool Vertical, bool FromEnd)
    {
        /// <summary>The window with x along the lanes and y across them, or back.</summary>
        public Window Turned(Window window) => Vertical ? new(window.Y, window.X, window.Height, window.Width) : window;

        public ref float At(Plane plane, int along, int lane) =>
            ref Vertical ? ref plane[lane, along] : ref plane[along, lane];
    }
}
