using System.Collections.Concurrent;
using System.Reflection;
using System.Text.Json;
using System.Text.Json.Nodes;
using System.Text.Json.Serialization;

namespace GeoSarReg.Mapping;

/// <summary>
/// Sensor models as JSON. A <see cref="SensorModel"/> is its geometry file, and any other has a <c>type</c>, its
/// <c>parameters</c> and, if a plugin declares it, that <c>plugin</c>.
/// </summary>
public static class SensorModelJson
{
    private static readonly ConcurrentDictionary<(string? Plugin, string Name), Type> Known = new(
        new[] { typeof(Rpc), typeof(GeolocationGrid), typeof(MovedModel) }.ToDictionary(KeyOf)
    );

    private static readonly Lazy<JsonSerializerOptions> Format = new(() =>
        new()
        {
            PropertyNamingPolicy = JsonNamingPolicy.SnakeCaseLower,
            DefaultIgnoreCondition = JsonIgnoreCondition.WhenWritingNull,
            RespectNullableAnnotations = true,
            RespectRequiredConstructorParameters = true,
        }
    );

    /// <summary>Makes stored models of this type readable. The host does it for every plugin that it loads.</summary>
    /// <exception cref="ArgumentException">
    /// It is no sensor model with a <see cref="SensorModelTypeAttribute"/>.
    /// </exception>
    public static void Add(Type type) => Known[KeyOf(type)] = type;

    /// <inheritdoc cref="Add" path="/exception"/>
    public static string Write(ISensorModel model)
    {
        if (model is SensorModel radar)
        {
            return radar.ToJson();
        }

        var (plugin, name) = KeyOf(model.GetType());
        var json = new JsonObject { ["type"] = name };
        if (plugin is not null)
        {
            json["plugin"] = plugin;
        }

        json["parameters"] = JsonSerializer.SerializeToNode(model, model.GetType(), Format.Value);
        return json.ToJsonString();
    }

    /// <exception cref="InvalidDataException">
    /// The text is no model, or its plugin is missing. The message says which.
    /// </exception>
    public static ISensorModel Read(string text)
    {
        using var document = TryParse(text);
        if (
            document?.RootElement is not { ValueKind: JsonValueKind.Object } root
            || !root.TryGetProperty("type", out var name)
            || !root.TryGetProperty("parameters", out var parameters)
        )
        {
            return SensorModel.FromJson(text);
        }

        string? plugin = root.TryGetProperty("plugin", out var stated) ? stated.ToString() : null;
        if (!Known.TryGetValue((plugin, name.ToString()), out var type))
        {
            string remedy = plugin is null ? "a later release" : $"the plugin {plugin}, which is not loaded";
            throw new InvalidDataException($"its sensor model '{name}' needs {remedy}".ReplaceLineEndings(" "));
        }

        return Deserialize(parameters, type);
    }

    private static JsonDocument? TryParse(string text)
    {
        try
        {
            return JsonDocument.Parse(text);
        }
        catch (JsonException)
        {
            // A geometry file may have comments, and its own reader says what is wrong with it.
            return null;
        }
    }

    private static ISensorModel Deserialize(JsonElement parameters, Type type)
    {
        try
        {
            return (ISensorModel?)parameters.Deserialize(type, Format.Value)
                ?? throw new JsonException("They are null.");
        }
        catch (Exception problem) when (problem is JsonException or NotSupportedException or ArgumentException)
        {
            string cause = problem is ArgumentException ? problem.Message : JsonFault.Describe(problem, parameters);
            throw new InvalidDataException($"the parameters of its sensor model cannot be used ({cause})", problem);
        }
    }

    private static (string? Plugin, string Name) KeyOf(Type type)
    {
        var declaration = type.GetCustomAttribute<SensorModelTypeAttribute>();
        if (declaration is null || !type.IsAssignableTo(typeof(ISensorModel)))
        {
            throw new ArgumentException(
                $"{type.Name} must implement ISensorModel and have a SensorModelType attribute."
            );
        }

        return (type.Assembly == typeof(ISensorModel).Assembly ? null : type.Assembly.GetName().Name, declaration.Name);
    }
}

/// <summary>Stores a model that is a member of something else.</summary>
internal sealed class SensorModelConverter : JsonConverter<ISensorModel>
{
    public override ISensorModel Read(ref Utf8JsonReader reader, Type typeToConvert, JsonSerializerOptions options) =>
        SensorModelJson.Read(JsonElement.ParseValue(ref reader).GetRawText());

    public override void Write(Utf8JsonWriter writer, ISensorModel value, JsonSerializerOptions options) =>
        writer.WriteRawValue(SensorModelJson.Write(value));
}
