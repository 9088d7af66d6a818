namespace GeoSarReg.Registering.Tests;

public class ClickedPoseTests
{
    [Theory]
    [InlineData(8, 3, 0.5)]
    [InlineData(8, 6, 0.25)]
    [InlineData(16, 3, 0.1)]
    [InlineData(20, 3, 0)]
    [InlineData(40, 3, 0)]
    public void Clicks_count_only_beside_a_faint_match_and_less_when_they_are_far_from_it(
        double score,
        double apart,
        double weight
    ) => Assert.Equal(weight, ClickedPose.Weight(score, apart), 1e-9);
}
