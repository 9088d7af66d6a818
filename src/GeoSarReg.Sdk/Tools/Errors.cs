using GeoSarReg.Mapping;

namespace GeoSarReg.Sdk;

/// <summary>
/// A bad option or bad data: exit 2. The message is one line that names the file or option, the cause and the mend.
/// </summary>
public sealed class InputException(string message, Exception? cause = null) : Exception(message, cause);

/// <summary>No reliable answer exists: exit 3. The message gives the reason and what to try.</summary>
/// <param name="results">What was measured on the way, for <c>--json</c>.</param>
public sealed class RefusalException(string message, object? results = null) : Exception(message)
{
    public object? Results => results;

    /// <summary>Why the best placement is not believed, when the refusal is of a placement.</summary>
    public Evidence? Evidence { get; init; }
}
