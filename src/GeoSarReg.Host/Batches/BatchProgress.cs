using GeoSarReg.Sdk;

namespace GeoSarReg.Host;

/// <summary>Tells the user of each scene that ends.</summary>
/// <param name="total">How many are awaited.</param>
internal sealed class BatchProgress(RunSettings settings, int total)
{
    private int ended;

    public void Announce(ListedScene scene, SceneResult result)
    {
        ended++;
        string outcome =
            result.Message == "" ? Names.Of(result.Status) : $"{Names.Of(result.Status)}: {result.Message}";
        string line = Credentials.Hide($"[{ended}/{total}] {scene.Name}: {outcome}").ReplaceLineEndings(" ");
        settings.Log?.Invoke(result.Status == SceneStatus.Done ? MessageLevel.Information : MessageLevel.Warning, line);
        foreach (string warning in result.Results.Texts("warnings"))
        {
            settings.Warn(Credentials.Hide($"{scene.Name}: {warning}"));
        }

        settings.Scheduler.Progress?.Invoke("Scenes", (double)ended / total);
    }
}
