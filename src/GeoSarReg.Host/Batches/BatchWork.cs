using GeoSarReg.Sdk;

namespace GeoSarReg.Host;

/// <summary>The word that says what a batch runs: a chain file, a tool or a ready chain.</summary>
internal static class BatchWork
{
    /// <summary>No tool and no ready chain has a dot or a slash in its name.</summary>
    public static bool IsFile(string work) => work.IndexOfAny(['.', '/', '\\']) >= 0;

    public static Chain Open(string work, PluginCatalog catalog)
    {
        if (IsFile(work))
        {
            return Chain.Open(work);
        }

        if (catalog.Find(work) is { } tool)
        {
            return Chain.Of(tool);
        }

        var ready = Chain.Ready();
        if (ready.TryGetValue(work, out string? file))
        {
            return ChainReader.Read(file, work);
        }

        string hint = Names.Suggestion(work, ready.Keys);
        throw hint == "" ? catalog.NoSuchTool(work) : new InputException($"there is no tool or chain '{work}'{hint}");
    }
}
