using Xunit;

namespace GeoSarReg.Testing;

/// <summary>Real scenes, which may not be redistributed and so live outside the project.</summary>
public static class RealData
{
    private const string Variable = "GEOSARREG_REAL_DATA";

    internal static string? WhySkipped =>
        Directory.Exists(Environment.GetEnvironmentVariable(Variable)) ? null : $"{Variable} names no folder";

    public static string At(string relativePath) =>
        Path.Combine(Environment.GetEnvironmentVariable(Variable)!, relativePath);
}

/// <summary>A test that is reported as skipped without the real data.</summary>
public sealed class RealDataFactAttribute : FactAttribute
{
    public RealDataFactAttribute() => Skip = RealData.WhySkipped;
}

/// <inheritdoc cref="RealDataFactAttribute"/>
public sealed class RealDataTheoryAttribute : TheoryAttribute
{
    public RealDataTheoryAttribute() => Skip = RealData.WhySkipped;
}
