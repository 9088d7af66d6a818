namespace GeoSarReg.Registering;

/// <summary>
/// The agreement of every strip along the image's edge, of any depth and direction. Such a strip is what a seam cuts
/// off, and its neighbours cannot vouch for it.
/// </summary>
internal sealed class EdgeStrips
{
    private const int Directions = 16,
        Depths = 64;

    /// <summary>A sound strip has this share of the agreement that its structure gives elsewhere.</summary>
    private const double LeastShare = 0.18;

    /// <summary>
    /// A strip whose structure should score this much, and which is not sound, plainly matches nowhere. The ground
    /// behind it is then judged without it.
    /// </summary>
    private const double PlainScore = 7;

    /// <summary>
    /// A strip is worth a search for a seam if it falls short of this share, by this many standard deviations.
    /// </summary>
    private const double PoorShare = 0.6,
        LeastShortfall = 0.7;

    private readonly (Profile Profile, int DeepestUnsound)[] sides;
    private readonly double gain,
        leastScore;

    /// <param name="leastScore">What a sound strip scores.</param>
    public EdgeStrips(Cell[] cells, Support[] supports, double leastScore)
    {
        gain = Support.Gain(supports);
        this.leastScore = leastScore;
        sides = [.. Profile.All(cells, supports).Select(profile => (profile, DeepestUnsound(profile.Beyond)))];
    }

    /// <summary>
    /// The strips that agree far worse than the whole, the worst first. Their shifts are left at zero.
    /// </summary>
    public static IEnumerable<SeamPart> Poorest(DenseFit fit)
    {
        var supports = Support.Of(fit);
        double gain = Support.Gain(supports);
        List<(SeamPart Strip, double Shortfall)> poor = [];
        foreach (var (normal, first, spacing, beyond) in Profile.All(fit.Cells, supports))
        {
            int depth = Enumerable.Range(Depths / 3, Depths - Depths / 3).MaxBy(i => Missing(beyond[i]));
            double shortfall = Missing(beyond[depth]) / Math.Sqrt(beyond[depth].Variance + 1e-12);

            // Seams mostly follow the rows or the columns, so those strips come first.
            bool isUpright = normal.X == 0 || normal.Y == 0;
            if (shortfall > LeastShortfall)
            {
                poor.Add((new(normal, first + depth * spacing, default), isUpright ? 2 * shortfall : shortfall));
            }
        }

        return poor.OrderByDescending(each => each.Shortfall).Select(each => each.Strip);

        double Missing(Support strip) => PoorShare * gain * strip.Variance - strip.Correlation;
    }

    /// <summary>Whether every strip that holds a pixel is sound.</summary>
    /// <param name="margin">How far a cell's evidence reaches beyond its centre.</param>
    public bool Vouch(Point2 pixel, double margin)
    {
        foreach (var ((normal, first, spacing, _), unsound) in sides)
        {
            double limit = unsound * spacing + (unsound == Depths ? margin : 0);
            if (normal.Dot(pixel) - first >= limit)
            {
                return false;
            }
        }

        return true;
    }

    private int DeepestUnsound(Support[] beyond)
    {
        int worst = Enumerable.Range(0, beyond.Length).MinBy(i => Surplus(beyond[i]));
        bool isPlain = gain * Math.Sqrt(beyond[worst].Variance) >= PlainScore;
        var excluded = isPlain ? beyond[worst] : default;
        return Array.FindIndex(beyond, strip => Surplus(strip - excluded) < 0 || (strip - excluded).Score < leastScore);
    }

    private double Surplus(Support strip) => strip.Correlation - LeastShare * gain * strip.Variance;

    /// <param name="Beyond">
    /// For each depth from First on, the sum of the cells that lie further along the normal.
    /// </param>
    private sealed record Profile(Point2 Normal, double First, double Spacing, Support[] Beyond)
    {
        public static IEnumerable<Profile> All(Cell[] cells, Support[] supports) =>
            Enumerable
                .Range(0, Directions)
                .Select(i =>
                    Along(new(double.CosPi(2.0 * i / Directions), double.SinPi(2.0 * i / Directions)), cells, supports)
                );

        private static Profile Along(Point2 normal, Cell[] cells, Support[] supports)
        {
            double[] depths = Array.ConvertAll(cells, cell => normal.Dot(cell.Pixel));
            double first = depths.Min();
            double spacing = Math.Max(1e-9, (depths.Max() - first) / (Depths - 1));
            var beyond = new Support[Depths + 1];
            for (int cell = 0; cell < depths.Length; cell++)
            {
                beyond[(int)((depths[cell] - first) / spacing)] += supports[cell];
            }

            for (int i = Depths - 1; i >= 0; i--)
            {
                beyond[i] += beyond[i + 1];
            }

            return new(normal, first, spacing, beyond);
        }
    }
}
