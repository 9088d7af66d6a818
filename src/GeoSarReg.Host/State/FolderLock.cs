using GeoSarReg.Sdk;

namespace GeoSarReg.Host;

/// <summary>Keeps a second run away from the same state. The system releases it however the process ends.</summary>
internal sealed class FolderLock : IDisposable
{
    /// <summary>The workers of a batch that was killed take a moment to stop.</summary>
    private static readonly TimeSpan Patience = TimeSpan.FromSeconds(3),
        Pause = TimeSpan.FromMilliseconds(100);

    private readonly List<string> created;
    private readonly FileStream? file;

    /// <param name="guarded">What messages call the thing that is locked.</param>
    public FolderLock(string path, string guarded, CancellationToken cancellation)
    {
        string folder = Path.GetDirectoryName(path)!;
        created = Folders.Missing(folder);

        // A neighbour that is done may remove the empty folder between the two calls, which is also worth another try.
        for (var waited = TimeSpan.Zero; file is null; waited += Pause)
        {
            try
            {
                Directory.CreateDirectory(folder);
                file = new(
                    path,
                    FileMode.OpenOrCreate,
                    FileAccess.ReadWrite,
                    FileShare.None,
                    0,
                    FileOptions.DeleteOnClose
                );
            }
            catch (IOException) when (waited < (File.Exists(path) ? Patience : 2 * Pause))
            {
                cancellation.WaitHandle.WaitOne(Pause);
                cancellation.ThrowIfCancellationRequested();
            }
            catch (IOException problem) when (File.Exists(path))
            {
                throw new InputException($"another run is writing '{guarded}'; wait for it to end", problem);
            }
            catch (Exception problem) when (problem is IOException or UnauthorizedAccessException)
            {
                throw new InputException(
                    $"'{guarded}' cannot be written ({problem.Message.TrimEnd('.')}); choose another folder",
                    problem
                );
            }
        }
    }

    /// <summary>Also removes the folders that were made for it, if they stayed empty.</summary>
    public void Dispose()
    {
        file?.Dispose();
        created.ForEach(Folders.RemoveIfEmpty);
    }
}
