namespace GeoSarReg.Host.Tests;

public class ChainFuzzTests : ChainWorkspace
{
    [Fact]
    public void A_mutated_chain_is_planned_or_refused_in_one_line() =>
        Assert.All(
            Directory
                .GetFiles(Path.Combine(Checkout.Root, "data", "chains"))
                .Append(VersionOneTests.Fixture("chain-1.yaml")),
            sample => Mutations.Survive(WriteText("chain.yaml", File.ReadAllText(sample)), 400, () =>
                {
                    var chain = Chain.Open(At("chain.yaml"));
                    var required = chain
                        .Inputs.Where(input => input.Values is null)
                        .ToDictionary(
                            input => input.Name,
                            input =>
                                input.Name is "incidence" or "look-azimuth" or "looks"
                                    ? "40"
                                    : At(input.Name == "out" ? "out" : "a.txt")
                        );
                    ChainPlanner.Plan(chain, Value.From(required), Host.Catalog);
                })
        );
}
