using System.Collections;
using System.Reflection;

namespace GeoSarReg.Sdk;

/// <summary>Reads back a group of options, so that a tool can pass on or reject what the user gave.</summary>
public static class OptionValues
{
    /// <summary>
    /// The options of a group and of its groups that differ from their defaults, by name without the dashes.
    /// </summary>
    public static Dictionary<string, object> Given(object group)
    {
        object defaults = Activator.CreateInstance(group.GetType(), nonPublic: true)!;
        Dictionary<string, object> given = [];
        foreach (var property in group.GetType().GetProperties())
        {
            object? value = property.GetValue(group);
            if (value is null or ICollection { Count: 0 })
            {
                continue;
            }

            if (property.IsDefined(typeof(OptionGroupAttribute)))
            {
                foreach (var (name, inner) in Given(value))
                {
                    given[name] = inner;
                }
            }
            else if (property.IsDefined(typeof(OptionAttribute)) && !value.Equals(property.GetValue(defaults)))
            {
                given[Names.Of(property.Name)] = value;
            }
        }

        return given;
    }

    /// <summary>Throws if there are any such options, since one that is silently dropped would mislead.</summary>
    /// <param name="names">Options that were given and cannot be obeyed.</param>
    /// <param name="reason">Why not, as the start of a sentence.</param>
    public static void Reject(IEnumerable<string> names, string reason)
    {
        string[] flags = [.. names.Select(name => $"--{name}")];
        if (flags.Length > 0)
        {
            throw new InputException($"{reason}; drop {string.Join(" and ", flags)}");
        }
    }
}
