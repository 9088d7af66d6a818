using GeoSarReg.Gdal;
using GeoSarReg.Imaging;

namespace GeoSarReg.Sdk;

/// <summary>What each band of a raster means, and the raster with its undeclared fill as no-data.</summary>
/// <remarks>
/// The host finds this out when it opens a tool's input or reference, and <see cref="Of"/> then returns what it found.
/// </remarks>
public sealed class RasterBands
{
    /// <summary>The item of a band's metadata that states its role, spelt as <c>info</c> shows it.</summary>
    public const string RoleKey = "BAND_ROLE";

    private readonly Raster stored;
    private readonly BandMeaning[] meanings;
    private readonly IToolContext context;
    private readonly ZeroFill? fill;
    private readonly Lazy<BandScale?[]> scales;

    private RasterBands(
        Raster stored,
        RasterSample sample,
        BandMeaning[] meanings,
        Choices choices,
        IToolContext context
    )
    {
        this.stored = stored;
        this.meanings = meanings;
        this.context = context;
        Sample = sample;
        Chosen = choices;
        scales = new(() => ScaleInference.Of(stored, meanings, sample));
        fill = choices.KeepsZeros ? null : ZeroFill.Of(stored, meanings, sample, context.Scheduler);
        Raster = stored.With(new View(this), LayoutWithFill());
    }

    /// <summary>All bands, with no-data for the fill.</summary>
    public Raster Raster { get; }

    /// <summary>One for each band.</summary>
    public IReadOnlyList<BandMeaning> Meanings => meanings;

    /// <summary>One for each band; null for a band that is no backscatter.</summary>
    /// <exception cref="InputException">A recorded scale is unknown.</exception>
    public IReadOnlyList<BandScale?> Scales => scales.Value;

    /// <summary>Which zeros are taken as no-data; null if the sample of the raster showed no fill.</summary>
    public string? Fill => fill is { WasSeen: true } ? fill.Extent : null;

    /// <summary>
    /// Only the bands that the sensor saw; i and q become one complex band. Without any, those that come nearest.
    /// </summary>
    public Raster Signal => SignalOf(Raster);

    internal RasterSample Sample { get; }

    /// <summary>All bands, with the fill as it is stored.</summary>
    internal Raster Stored => stored;

    internal Choices Chosen { get; }

    /// <summary>Judges a raster by a fixed sample of it, unless that has been done.</summary>
    /// <exception cref="InputException">A recorded role is unknown.</exception>
    public static RasterBands Of(Raster raster, IToolContext context) =>
        Known(raster) ?? Survey(raster, new(), context);

    /// <summary>The <see cref="Signal"/> for a matcher, or for a picture.</summary>
    /// <remarks>
    /// In 8 bits, black may be water, whose shore is the best evidence there is. So its zeros stay, and the matcher
    /// leaves out only what is beyond the <see cref="ZeroBorder"/>.
    /// </remarks>
    public static Raster ToMatch(Raster raster, IToolContext context)
    {
        if (Known(raster) is null && raster.Layout.Bands.Count == 1)
        {
            return raster;
        }

        var bands = Of(raster, context);
        var pixels = raster.Layout.Type == PixelType.Byte ? bands.stored.Pixels : bands.Raster.Pixels;
        return bands.SignalOf(raster.With(pixels, raster.Layout));
    }

    /// <summary>Null for a raster that has not been judged. Its georeferencing may have been replaced since.</summary>
    internal static RasterBands? Known(Raster raster) =>
        raster.Pixels is View { Owner: var known }
        && ReferenceEquals(known.Raster.Layout.Bands, raster.Layout.Bands)
        && ReferenceEquals(known.Raster.Layout.Metadata, raster.Layout.Metadata)
            ? known
            : null;

    internal static RasterBands Survey(Raster raster, Choices choices, IToolContext context)
    {
        var sample = new RasterSample(raster, context.Scheduler);
        var bands = new RasterBands(raster, sample, RoleInference.Of(raster, sample), choices, context);
        bands.Announce();
        return bands;
    }

    /// <summary>Marks a raster that was computed from these bands, so that it is not judged again.</summary>
    internal static Raster AllSignal(Raster raster, BandMeaning[] sources, IToolContext context)
    {
        BandMeaning[] meanings =
        [
            .. sources.Select(
                (band, index) =>
                    new BandMeaning(
                        index,
                        band.Name,
                        band.Partner is null ? band.Role : BandRole.Backscatter,
                        band.Reason
                    )
            ),
        ];
        return new RasterBands(raster, new(raster, context.Scheduler), meanings, new(KeepsZeros: true), context).Raster;
    }

    /// <summary>
    /// For a tool that needs backscatter. If no band is that, those that come nearest are taken: a filtered image is
    /// as smooth as terrain, and a drawn one has as few values as a mask.
    /// </summary>
    internal RasterBands WithSignal()
    {
        if (Array.Exists(meanings, band => band.IsSignal))
        {
            return this;
        }

        BandMeaning[] taken = [.. meanings];
        foreach (var band in NearestToSignal())
        {
            taken[band.Index] = band with { Role = BandRole.Backscatter };
        }

        return new(stored, Sample, taken, Chosen, context);
    }

    /// <summary>The signal, or else the bands that are most like it.</summary>
    private BandMeaning[] NearestToSignal()
    {
        return [.. meanings.GroupBy(Remoteness).MinBy(group => group.Key)!];

        static int Remoteness(BandMeaning band) =>
            band switch
            {
                { IsSignal: true } => -1,
                { Role: BandRole.Empty } => 3,
                { IsStated: true } => 2,
                { Role: BandRole.Mask } => 1,
                _ => 0,
            };
    }

    private Raster SignalOf(Raster raster)
    {
        var reals = Array.FindAll(meanings, band => band.Role == BandRole.RealPart);
        if (reals.Length == 0)
        {
            return raster.WithBands(Array.ConvertAll(NearestToSignal(), band => band.Index));
        }

        var parts = raster.PixelsOf(reals.SelectMany(band => new[] { band.Index, band.Partner!.Value }));
        Band[] bands = [.. reals.Select(band => new Band { Description = StemOf(band) })];
        return raster.With(parts, raster.Layout with { Type = PixelType.CFloat32, Bands = bands });
    }

    private string StemOf(BandMeaning part) => new BandNames(stored.Layout.Bands[part.Index]).Stem;

    /// <summary>
    /// Whole numbers without a no-data value are written with one mask for all bands, which would hide each band's
    /// data under the others' fill. So zero becomes their no-data value, unless it is a code of a mask among them.
    /// </summary>
    private RasterLayout LayoutWithFill()
    {
        var layout = stored.Layout;
        if (fill is not { DiffersByBand: true } || !layout.IsInteger)
        {
            return layout;
        }

        return Array.Exists(meanings, band => band.Role == BandRole.Mask)
            ? layout with
            {
                Type = layout.IsComplex ? PixelType.CFloat32 : PixelType.Float32,
            }
            : layout with
            {
                Bands = [.. layout.Bands.Select(band => band with { NoData = 0 })],
            };
    }

    private void Announce()
    {
        const int MostNamed = 8;
        var others = Array.FindAll(meanings, band => !band.IsSignal);
        if (others.Length > 0 && others.Length < meanings.Length)
        {
            string named = string.Join(", ", others.Take(MostNamed).Select(band => $"{band} as {Names.Of(band.Role)}"));
            string more = others.Length > MostNamed ? $" and {others.Length - MostNamed} more" : "";
            context.Inform(
                $"'{stored.Name}' has bands that are neither filtered nor matched: {named}{more}; `geosarreg info` "
                    + "says why"
            );
        }

        WarnOfFloor();
        if (fill is { IsOverruled: true })
        {
            context.Warn(
                $"'{stored.Name}' has areas of zeros, which stay values because it has another no-data value; if "
                    + $"they are fill, give --{Chosen.NoDataOption} 0"
            );
        }
    }

    private void WarnOfFloor()
    {
        if (RoleInference.IsProduct(stored))
        {
            return;
        }

        var floors = meanings.Where(band => band.CanBlend).Select(band => Sample[band.Index].Floor);
        if (floors.FirstOrDefault(floor => floor is not null) is { } value)
        {
            context.Warn(
                FormattableString.Invariant(
                    $"many values of '{stored.Name}' are {value}, far below all others, and are taken as data; "
                ) + FormattableString.Invariant($"if that means no data, give --{Chosen.NoDataOption} {value}")
            );
        }
    }

    private void AnnounceFill() =>
        context.Inform(
            $"'{stored.Name}' has fill that it does not declare, so {fill!.Extent} are taken as no-data; "
                + $"--{Chosen.NoDataOption} none keeps them"
        );

    /// <summary>What the user said of a raster.</summary>
    /// <param name="KeepsZeros">Whether no zero is to be taken for fill.</param>
    /// <param name="HaveChangedIt">Whether its bands or its no-data are no longer the file's.</param>
    /// <param name="Prefix">What the names of its options start with.</param>
    internal sealed record Choices(bool KeepsZeros = false, bool HaveChangedIt = false, string Prefix = "")
    {
        /// <summary>The option that messages advise.</summary>
        public string NoDataOption => $"{Prefix}nodata";

        /// <summary>What states its scale. The option is only for a tool's input.</summary>
        public string ScaleSetting => Prefix == "" ? "--scale" : $"its metadata item {Backscatter.ScaleKey}";

        public string AdviceForDecibels =>
            Prefix == "" ? "give --scale db" : $"say so with `gdal_translate -mo {Backscatter.ScaleKey}=db`";
    }

    /// <summary>The pixels without their fill. They bear the judgement from tool to tool.</summary>
    private sealed class View(RasterBands owner) : IImage
    {
        private readonly IImage source = owner.stored.Pixels;
        private int announced;

        public RasterBands Owner => owner;

        public int Width => source.Width;

        public int Height => source.Height;

        public int PlaneCount => source.PlaneCount;

        public double ReadOrder(Window tile) => source.ReadOrder(tile);

        public Plane[] Read(Window window)
        {
            if (owner.fill is not { IsActive: true } fill)
            {
                return source.Read(window);
            }

            var planes = fill.Read(window, out bool found);
            if (found && Interlocked.Exchange(ref announced, 1) == 0)
            {
                owner.AnnounceFill();
            }

            return planes;
        }
    }
}
