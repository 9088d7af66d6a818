using System.Globalization;
using System.Reflection;
using System.Runtime.CompilerServices;
using System.Text.Json.Nodes;
using GeoSarReg.Gdal;
using GeoSarReg.Imaging;
using GeoSarReg.Mapping;
using GeoSarReg.Sdk;

namespace GeoSarReg.Host;

/// <summary>What an option takes.</summary>
public enum OptionKind
{
    Flag,
    WholeNumber,
    Number,
    Text,
    Choice,
    Crs,
    Raster,
    Vector,
    RasterOrVector,
    Registration,
    File,
    RasterOutput,
    VectorOutput,
    RegistrationOutput,
    FileOutput,
    FolderOutput,
}

/// <summary>One option of a tool, as read from its property.</summary>
public sealed class OptionDefinition
{
    private static readonly Dictionary<Type, OptionKind> Kinds = new()
    {
        [typeof(bool)] = OptionKind.Flag,
        [typeof(int)] = OptionKind.WholeNumber,
        [typeof(double)] = OptionKind.Number,
        [typeof(string)] = OptionKind.Text,
        [typeof(Enum)] = OptionKind.Choice,
        [typeof(Crs)] = OptionKind.Crs,
        [typeof(Raster)] = OptionKind.Raster,
        [typeof(VectorData)] = OptionKind.Vector,
        [typeof(Dataset)] = OptionKind.RasterOrVector,
        [typeof(Registration)] = OptionKind.Registration,
        [typeof(InputFile)] = OptionKind.File,
        [typeof(RasterOutput)] = OptionKind.RasterOutput,
        [typeof(VectorOutput)] = OptionKind.VectorOutput,
        [typeof(RegistrationOutput)] = OptionKind.RegistrationOutput,
        [typeof(FileOutput)] = OptionKind.FileOutput,
        [typeof(FolderOutput)] = OptionKind.FolderOutput,
    };

    private readonly object? defaultValue;

    private OptionDefinition(PropertyInfo property, OptionAttribute declaration, object defaults)
    {
        (Declaration, Name, defaultValue) = (declaration, Names.Of(property.Name), property.GetValue(defaults));
        var type = property.PropertyType;
        IsList = type.IsGenericType && type.GetGenericTypeDefinition() == typeof(IReadOnlyList<>);
        ValueType = IsList ? type.GenericTypeArguments[0] : Nullable.GetUnderlyingType(type) ?? type;
        if (!Kinds.TryGetValue(ValueType.IsEnum ? typeof(Enum) : ValueType, out var kind))
        {
            throw new InvalidOperationException(
                $"the option '{Name}' has the type {ValueType.Name}, which the host cannot fill"
            );
        }

        Kind = kind;
        Choices = kind == OptionKind.Choice ? [.. Enum.GetNames(ValueType).Select(Names.Of)] : [];
        IsRequired = property.IsDefined(typeof(RequiredMemberAttribute));
    }

    /// <summary>Without the leading dashes.</summary>
    public string Name { get; }

    public OptionAttribute Declaration { get; }

    public OptionKind Kind { get; }

    public bool IsRequired { get; }

    /// <summary>Whether it may be given several times.</summary>
    public bool IsList { get; }

    public bool IsOutput => ValueType.IsAssignableTo(typeof(Output));

    public IReadOnlyList<string> Choices { get; private set; }

    /// <summary>The default as a user would type it, or null when there is none to show.</summary>
    public string? Default =>
        IsRequired || IsList || defaultValue is null or false ? null : Arguments.Text(defaultValue);

    /// <summary>The allowed range in words, or null when any number will do.</summary>
    public string? Range =>
        (Finite(Declaration.Min), Finite(Declaration.Above), Finite(Declaration.Max)) switch
        {
            ({ } min, _, { } max) => FormattableString.Invariant($"{min} to {max}"),
            (_, { } above, { } max) => FormattableString.Invariant($"above {above} and at most {max}"),
            ({ } min, _, _) => FormattableString.Invariant($"at least {min}"),
            (_, { } above, _) => FormattableString.Invariant($"above {above}"),
            (_, _, { } max) => FormattableString.Invariant($"at most {max}"),
            _ => null,
        };

    /// <summary>Whether it names a file or a dataset to read.</summary>
    internal bool IsInput =>
        Kind
            is OptionKind.Raster
                or OptionKind.Vector
                or OptionKind.RasterOrVector
                or OptionKind.Registration
                or OptionKind.File;

    /// <summary>Whether its text is all there is to it, so that <see cref="Parse"/> reads it.</summary>
    internal bool IsPlain => IsNumber || Kind is OptionKind.Flag or OptionKind.Text or OptionKind.Choice;

    internal bool IsNumber => Kind is OptionKind.Number or OptionKind.WholeNumber;

    /// <summary>Whether several files, given one after the other, are joined into its one value.</summary>
    internal bool JoinsFiles =>
        !IsList && Name is "reference" or "dem" && Kind is OptionKind.Raster or OptionKind.RasterOrVector;

    internal bool TakesSeveral => IsList || JoinsFiles;

    /// <summary>The type of one value.</summary>
    internal Type ValueType { get; }

    /// <summary>The options of a class and of its groups.</summary>
    internal static List<OptionDefinition> In(Type type)
    {
        object defaults = Activator.CreateInstance(type, nonPublic: true)!;
        List<OptionDefinition> options = [];
        foreach (var property in type.GetProperties())
        {
            if (IsGroup(property))
            {
                options.AddRange(In(property.PropertyType));
            }
            else if (property.GetCustomAttribute<OptionAttribute>() is { } declaration)
            {
                options.Add(new(property, declaration, defaults));
            }
        }

        return options;
    }

    internal static bool IsGroup(PropertyInfo property) => property.IsDefined(typeof(OptionGroupAttribute));

    /// <summary>For the options of a tool that cannot leave pixels as they are.</summary>
    internal void DemandResampling()
    {
        if (ValueType == typeof(Resampling))
        {
            Choices = [.. Choices.Except([Names.Of(Resampling.None)])];
        }
    }

    /// <summary>Reads a flag, number, choice or text, and checks its range. It touches no file.</summary>
    /// <exception cref="InputException">The text is not a value of this option.</exception>
    internal object Parse(string text) =>
        Kind switch
        {
            OptionKind.Flag => ParseFlag(text),
            OptionKind.Choice => ParseChoice(text),
            OptionKind.WholeNumber => (int)ParseNumber(text),
            OptionKind.Number => ParseNumber(text),
            _ => text,
        };

    internal JsonObject Describe() =>
        new()
        {
            ["name"] = Name,
            ["description"] = Declaration.Description,
            ["kind"] = Names.Of(Kind),
            ["required"] = IsRequired,
            ["list"] = IsList,
            ["default"] = Default,
            ["unit"] = Declaration.Unit,
            ["choices"] = Choices.ToJsonArray(),
            ["min"] = Finite(Declaration.Min),
            ["above"] = Finite(Declaration.Above),
            ["max"] = Finite(Declaration.Max),
        };

    private static double? Finite(double value) => double.IsFinite(value) ? value : null;

    private bool ParseFlag(string text) =>
        text.Trim().ToLowerInvariant() switch
        {
            "true" or "yes" or "1" => true,
            "false" or "no" or "0" => false,
            _ => throw Bad(text, "true or false"),
        };

    private object ParseChoice(string text)
    {
        string word = text.Trim().ToLowerInvariant();
        string member = Array.Find(Enum.GetNames(ValueType), name => Names.Of(name) == word && Choices.Contains(word))
            ?? throw Bad(text, $"one of {string.Join(", ", Choices)}", Names.Suggestion(word, Choices));
        return Enum.Parse(ValueType, member);
    }

    private double ParseNumber(string text)
    {
        bool isNumber =
            double.TryParse(text.Trim(), NumberStyles.Float, CultureInfo.InvariantCulture, out double number)
            && double.IsFinite(number);
        if (
            Kind == OptionKind.WholeNumber
            && !(isNumber && double.IsInteger(number) && Math.Abs(number) <= int.MaxValue)
        )
        {
            throw Bad(text, "a whole number");
        }

        if (!isNumber)
        {
            throw Bad(text, "a number with a decimal point and no unit");
        }

        return number >= Declaration.Min && number > Declaration.Above && number <= Declaration.Max
            ? number
            : throw Bad(text, Range!);
    }

    private InputException Bad(string text, string wanted, string hint = "") =>
        new($"--{Name} must be {wanted}, not '{text}'{hint}");
}
