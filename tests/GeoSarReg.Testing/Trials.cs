namespace GeoSarReg.Testing;

/// <summary>
/// Tests of a rate or a mean take many scenes. They run on a sample of them, unless GEOSARREG_ALL_TRIALS is 1.
/// </summary>
public static class Trials
{
    public static bool AreAll => Environment.GetEnvironmentVariable("GEOSARREG_ALL_TRIALS") == "1";

    public static T Choose<T>(T sample, T all) => AreAll ? all : sample;
}
