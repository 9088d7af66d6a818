using System.Text.Encodings.Web;
using System.Text.Json;
using System.Text.Json.Serialization;

namespace GeoSarReg.Mapping;

/// <summary>
/// The registration file: versioned JSON that every later release must open. docs/formats.md describes it.
/// </summary>
public static class RegistrationJson
{
    /// <summary>The version that is written. Adding a member or a transform type does not raise it.</summary>
    public const int Version = 1;

    private const string Format = "geosarreg-registration";
    private const string CandidateFormat = "geosarreg-candidate";

    public static string Write(Registration registration)
    {
        var stored = WithTransforms(registration, TransformTypes.Pack);
        var json = JsonSerializer.SerializeToNode(stored, RegistrationContext.Default.Registration)!.AsObject();
        json.Insert(0, "format", registration.IsCandidate ? CandidateFormat : Format);
        json.Insert(1, "version", Version);
        return json.ToJsonString(
                new()
                {
                    WriteIndented = true,
                    NewLine = "\n",
                    Encoder = JavaScriptEncoder.UnsafeRelaxedJsonEscaping,
                }
            ) + "\n";
    }

    /// <exception cref="InvalidDataException">
    /// The text is not a registration that this release can use. The message says why.
    /// </exception>
    public static Registration Read(string text)
    {
        var registration = ReadWithCandidates(text);
        if (registration.IsCandidate)
        {
            throw new InvalidDataException(
                "it is an unverified placement that register refused; to use it all the same, give it to "
                    + "geocode as --accept-candidate"
            );
        }

        return registration;
    }

    /// <summary>Reads a registration, or a refused one with <see cref="Registration.IsCandidate"/> set.</summary>
    /// <inheritdoc cref="Read" path="/exception"/>
    public static Registration ReadWithCandidates(string text)
    {
        try
        {
            using var document = JsonDocument.Parse(
                text,
                new() { AllowTrailingCommas = true, CommentHandling = JsonCommentHandling.Skip }
            );
            CheckVersion(document.RootElement);
            CheckNumbers(document.RootElement);
            var registration = WithTransforms(Deserialize(document.RootElement), TransformTypes.Unpack) with
            {
                IsCandidate = document.RootElement.GetProperty("format").ValueEquals(CandidateFormat),
            };
            if (
                registration.Image.Width <= 0
                || registration.Image.Height <= 0
                || !(registration.PixelSize() is > 0 and < double.PositiveInfinity)
            )
            {
                throw new InvalidDataException("its image is empty or its transform cannot be inverted");
            }

            return
                registration.TiePoints.Contains(null)
                || registration.Stages.Contains(null)
                || registration.Warnings.Contains(null)
                ? throw new InvalidDataException("one of its lists holds a null")
                : registration;
        }
        catch (Exception problem)
            when (problem is JsonException or ArgumentException or NotSupportedException or InvalidOperationException)
        {
            string cause =
                problem is not JsonException { LineNumber: { } line } ? problem.Message.TrimEnd('.')
                : problem.Message.StartsWith("The maximum configured depth", StringComparison.Ordinal)
                    ? "it is nested to a depth of more than 64"
                : $"line {line + 1} is not JSON";
            throw Invalid(cause, problem);
        }
    }

    private static Registration WithTransforms(Registration registration, Func<Transform, Transform> change) =>
        registration with
        {
            Transform = change(registration.Transform),
            Initial = registration.Initial is null ? null : change(registration.Initial),
        };

    private static Registration Deserialize(JsonElement root)
    {
        try
        {
            return root.Deserialize(RegistrationContext.Default.Registration)!;
        }
        catch (Exception problem) when (problem is JsonException or NotSupportedException)
        {
            throw Invalid(JsonFault.Describe(problem, root), problem);
        }
    }

    private static InvalidDataException Invalid(string cause, Exception problem) =>
        new($"it is not a valid registration file ({cause.ReplaceLineEndings(" ")})", problem);

    /// <summary>The parser would take 1e999 for infinity.</summary>
    private static void CheckNumbers(JsonElement element)
    {
        if (element.ValueKind == JsonValueKind.Number && !double.IsFinite(element.GetDouble()))
        {
            throw new InvalidDataException($"its number {element} is too large");
        }

        var members = element.ValueKind switch
        {
            JsonValueKind.Array => element.EnumerateArray(),
            JsonValueKind.Object => element.EnumerateObject().Select(member => member.Value),
            _ => [],
        };
        foreach (var inner in members)
        {
            CheckNumbers(inner);
        }
    }

    private static void CheckVersion(JsonElement root)
    {
        if (
            root.ValueKind != JsonValueKind.Object
            || !root.TryGetProperty("format", out var format)
            || format.ToString() is not (Format or CandidateFormat)
        )
        {
            throw new InvalidDataException("it is not a registration file; `register --registration` writes one");
        }

        if (
            !root.TryGetProperty("version", out var number)
            || number.ValueKind != JsonValueKind.Number
            || !number.TryGetInt32(out int version)
            || version < 1
        )
        {
            throw new InvalidDataException("it has no valid format version");
        }

        if (version > Version)
        {
            throw new InvalidDataException(
                $"it has format version {version} and this release reads up to {Version}; upgrade GeoSarReg"
            );
        }
    }
}

[JsonSourceGenerationOptions(
    PropertyNamingPolicy = JsonKnownNamingPolicy.SnakeCaseLower,
    DefaultIgnoreCondition = JsonIgnoreCondition.WhenWritingNull,
    AllowOutOfOrderMetadataProperties = true,
    AllowTrailingCommas = true,
    ReadCommentHandling = JsonCommentHandling.Skip,
    RespectNullableAnnotations = true,
    RespectRequiredConstructorParameters = true,
    GenerationMode = JsonSourceGenerationMode.Metadata
)]
[JsonSerializable(typeof(Registration))]
internal sealed partial class RegistrationContext : JsonSerializerContext;
