using GeoSarReg.Gdal;
using GeoSarReg.Sdk;

namespace GeoSarReg.Host;

/// <summary>
/// Fills a tool's options from arguments: first what needs no file, then the inputs, then the outputs.
/// </summary>
internal sealed class OptionBinder(RunFiles files, IToolContext context)
{
    /// <summary>Fills options that are all flags, numbers or text. Arguments of other names are left alone.</summary>
    public static object BindPlain(Type type, IReadOnlyDictionary<string, string[]> given)
    {
        Dictionary<string, object> values = [];
        foreach (var option in OptionDefinition.In(type))
        {
            if (given.TryGetValue(option.Name, out string[]? texts))
            {
                CheckCount(option, texts.Length);
                values[option.Name] = option.IsList ? texts : option.Parse(texts[0]);
            }
        }

        return Build(type, values);
    }

    public object Bind(ToolDefinition tool, object arguments)
    {
        var given = Arguments.Flatten(arguments);
        CheckNames(tool, given);
        Dictionary<string, object> values = [];
        foreach (var option in tool.Options.OrderBy(option => option.IsOutput).ThenBy(option => !option.IsPlain))
        {
            if (given.TryGetValue(option.Name, out object[]? items))
            {
                items = option.JoinsFiles && items.Length > 1 ? [Joined(option, items)] : items;
                var typed = Array.CreateInstance(option.ValueType, items.Length);
                items.Select(item => Convert(option, item, values)).ToArray().CopyTo(typed, 0);
                values[option.Name] = option.IsList ? typed : typed.GetValue(0)!;
            }
        }

        ImageInputs.Prepare(tool, values, context);
        return Build(tool.Tool.OptionsType, values);
    }

    private static string Joined(OptionDefinition option, object[] items) =>
        items.All(item => item is string and not "")
            ? Tiles.Name(items.Cast<string>())
            : throw new InputException($"--{option.Name} is given {items.Length} times, so each must name a file");

    private static void CheckCount(OptionDefinition option, int count)
    {
        if (count > 1 && !option.TakesSeveral)
        {
            throw new InputException($"--{option.Name} is given {count} times, and takes one value");
        }
    }

    private static void CheckNames(ToolDefinition tool, Dictionary<string, object[]> given)
    {
        foreach (var (name, items) in given)
        {
            if (tool.FindOption(name) is not { } option)
            {
                string hint = Names.Suggestion($"--{name}", tool.Options.Select(each => $"--{each.Name}"));
                throw new InputException($"{tool.Name} has no option --{name}{hint}");
            }

            CheckCount(option, items.Length);
        }

        string[] missing =
        [
            .. tool
                .Options.Where(option => option.IsRequired && !given.ContainsKey(option.Name))
                .Select(option => $"--{option.Name}"),
        ];
        if (missing.Length > 0)
        {
            throw new InputException(
                $"{tool.Name} needs {string.Join(" and ", missing)}; see `geosarreg {tool.Name} --help`"
            );
        }
    }

    private static object Build(Type type, Dictionary<string, object> values)
    {
        object options = Activator.CreateInstance(type, nonPublic: true)!;
        foreach (var property in type.GetProperties().Where(property => property.CanWrite))
        {
            if (OptionDefinition.IsGroup(property))
            {
                property.SetValue(options, Build(property.PropertyType, values));
            }
            else if (values.TryGetValue(Names.Of(property.Name), out object? value))
            {
                property.SetValue(options, value);
            }
        }

        return options;
    }

    private object Convert(OptionDefinition option, object item, Dictionary<string, object> earlier)
    {
        if (option.IsPlain)
        {
            return option.Parse(Arguments.Text(item));
        }

        try
        {
            return item switch
            {
                _ when option.ValueType.IsInstanceOfType(item) => item,
                Mapping.Registration registration when option.ValueType == typeof(InputFile) =>
                    RegistrationFile.InScratchFolder(registration, context),
                Raster raster when option.Kind == OptionKind.RasterOrVector => new Dataset(raster),
                VectorData vector when option.Kind == OptionKind.RasterOrVector => new Dataset(vector),
                Dataset { Raster: { } raster } when option.Kind == OptionKind.Raster => raster,
                Dataset { Vector: { } vector } when option.Kind == OptionKind.Vector => vector,
                Dataset { Raster: null } other => throw new InputException(
                    $"'{other.Name}' is vector data, which this tool cannot use"
                ),
                Dataset other => throw new InputException($"'{other.Name}' is a raster, which this tool cannot use"),
                "" => throw new InputException("the value is empty"),
                string path when option.IsOutput => files.Claim(
                    path,
                    option.ValueType,
                    Format(),
                    option.Declaration.KeepOnRefusal
                ),
                string text => files.Open(option.Kind, text, context),
                _ => throw new ArgumentException(
                    $"--{option.Name} takes text or a {option.ValueType.Name}, not a {item.GetType().Name}."
                ),
            };
        }
        catch (Exception problem) when (UserError.Is(problem))
        {
            bool exists = item is string path && File.Exists(path);
            string advice = exists && option.Declaration.IfExists is { } sentence ? $". {sentence}" : "";
            throw new InputException($"--{option.Name}: {problem.Message}{advice}", problem);
        }

        RasterFormat Format()
        {
            var chosen = (FormatOptions)Build(typeof(FormatOptions), earlier);
            return new(chosen.Format, chosen.Co);
        }
    }
}
