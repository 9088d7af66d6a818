namespace GeoSarReg.Speckle;

/// <summary>The filters, as <c>--filter</c> names them.</summary>
internal enum FilterName
{
    Boxcar,
    Median,
    Lee,
    EnhancedLee,
    RefinedLee,
    LeeSigma,
    Kuan,
    Frost,
    GammaMap,
    Quegan,
}

/// <summary>
/// A speckle filter on intensity. Windows leave no-data out, and repeat the outermost pixels beyond the image's border.
/// </summary>
/// <param name="Structure">For Gamma-MAP: whether to fit the window to edges and lines.</param>
internal sealed record SpeckleFilter(FilterName Name, int Radius, double Damping = 1, bool Structure = false)
{
    public bool NeedsLooks =>
        Name is not (FilterName.Boxcar or FilterName.Median or FilterName.Frost or FilterName.Quegan);

    /// <summary>Whether the work for a pixel grows with the window's area.</summary>
    public bool VisitsEveryNeighbour =>
        Structure || Name is FilterName.Median or FilterName.RefinedLee or FilterName.LeeSigma or FilterName.Frost;

    /// <summary>The filtered view.</summary>
    /// <param name="looks">For each plane.</param>
    public IImage Apply(IImage intensity, double[] looks)
    {
        Action<Plane, Plane, Window>[] kernels = Name == FilterName.Quegan ? [] : Array.ConvertAll(looks, Kernel);
        return new FilteredImage(intensity, Radius, intensity.PlaneCount, (input, output, tile) =>
        {
            var inside = intensity.Bounds.Offset(Radius - tile.X, Radius - tile.Y).Intersect(input[0].Bounds);
            Array.ForEach(input, plane => RepeatBorder(plane, inside));
            if (Name == FilterName.Quegan)
            {
                Quegan.Apply(input, output, tile);
            }

            for (int band = 0; band < kernels.Length; band++)
            {
                kernels[band](input[band], output[band], tile);
            }
        });
    }

    private static void RepeatBorder(Plane plane, Window inside)
    {
        for (int y = inside.Y; y < inside.Bottom && inside.Width < plane.Width; y++)
        {
            var row = plane.Row(y);
            row[..inside.X].Fill(row[inside.X]);
            row[inside.Right..].Fill(row[inside.Right - 1]);
        }

        for (int y = 0; y < plane.Height; y++)
        {
            if (y < inside.Y || y >= inside.Bottom)
            {
                plane.Row(Math.Clamp(y, inside.Y, inside.Bottom - 1)).CopyTo(plane.Row(y));
            }
        }
    }

    private static Action<Plane, Plane, Window> Local<TEstimator>(TEstimator estimator)
        where TEstimator : struct, IEstimator<double> =>
        (input, output, tile) => LocalFilter.Apply(estimator, input, output, tile);

    private static Action<Plane, Plane, Window> Visiting(Action<Plane, Plane> filter) =>
        (input, output, _) => filter(input, output);

    private Action<Plane, Plane, Window> Kernel(double looks) =>
        Name switch
        {
            FilterName.Boxcar => Local(default(Boxcar)),
            FilterName.Lee => Local(LinearEstimator<double>.Lee(looks)),
            FilterName.Kuan => Local(LinearEstimator<double>.Kuan(looks)),
            FilterName.EnhancedLee => Local(new EnhancedLee(looks, Damping)),
            FilterName.GammaMap => Structure
                ? Visiting(new StructuredGammaMap(Radius, looks).Apply)
                : Local(new GammaMap<double>(looks)),
            FilterName.Median => Visiting(new Median(Radius).Apply),
            FilterName.RefinedLee => Visiting(new RefinedLee(Radius, looks).Apply),
            FilterName.LeeSigma => Visiting(new LeeSigma(Radius, looks).Apply),
            _ => Visiting(new Frost(Radius, Damping).Apply),
        };
}
