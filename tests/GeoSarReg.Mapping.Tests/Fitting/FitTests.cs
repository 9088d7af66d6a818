namespace GeoSarReg.Mapping.Tests;

public class FitTests
{
    private static readonly Box Domain = new(0, 0, 1000, 800);

    /// <summary>Those that are fitted to points. A dense model is fitted to images.</summary>
    public static TheoryData<Model> Models =>
        [.. Enum.GetValues<Model>().Where(model => model is not (Model.Auto or Model.Dense))];

    [Theory]
    [MemberData(nameof(Models))]
    public void A_model_recovers_its_own_kind_inverts_and_survives_json(Model model)
    {
        var fitted = Fit.LeastSquares(model, Measured(model, noise: 0), Domain).Transform;
        var stored = RegistrationJson
            .Read(RegistrationJson.Write(new() { Image = new(1000, 800), Transform = fitted }))
            .Transform;

        Assert.InRange(Error(fitted, model), 0, model == Model.Tps ? 0.15 : 1e-5);
        Assert.All(Domain.Grid(7), point =>
        {
            Assert.InRange((fitted.Inverse().Apply(fitted.Apply(point)) - point).Length, 0, 1e-5);
            Assert.Equal(fitted.Apply(point), stored.Apply(point));
        });
    }

    [Theory]
    [MemberData(nameof(Models))]
    public void A_robust_fit_rejects_a_quarter_of_gross_errors(Model model)
    {
        var random = new Random(2);
        Correspondence[] points =
        [
            .. Measured(model, noise: 0.3)
                .Select(
                    (point, i) =>
                        i % 4 > 0
                            ? point
                            : point with
                            {
                                Target = point.Target + new Point2(random.Next(20, 90), random.Next(-60, 60)),
                            }
                ),
        ];

        var fit = Fit.Robust(model, points, Domain);

        Assert.InRange(Error(fit.Transform, model), 0, model == Model.Tps ? 0.4 : 0.15);
        Assert.All(fit.Trust.Where((_, i) => i % 4 == 0), trust => Assert.Equal(0, trust));
        Assert.InRange(fit.Trust.Count(trust => trust > 0), 220, 225);
    }

    [Theory]
    [MemberData(nameof(Models))]
    public void Auto_chooses_the_model_that_made_the_points(Model model) =>
        Assert.Equal(model, Fit.Robust(Model.Auto, Measured(model, noise: 0.3), Domain).Model);

    [Fact]
    public void Points_on_edges_count_only_across_them()
    {
        var random = new Random(3);
        var points = Measured(Model.Affine, noise: 0)
            .Select(point => (Point: point, Along: AffineTransform.Rotation(random.NextDouble() * 6).Apply(new(1, 0))))
            .Select(each => new Correspondence(
                each.Point.Source,
                each.Point.Target + each.Along * 15,
                Symmetric2.Outer(new(-each.Along.Y, each.Along.X))
            ));

        Assert.InRange(Error(Fit.LeastSquares(Model.Affine, [.. points], Domain).Transform, Model.Affine), 0, 1e-4);
    }

    [Fact]
    public void A_spline_does_not_fold_to_reach_swapped_points()
    {
        Correspondence[] points = [.. Domain.Grid(5).Select(point => new Correspondence(point, point))];
        (points[11], points[12]) = (
            points[11] with
            {
                Target = points[12].Source,
            },
            points[12] with
            {
                Target = points[11].Source,
            }
        );

        Assert.True(ThinPlateSpline.Through(points).FoldsIn(Domain));
        Assert.False(Fit.LeastSquares(Model.Tps, points, Domain).Transform.FoldsIn(Domain));
    }

    [Theory]
    [InlineData(Model.Affine, 2, "at least 3")]
    [InlineData(Model.Affine, 20, "one line")]
    [InlineData(Model.Projective, 20, "one line")]
    [InlineData(Model.Polynomial2, 20, "one line")]
    [InlineData(Model.Tps, 20, "one line")]
    public void Points_that_leave_the_model_open_are_refused(Model model, int count, string cause)
    {
        Correspondence[] line =
        [
            .. Enumerable.Range(0, count).Select(i => new Correspondence(new(40 * i, 30 * i), new(40 * i + 5, 30 * i))),
        ];

        Assert.Contains(cause, Assert.Throws<FitException>(() => Fit.Robust(model, line, Domain)).Message);
    }

    private static double Error(Transform fitted, Model model) =>
        ErrorSummary
            .Of(Domain.Grow(-40).Grid(9).Select(point => (fitted.Apply(point) - Truth(model, point)).Length))
            .Rms;

    /// <summary>Three hundred points, each off by up to <paramref name="noise"/> along both axes.</summary>
    private static Correspondence[] Measured(Model model, double noise)
    {
        var random = new Random(1);
        return
        [
            .. Enumerable
                .Range(0, 300)
                .Select(_ => new Point2(1000 * random.NextDouble(), 800 * random.NextDouble()))
                .Select(point => new Correspondence(
                    point,
                    Truth(model, point) + new Point2(random.NextDouble() - 0.5, random.NextDouble() - 0.5) * 2 * noise
                )),
        ];
    }

    private static Point2 Truth(Model model, Point2 p) =>
        new Point2(500_000, 5_300_000)
        + model switch
        {
            Model.Translation => p,
            Model.Similarity => AffineTransform.Rotation(2.2).Apply(p) * 1.1,
            Model.SemiAffine => AffineTransform.Rotation(0.4).Apply(new(1.2 * p.X, 0.9 * p.Y)),
            Model.Affine => new(1.1 * p.X + 0.2 * p.Y, 0.1 * p.X + 0.9 * p.Y),
            Model.Projective => p / (1 + 2e-4 * p.X - 1e-4 * p.Y),
            Model.Polynomial2 => p + new Point2(3e-5 * p.Y * p.Y, 2e-5 * p.X * p.X),
            Model.Polynomial3 => p + new Point2(6e-8 * p.Y * p.Y * p.Y, 5e-8 * p.X * p.X * p.Y),
            _ => p + new Point2(Math.Sin(p.Y / 110), Math.Cos(p.X / 130)) * 3,
        };
}
