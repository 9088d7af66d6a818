namespace GeoSarReg.Sdk;

/// <summary>A typed call of a tool, for <see cref="IToolContext.Send"/>.</summary>
/// <typeparam name="TResult">What the tool answers with.</typeparam>
public interface IToolRequest<TResult>
{
    /// <summary>The name of the tool that answers it.</summary>
    string Tool { get; }
}

/// <summary>Lets a tool answer a typed request, beside its options.</summary>
public interface IRequestHandler<in TRequest, TResult>
    where TRequest : IToolRequest<TResult>
{
    TResult Handle(TRequest request, IToolContext context);
}
