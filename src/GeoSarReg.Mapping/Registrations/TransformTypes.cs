using System.Collections.Concurrent;
using System.Reflection;
using System.Text.Json;

namespace GeoSarReg.Mapping;

/// <summary>
/// Lets a plugin's <see cref="Transform"/> be stored in a registration file. Its public properties are stored as JSON
/// in snake_case, and its constructor takes them back.
/// </summary>
/// <param name="name">In lower case with dashes, and unique within the plugin.</param>
[AttributeUsage(AttributeTargets.Class, Inherited = false)]
public sealed class TransformTypeAttribute(string name) : Attribute
{
    public string Name => name;
}

/// <summary>The transform types of the plugins that were loaded in this process.</summary>
public static class TransformTypes
{
    private static readonly ConcurrentDictionary<(string Plugin, string Name), Type> Known = new();

    private static readonly Lazy<JsonSerializerOptions> Format = new(() =>
        new()
        {
            PropertyNamingPolicy = JsonNamingPolicy.SnakeCaseLower,
            AllowOutOfOrderMetadataProperties = true,
            RespectNullableAnnotations = true,
            RespectRequiredConstructorParameters = true,
        }
    );

    /// <summary>Makes files that hold this type readable. The host does it for every plugin that it loads.</summary>
    /// <exception cref="ArgumentException">It is no transform with a <see cref="TransformTypeAttribute"/>.</exception>
    public static void Add(Type type)
    {
        if (!type.IsSubclassOf(typeof(Transform)) || KeyOf(type) is not { } key)
        {
            throw new ArgumentException($"{type.Name} must derive from Transform and have a TransformType attribute.");
        }

        Known[key] = type;
    }

    /// <summary>The transform with each step that is a plugin's in its stored form.</summary>
    internal static Transform Pack(Transform transform) => Replace(transform, PackStep);

    /// <exception cref="InvalidDataException">A plugin is missing, or its transform cannot be read.</exception>
    internal static Transform Unpack(Transform transform) =>
        Replace(transform, step => step is StoredTransform stored ? UnpackStep(stored) : step);

    private static (string Plugin, string Name)? KeyOf(Type type) =>
        type.GetCustomAttribute<TransformTypeAttribute>() is { } declaration
            ? (type.Assembly.GetName().Name!, declaration.Name)
            : null;

    private static Transform Replace(Transform transform, Func<Transform, Transform> change) =>
        transform switch
        {
            CompositeTransform composite => new CompositeTransform([
                .. composite.Steps.Select(step => Replace(step, change)),
            ]),
            InverseTransform inverse => new InverseTransform(Replace(inverse.Of, change)),
            _ => change(transform),
        };

    private static Transform PackStep(Transform step) =>
        KeyOf(step.GetType()) is var (plugin, name)
            ? new StoredTransform(plugin, name, JsonSerializer.SerializeToElement(step, step.GetType(), Format.Value))
            : step;

    private static Transform UnpackStep(StoredTransform stored)
    {
        if (!Known.TryGetValue((stored.Plugin, stored.Name), out var type))
        {
            throw new InvalidDataException(
                $"its transform '{stored.Name}' needs the plugin {stored.Plugin}, which is not loaded or "
                    + "does not have it; install that plugin, or name its folder with --plugins"
            );
        }

        try
        {
            return (Transform?)stored.Parameters.Deserialize(type, Format.Value)
                ?? throw new JsonException("They are null.");
        }
        catch (Exception problem) when (problem is JsonException or NotSupportedException)
        {
            throw new InvalidDataException(
                $"the plugin {stored.Plugin} cannot read the parameters of its transform '{stored.Name}' "
                    + $"({JsonFault.Describe(problem, stored.Parameters)})",
                problem
            );
        }
    }
}

/// <summary>
/// A plugin's transform as a file holds it. It is replaced as soon as it is read, and maps nothing itself.
/// </summary>
internal sealed record StoredTransform(string Plugin, string Name, JsonElement Parameters) : Transform
{
    public override Point2 Apply(Point2 point) => Point2.Undefined;

    public override Point2 ApplyInverse(Point2 point) => Point2.Undefined;
}
