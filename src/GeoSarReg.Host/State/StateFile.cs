using System.Security.Cryptography;
using System.Text;
using System.Text.Encodings.Web;
using System.Text.Json;
using System.Text.Json.Nodes;
using System.Text.Json.Serialization;
using GeoSarReg.Sdk;

namespace GeoSarReg.Host;

/// <summary>
/// The versioned JSON in which chains and batches remember their work. A file is always whole: the old one or the new.
/// </summary>
internal static class StateFile
{
    private const int Version = 1;

    public static JsonSerializerOptions OneLine { get; } =
        new() { Encoder = JavaScriptEncoder.UnsafeRelaxedJsonEscaping };

    private static JsonSerializerOptions Format { get; } =
        new(OneLine)
        {
            WriteIndented = true,
            NewLine = "\n",
            PropertyNamingPolicy = JsonNamingPolicy.SnakeCaseLower,
            RespectNullableAnnotations = true,
            RespectRequiredConstructorParameters = true,
            Converters = { new JsonStringEnumConverter(JsonNamingPolicy.KebabCaseLower) },
        };

    /// <summary>A short name for a list of texts. Different lists get different names.</summary>
    public static string Digest(IEnumerable<string?> parts)
    {
        string joined = string.Concat(parts.Select(part => $"{part?.Length}:{part}"));
        return Convert.ToHexStringLower(SHA256.HashData(Encoding.UTF8.GetBytes(joined)), 0, 16);
    }

    /// <summary>Null when the file is missing or damaged, so that the work is done again.</summary>
    /// <exception cref="InputException">A later release wrote it.</exception>
    public static T? Read<T>(string path)
        where T : class
    {
        int? version;
        try
        {
            var json = File.Exists(path) ? JsonNode.Parse(TextFile.Read(path)) as JsonObject : null;
            version = (int?)json?["version"];
            if (version == Version)
            {
                return json.Deserialize<T>(Format);
            }
        }
        catch (Exception problem) when (MeansDamage(problem))
        {
            return null;
        }

        return version > Version
            ? throw new InputException(
                $"'{path}' has format version {version} and this release reads up to {Version}; upgrade GeoSarReg"
            )
            : null;
    }

    /// <param name="isPrivate">Whether only its owner may read it.</param>
    public static void Write<T>(string path, T state, bool isPrivate = false)
    {
        var json = JsonSerializer.SerializeToNode(state, Format)!.AsObject();
        json.Insert(0, "version", Version);
        Replace(path, draft =>
        {
            using var stream = File.Create(draft);
            if (isPrivate && !OperatingSystem.IsWindows())
            {
                File.SetUnixFileMode(stream.SafeFileHandle, UnixFileMode.UserRead | UnixFileMode.UserWrite);
            }

            stream.Write(Encoding.UTF8.GetBytes(json.ToJsonString(Format) + "\n"));
        });
    }

    /// <summary>Has a file written under another name, and renames it.</summary>
    public static void Replace(string path, Action<string> write)
    {
        string draft = Path.Combine(
            Directory.CreateDirectory(Path.GetDirectoryName(path)!).FullName,
            $".{Guid.NewGuid():N}.draft"
        );
        try
        {
            write(draft);
            File.Move(draft, path, overwrite: true);
        }
        finally
        {
            File.Delete(draft);
        }
    }

    private static bool MeansDamage(Exception problem) =>
        problem
            is JsonException
                or InputException
                or InvalidOperationException
                or FormatException
                or ArgumentException
                or FileNotFoundException;
}
