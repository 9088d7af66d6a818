namespace GeoSarReg.Sdk;

/// <summary>Names and describes a tool.</summary>
/// <param name="name">In lower case with dashes.</param>
/// <param name="summary">One line for the list of tools.</param>
[AttributeUsage(AttributeTargets.Class, Inherited = false)]
public sealed class ToolAttribute(string name, string summary) : Attribute
{
    public string Name => name;

    public string Summary => summary;

    /// <summary>The heading that the tool is listed under.</summary>
    public string Group { get; init; } = "Other";

    /// <summary>The method, its source and its limits.</summary>
    public string Details { get; init; } = "";

    /// <summary>The options of a typical call.</summary>
    public string Example { get; init; } = "";

    /// <summary>
    /// Offers the tool to <c>register --method</c> under this name. It must then have the options <c>input</c>,
    /// <c>reference</c> and the output <c>registration</c>. <c>register</c> passes on the matching options that the
    /// user gave, such as the <see cref="SearchHints"/>, and rejects any that the tool does not declare.
    /// </summary>
    public string? Method { get; init; }

    /// <summary>
    /// Whether <c>register --method auto</c> tries this method when structure matching refuses. It should give up
    /// quickly on sources that do not suit it.
    /// </summary>
    public bool IsFallback { get; init; }

    /// <summary>
    /// Whether it can correct an image without resampling it. Only then does it offer <c>--resampling none</c>.
    /// </summary>
    public bool CanKeepPixels { get; init; }
}

/// <summary>
/// Makes a property an option. Its name in kebab-case is the option's, its initial value the default, and
/// <c>required</c> makes it mandatory. docs/plugins.md lists the types that it may have; a list of them may be given
/// repeatedly.
/// </summary>
[AttributeUsage(AttributeTargets.Property)]
public sealed class OptionAttribute(string description) : Attribute
{
    public string Description => description;

    /// <summary>
    /// The unit of a number or the form of a text, as help shows it after the name: METRES, ROLE=NAME. For a file, its
    /// usual extension: CSV, HTML.
    /// </summary>
    public string? Unit { get; init; }

    public double Min { get; init; } = double.NegativeInfinity;

    /// <summary>A lower bound that is itself not allowed.</summary>
    public double Above { get; init; } = double.NegativeInfinity;

    public double Max { get; init; } = double.PositiveInfinity;

    /// <summary>For an output: keep it when the tool refuses, as a report of the refusal must be.</summary>
    public bool KeepOnRefusal { get; init; }

    /// <summary>Whether the value names a matching method, so that help lists those that are loaded.</summary>
    public bool NamesMethod { get; init; }

    /// <summary>
    /// For an output that may be taken for an input: a sentence to add to the error if its file exists.
    /// </summary>
    public string? IfExists { get; init; }
}

/// <summary>Marks a property whose own options are the tool's too, so that several tools can share them.</summary>
[AttributeUsage(AttributeTargets.Property)]
public sealed class OptionGroupAttribute : Attribute;
