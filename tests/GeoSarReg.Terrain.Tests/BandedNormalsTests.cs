namespace GeoSarReg.Terrain.Tests;

public class BandedNormalsTests
{
    [Fact]
    public void Means_and_variances_are_those_of_the_sparse_solver()
    {
        var (grid, random) = (new HeightGrid(new(0, 0, 100, 60), 6), new Random(1));
        Equation[] sightings =
        [
            .. Enumerable
                .Range(0, 50)
                .Select(_ => new Equation(
                    grid.At(new(100 * random.NextDouble(), 60 * random.NextDouble())),
                    random.NextDouble(),
                    random.NextDouble()
                )),
        ];
        Equation[] equations = [.. sightings, .. grid.Prior(0.01)];
        var banded = new BandedNormals(grid.Nodes, 2 * grid.Side);
        Array.ForEach(equations, banded.Add);

        var (posterior, sparse) = (banded.Solve(), new LeastSquares(grid.Nodes, equations));

        Assert.Equal(sparse.Solution, posterior.Means, (a, b) => Math.Abs(a - b) < 1e-9);
        Assert.All(sightings, sighting =>
            Assert.Equal(sparse.StandardError(sighting.Terms), Math.Sqrt(posterior.Of(sighting.Terms).Variance), 1e-9)
        );
    }
}
