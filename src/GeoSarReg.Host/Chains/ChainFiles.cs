using System.Collections.Concurrent;
using System.Text.Json.Nodes;
using GeoSarReg.Gdal;
using GeoSarReg.Sdk;

namespace GeoSarReg.Host;

/// <summary>
/// Follows what the steps of one run read and write. It refuses what a step may not replace, and has the rest
/// remembered.
/// </summary>
/// <param name="overwrite">Whether files that the chain did not write may be replaced.</param>
internal sealed class ChainFiles(ChainMemory memory, TemporaryOutputs temporaries, bool overwrite)
{
    private readonly HashSet<string> read = new(RealPath.Comparer),
        written = new(RealPath.Comparer);

    /// <summary>
    /// The check that can be made before any step runs. Which files a tool puts in a folder shows only when it does.
    /// </summary>
    public void CheckNamedOutputs(PlannedStep step)
    {
        var owned = memory.Owned(step);
        foreach (var output in step.Named)
        {
            CheckOurs(output.Path, output.Path, owned);
        }
    }

    public void AddSkipped(StepRecord record)
    {
        read.UnionWith(record.Inputs.Keys);
        written.UnionWith(record.Outputs.Keys);
    }

    public RunWatch Watch(PlannedStep step, Origin origin)
    {
        var owned = memory.Owned(step);
        ConcurrentDictionary<string, string> inputs = [];
        return new(name => Read(name, inputs), name => Claim(name, owned), Commit, temporaries.Reword);

        void Commit(IReadOnlyList<(string Staged, string Target)> files, JsonObject? results)
        {
            bool refused = results is null;
            var kept = files
                .Where(file => !temporaries.Include(file.Target))
                .ToDictionary(file => file.Target, file => memory.Stamps.OfFile(file.Staged));
            if (!refused)
            {
                CheckSidecars(kept.Keys, owned);
            }

            written.UnionWith(kept.Keys);
            if (refused && kept.Count == 0)
            {
                return;
            }

            var record = new StepRecord(
                Chain: memory.Owner,
                Key: refused ? null : ChainMemory.Key(step),
                Inputs: new SortedDictionary<string, string>(inputs, StringComparer.Ordinal),
                Sources: step.Needs.ToDictionary(needed => needed.Id, needed => memory.Last(needed)!.Signature()),
                Outputs: kept,
                Replaced: owned,
                Results: results is null ? null : ForRecord(results, kept.Keys.Where(step.Writes)),
                Provenance: kept.Count > 0 ? origin.For(kept.Keys.First()) : null
            );
            memory.Remember(step, record);
        }
    }

    private static JsonObject ForRecord(JsonObject results, IEnumerable<string> files)
    {
        var stored = results.DeepClone().AsObject();
        stored["files"] = files.ToJsonArray();
        stored["warnings"] = results.Texts("warnings").Select(Credentials.Hide).ToJsonArray();
        return stored;
    }

    /// <summary>Stamps an input, unless the step has read it before.</summary>
    private void Read(string name, ConcurrentDictionary<string, string> inputs)
    {
        string here = Environment.CurrentDirectory;
        string path = GdalLibrary.IsVirtual(name) ? DatasetName.Resolve(name, here) : Path.Combine(here, name);
        if (temporaries.Include(path))
        {
            return;
        }

        bool isVirtual = GdalLibrary.IsVirtual(path);
        inputs.GetOrAdd(isVirtual ? Credentials.Hide(path) : path, _ => memory.Stamps.OfInput(path));
        if (!isVirtual)
        {
            read.Add(RealPath.Of(path));
        }
    }

    private void Claim(string name, Dictionary<string, string> owned)
    {
        string path = RealPath.Of(name);
        if (read.Contains(path) && File.Exists(path))
        {
            throw new InputException($"'{name}' is an input, and inputs are never overwritten; choose another name");
        }

        if (written.Contains(path))
        {
            throw new InputException($"'{name}' is also written by an earlier step; give each its own file or folder");
        }

        CheckOurs(path, name, owned);
    }

    /// <summary>Sidecars are known only once they are written.</summary>
    /// <remarks>One that extends the name of an output of ours, as a viewer's .aux.xml does, goes with it.</remarks>
    private void CheckSidecars(IEnumerable<string> targets, Dictionary<string, string> owned)
    {
        foreach (string path in targets)
        {
            bool extendsOurs = owned.Keys.Any(main => path.StartsWith(main, StringComparison.Ordinal));
            if (!extendsOurs)
            {
                CheckOurs(path, path, owned);
            }
        }
    }

    private void CheckOurs(string path, string name, Dictionary<string, string> owned)
    {
        if (!overwrite && File.Exists(path) && !owned.ContainsKey(path))
        {
            throw new InputException(
                $"'{name}' already exists, and was made otherwise or changed since; add --overwrite to replace it"
            );
        }
    }
}
