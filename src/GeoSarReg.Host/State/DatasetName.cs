using System.Text.RegularExpressions;
using GeoSarReg.Gdal;

namespace GeoSarReg.Host;

/// <summary>
/// Finds the path in what a user calls a dataset: a plain one, /vsizip/scenes.zip/a.tif or NETCDF:"a.nc":band.
/// </summary>
internal static partial class DatasetName
{
    /// <summary>More than any real name nests, and few enough that a name full of colons costs little.</summary>
    private const int MostPrefixes = 8;

    /// <summary>The name as it must be spelt from anywhere, when its path was meant from this folder.</summary>
    public static string Resolve(string name, string folder)
    {
        if (name is "~" or ['~', '/', ..])
        {
            return Environment.GetFolderPath(Environment.SpecialFolder.UserProfile) + name[1..];
        }

        if (!GdalLibrary.IsVirtual(name) || Path.Exists(Path.Combine(folder, name)))
        {
            return Path.Combine(folder, name);
        }

        return FindFile(name, folder) is { } file
            ? name[..file.Start] + Path.Combine(folder, name[file]) + name[file.End..]
            : name;
    }

    /// <summary>
    /// A plain path as it is, or the file behind one of GDAL's own names; null for a URL, a database or such a file
    /// that is missing.
    /// </summary>
    public static string? OnDisk(string name)
    {
        if (!GdalLibrary.IsVirtual(name))
        {
            return name;
        }

        return FindFile(name, Environment.CurrentDirectory) is { } file ? name[file] : null;
    }

    /// <summary>Whether it holds no data of its own, and points to other files.</summary>
    public static bool IsVrt(string name) => name.EndsWith(".vrt", StringComparison.OrdinalIgnoreCase);

    /// <summary>The first stretch between a prefix and a delimiter that names a file.</summary>
    private static Range? FindFile(string name, string folder)
    {
        if (name.Contains("://", StringComparison.Ordinal))
        {
            return null;
        }

        foreach (var prefix in Prefix().Matches(name).Take(MostPrefixes))
        {
            int start = prefix.Index + prefix.Length;
            for (int end = start + 1; end <= name.Length; end++)
            {
                bool isDelimited = end == name.Length || name[end] is '/' or '}' or '"' or ':';
                if (isDelimited && File.Exists(Path.Combine(folder, name[start..end])))
                {
                    return start..end;
                }
            }
        }

        return null;
    }

    [GeneratedRegex("""/vsi(zip|tar|gzip|7z|rar)/\{?|:"?""")]
    private static partial Regex Prefix();
}
