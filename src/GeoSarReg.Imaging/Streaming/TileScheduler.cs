using System.Runtime.ExceptionServices;

namespace GeoSarReg.Imaging;

/// <summary>Owns threads, the memory budget, progress and cancellation for all pixel work.</summary>
/// <remarks>
/// Results never depend on <see cref="Threads"/>: tiles are fixed beforehand and delivered in one order.
/// </remarks>
public sealed record TileScheduler
{
    /// <summary>
    /// Planes of a tile's size that a pipeline holds for each plane of its result: source, halo, scratch and queue.
    /// </summary>
    private const int WorkingCopies = 8;

    public int Threads { get; init; } = Environment.ProcessorCount;

    /// <summary>What tiles in flight may take together. Fewer threads work when the budget is tight.</summary>
    public long MemoryBytes { get; init; } = 256L << 20;

    /// <summary>The side of a tile. A multiple of 256 lets raster writers store whole blocks.</summary>
    public int TileSize { get; init; } = 512;

    /// <summary>
    /// Makes tiles four times as wide and half as high. For views that follow their source's rows: a file in strips
    /// costs a system call for each row of a tile.
    /// </summary>
    public bool WideTiles { get; init; }

    /// <summary>Told the task's name and the fraction done, from one thread at a time.</summary>
    public Action<string, double>? Progress { get; init; }

    public CancellationToken Cancellation { get; init; }

    /// <summary>Streams an image into a sink.</summary>
    public void Copy(IImage source, IImageSink sink, string task) =>
        Scan(
            source,
            task,
            (_, planes) => planes,
            (tile, planes) =>
            {
                using var written = new PlaneSet(planes);
                sink.Write(tile, written.Planes);
            }
        );

    /// <summary>Reads a whole image into memory.</summary>
    public MemoryImage Load(IImage source, string task)
    {
        TooLargeException.CheckHeld(source.Width, source.Height, source.PlaneCount);
        var image = new MemoryImage(source.Width, source.Height, source.PlaneCount);
        Copy(source, image, task);
        return image;
    }

    /// <summary>
    /// Reads every tile and runs <paramref name="compute"/> on it in parallel, then <paramref name="collect"/> one tile
    /// at a time.
    /// </summary>
    public void Scan<T>(IImage source, string task, Func<Window, Plane[], T> compute, Action<Window, T> collect)
    {
        TooLargeException.CheckStreamed(source.Bounds);
        var (width, height) = WideTiles ? (4 * TileSize, (TileSize + 1) / 2) : (TileSize, TileSize);
        Window[] tiles = [.. source.Bounds.Tiles(width, height).OrderBy(source.ReadOrder)];
        long bytesPerThread = (long)width * height * sizeof(float) * WorkingCopies * source.PlaneCount;
        int threads = (int)Math.Clamp(MemoryBytes / bytesPerThread, 1, Threads);
        var queue = new OrderedQueue<T>(capacity: 2 * threads, (index, result) =>
        {
            collect(tiles[index], result);
            Progress?.Invoke(task, (index + 1.0) / tiles.Length);
        });
        Progress?.Invoke(task, 0);
        Run(
            tiles.Length,
            threads,
            index => queue.Add(index, compute(tiles[index], source.Read(tiles[index]))),
            queue.Abandon
        );
    }

    /// <summary>
    /// Runs <paramref name="body"/> for 0 to count − 1 in parallel. The first exception is rethrown as it is.
    /// </summary>
    public void For(int count, Action<int> body) => Run(count, Threads, body, null);

    /// <summary>Maps the items in parallel and keeps their order.</summary>
    public TResult[] Map<T, TResult>(IReadOnlyList<T> items, Func<T, TResult> map)
    {
        var results = new TResult[items.Count];
        For(items.Count, i => results[i] = map(items[i]));
        return results;
    }

    private void Run(int count, int threads, Action<int> body, Action? onFailure)
    {
        int next = -1;
        ExceptionDispatchInfo? failure = null;
        Task[] helpers =
        [
            .. Enumerable.Range(0, Math.Max(0, Math.Min(threads, count) - 1)).Select(_ => Task.Run(Work)),
        ];
        Work();
        Task.WaitAll(helpers);
        failure?.Throw();

        void Work()
        {
            try
            {
                while (Volatile.Read(ref failure) is null)
                {
                    int i = Interlocked.Increment(ref next);
                    if (i >= count)
                    {
                        break;
                    }

                    Cancellation.ThrowIfCancellationRequested();
                    body(i);
                }
            }
            catch (Exception exception)
            {
                Interlocked.CompareExchange(ref failure, ExceptionDispatchInfo.Capture(exception), null);
                onFailure?.Invoke();
            }
        }
    }
}
