using System.Collections;
using System.Globalization;
using System.Reflection;
using GeoSarReg.Sdk;

namespace GeoSarReg.Host;

/// <summary>Turns what a caller passes, an anonymous object or a dictionary, into option names and values.</summary>
public static class Arguments
{
    /// <summary>Joins words so that a POSIX shell would read them back as they are.</summary>
    public static string Quote(IEnumerable<string> words) =>
        string.Join(' ', words.Select(word => NeedsNoQuotes(word) ? word : $"'{word.Replace("'", @"'\''")}'"));

    /// <summary>Each name with its values. A value that is a group of options is spread into its members.</summary>
    internal static Dictionary<string, object[]> Flatten(object arguments)
    {
        Dictionary<string, object[]> flat = [];
        Add(arguments);
        return flat;

        void Add(object group)
        {
            foreach (var (name, value) in Members(group))
            {
                if (value is not null && IsGroup(value))
                {
                    Add(value);
                }
                else if (Items(value) is { Length: > 0 } items)
                {
                    flat[Names.Of(name).Replace('_', '-')] = items;
                }
            }
        }
    }

    /// <summary>A plain value as a user would type it.</summary>
    internal static string Text(object value) =>
        value switch
        {
            Enum choice => Names.Of(choice),
            bool flag => flag ? "true" : "false",
            _ => Convert.ToString(value, CultureInfo.InvariantCulture) ?? "",
        };

    /// <summary>
    /// The command that would repeat a run, without secrets and without the options that cannot change its result.
    /// </summary>
    internal static string CommandLine(string tool, IReadOnlyDictionary<string, object[]> arguments)
    {
        var words = arguments.SelectMany(option =>
            option.Value.SelectMany(value => new[] { $"--{option.Key}", Credentials.Hide(Text(value)) })
        );
        return Quote(["geosarreg", tool, .. words]);
    }

    private static bool NeedsNoQuotes(string word) =>
        word != "" && word.All(letter => char.IsLetterOrDigit(letter) || "-_./:=,+@".Contains(letter));

    private static IEnumerable<(string Name, object? Value)> Members(object group) =>
        group is IDictionary dictionary
            ? dictionary.Keys.Cast<string>().Select(key => (key, dictionary[key]))
            : group.GetType().GetProperties().Select(property => (property.Name, property.GetValue(group)));

    private static bool IsGroup(object value) =>
        value.GetType().GetProperties().Any(property => property.IsDefined(typeof(OptionAttribute)));

    private static object[] Items(object? value) =>
        value switch
        {
            null => [],
            IEnumerable list and not string => [.. list.Cast<object>()],
            _ => [value],
        };
}
