namespace GeoSarReg.Sdk;

/// <summary>
/// What the host calls. Derive from <see cref="Tool{TOptions}"/> and add a <see cref="ToolAttribute"/>.
/// </summary>
public abstract class Tool
{
    private protected Tool() { }

    internal abstract Type OptionsType { get; }

    internal abstract object Run(object options, IToolContext context);
}

/// <summary>
/// A tool, declared by its options class: each property with an <see cref="OptionAttribute"/> is one option.
/// </summary>
/// <remarks>
/// The host has checked ranges, opened inputs and made sure that outputs may be written before
/// <see cref="Run(TOptions, IToolContext)"/> is called.
/// </remarks>
public abstract class Tool<TOptions> : Tool
    where TOptions : class
{
    internal sealed override Type OptionsType => typeof(TOptions);

    internal sealed override object Run(object options, IToolContext context) => Run((TOptions)options, context);

    /// <summary>
    /// Does the work, and returns an object whose properties are the results. They are shown and stored in snake_case.
    /// </summary>
    /// <exception cref="InputException">The options or the data are at fault.</exception>
    /// <exception cref="RefusalException">No reliable answer exists.</exception>
    protected abstract object Run(TOptions options, IToolContext context);
}
