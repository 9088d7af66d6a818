namespace GeoSarReg.Mapping;

/// <summary>
/// A model as the solver sees it: parameters, and the derivatives of a mapped point. Coordinates are centred and of
/// size one.
/// </summary>
internal abstract class Family(Model model, int size)
{
    public Model Model => model;

    /// <summary>The number of parameters.</summary>
    public int Size => size;

    /// <summary>The fewest points that determine it.</summary>
    public virtual int LeastPoints => (size + 1) / 2;

    /// <summary>Gauss-Newton steps that a solve takes; one when the model is linear in its parameters.</summary>
    public virtual int Steps => 1;

    /// <summary>The quadratic form that measures a solution's bending, for models that are smoothed.</summary>
    public virtual double[,]? Bending => null;

    public static Family Of(Model model, IReadOnlyList<Point2> sources) =>
        model switch
        {
            Model.Translation => new TranslationFamily(),
            Model.Similarity => new SimilarityFamily(),
            Model.SemiAffine => new SemiAffineFamily(),
            Model.Affine => new PolynomialFamily(model, 3),
            Model.Projective => new ProjectiveFamily(),
            Model.Polynomial2 => new PolynomialFamily(model, 6),
            Model.Polynomial3 => new PolynomialFamily(model, 10),
            Model.Tps => new SplineFamily(sources),
            _ => throw new ArgumentOutOfRangeException(nameof(model)),
        };

    /// <summary>Where the iteration of a model that is not linear starts, given the affine fit.</summary>
    public virtual double[] Start(Func<AffineTransform> affine) => new double[size];

    /// <summary>
    /// Maps a point, and fills in the derivatives of its x and y by each parameter. The spans arrive zeroed.
    /// </summary>
    public abstract Point2 Evaluate(double[] p, Point2 at, Span<double> dx, Span<double> dy);

    public abstract Transform Build(double[] p);

    /// <summary>
    /// For models where x′ and y′ are each a sum over the same terms, which are already in the first half of dx.
    /// </summary>
    protected static Point2 SumOfTerms(double[] p, Span<double> dx, Span<double> dy)
    {
        int terms = p.Length / 2;
        dx[..terms].CopyTo(dy[terms..]);
        Point2 sum = default;
        for (int i = 0; i < terms; i++)
        {
            sum += new Point2(p[i], p[terms + i]) * dx[i];
        }

        return sum;
    }

    private sealed class TranslationFamily() : Family(Model.Translation, 2)
    {
        public override Point2 Evaluate(double[] p, Point2 at, Span<double> dx, Span<double> dy)
        {
            dx[0] = dy[1] = 1;
            return at + new Point2(p[0], p[1]);
        }

        public override Transform Build(double[] p) => AffineTransform.Translation(new(p[0], p[1]));
    }

    private sealed class SimilarityFamily() : Family(Model.Similarity, 4)
    {
        public override Point2 Evaluate(double[] p, Point2 at, Span<double> dx, Span<double> dy)
        {
            dx[0] = at.X;
            dx[1] = -at.Y;
            dx[2] = 1;
            dy[0] = at.Y;
            dy[1] = at.X;
            dy[3] = 1;
            return new(p[0] * at.X - p[1] * at.Y + p[2], p[1] * at.X + p[0] * at.Y + p[3]);
        }

        public override Transform Build(double[] p) => new AffineTransform(p[0], -p[1], p[2], p[1], p[0], p[3]);
    }

    /// <summary>Parameters: the angle, the two scales, the shift.</summary>
    private sealed class SemiAffineFamily() : Family(Model.SemiAffine, 5)
    {
        public override int Steps => 4;

        public override double[] Start(Func<AffineTransform> affine)
        {
            var a = affine();
            return [Math.Atan2(a.D, a.A), double.Hypot(a.A, a.D), a.Determinant / double.Hypot(a.A, a.D), a.C, a.F];
        }

        public override Point2 Evaluate(double[] p, Point2 at, Span<double> dx, Span<double> dy)
        {
            var (sin, cos) = Math.SinCos(p[0]);
            Point2 turned = new(cos * p[1] * at.X - sin * p[2] * at.Y, sin * p[1] * at.X + cos * p[2] * at.Y);
            dx[0] = -turned.Y;
            dx[1] = cos * at.X;
            dx[2] = -sin * at.Y;
            dx[3] = 1;
            dy[0] = turned.X;
            dy[1] = sin * at.X;
            dy[2] = cos * at.Y;
            dy[4] = 1;
            return turned + new Point2(p[3], p[4]);
        }

        public override Transform Build(double[] p) =>
            AffineTransform.Scaling(p[1], p[2]).Then(AffineTransform.Rotation(p[0])) with
            {
                C = p[3],
                F = p[4],
            };
    }

    private sealed class ProjectiveFamily() : Family(Model.Projective, 8)
    {
        public override int Steps => 6;

        public override double[] Start(Func<AffineTransform> affine)
        {
            var a = affine();
            return [a.A, a.B, a.C, a.D, a.E, a.F, 0, 0];
        }

        public override Point2 Evaluate(double[] p, Point2 at, Span<double> dx, Span<double> dy)
        {
            double w = p[6] * at.X + p[7] * at.Y + 1;
            double x = at.X / w;
            double y = at.Y / w;
            Point2 value = new(p[0] * x + p[1] * y + p[2] / w, p[3] * x + p[4] * y + p[5] / w);
            dx[0] = x;
            dx[1] = y;
            dx[2] = 1 / w;
            dx[6] = -x * value.X;
            dx[7] = -y * value.X;
            dy[3] = x;
            dy[4] = y;
            dy[5] = 1 / w;
            dy[6] = -x * value.Y;
            dy[7] = -y * value.Y;
            return value;
        }

        public override Transform Build(double[] p) =>
            new ProjectiveTransform(p[0], p[1], p[2], p[3], p[4], p[5], p[6], p[7]);
    }

    private sealed class PolynomialFamily(Model model, int terms) : Family(model, 2 * terms)
    {
        public override Point2 Evaluate(double[] p, Point2 at, Span<double> dx, Span<double> dy)
        {
            PolynomialTransform.Terms(at, dx[..terms]);
            return SumOfTerms(p, dx, dy);
        }

        public override Transform Build(double[] p) =>
            terms == 3
                ? new AffineTransform(p[1], p[2], p[0], p[4], p[5], p[3])
                : new PolynomialTransform([.. Enumerable.Range(0, terms).Select(i => new Point2(p[i], p[terms + i]))]);
    }
}
