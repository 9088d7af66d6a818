using GeoSarReg.Gdal;
using GeoSarReg.Imaging;

namespace GeoSarReg.Sdk;

/// <summary>Decides which of a raster's zeros are fill that the file does not declare, and blanks them.</summary>
internal sealed class ZeroFill
{
    private readonly Raster raster;

    /// <summary>Planes that are fill only where all of them are zero, such as the parts of a complex band.</summary>
    private readonly List<int[]> groups;

    /// <summary>Angles and the like. Their zeros are fill where all backscatter is.</summary>
    private readonly int[] followers;

    /// <summary>Planes of decibels, in which even a thin line of zeros, such as a seam, is fill.</summary>
    private readonly HashSet<int> seamed = [];

    /// <summary>Zeros inside it are dark ground. Null if there is none of that.</summary>
    private ConvexOutline? outline;

    private ZeroFill(Raster raster, List<int[]> groups, int[] followers)
    {
        this.raster = raster;
        this.groups = groups;
        this.followers = followers;
    }

    /// <summary>Whether the sample showed any. Fill that it missed is blanked all the same.</summary>
    public bool WasSeen { get; private set; }

    /// <summary>Whether the bands have their fill in different places, as the dates of a stack do.</summary>
    public bool DiffersByBand { get; private set; }

    /// <summary>Whether the raster has areas that look like fill, and declares another no-data value.</summary>
    public bool IsOverruled { get; private set; }

    public bool IsActive => groups.Count > 0;

    /// <summary>Which zeros are no-data.</summary>
    public string Extent => outline is null ? "areas of zeros" : "the zeros around the image";

    public static ZeroFill Of(Raster raster, BandMeaning[] bands, RasterSample sample, TileScheduler scheduler)
    {
        int[] followers =
        [
            .. bands
                .Where(band => band.Role is BandRole.Angle or BandRole.Phase or BandRole.Other or BandRole.CrossProduct)
                .Select(band => band.Index),
        ];
        var fill = new ZeroFill(raster, Groups(raster, bands), followers);
        if (RoleInference.IsProduct(raster))
        {
            fill.groups.RemoveAll(fill.DeclaresNoData);
        }
        else
        {
            fill.Judge(bands, sample, scheduler);
        }

        return fill;
    }

    /// <summary>Reads a window with NaN for the fill.</summary>
    /// <param name="found">Whether there was any.</param>
    public Plane[] Read(Window window, out bool found)
    {
        var planes = raster.Pixels.Read(window);
        found = false;
        if (!groups.Exists(group => MayHaveAny(planes[group[0]], group[0])))
        {
            return planes;
        }

        using var wider = new PlaneSet(raster.Pixels.Read(window.Grow(ZeroSquares.Reach)));
        foreach (int[] group in groups)
        {
            using var levels = ZeroSquares.Levels(
                Array.ConvertAll(group, plane => wider[plane]),
                Array.ConvertAll(group, raster.BlankOf)
            );
            bool[] isFill = ZeroSquares.In(levels, withLines: seamed.Contains(group[0]));
            found |= Blank(Array.ConvertAll(group, plane => planes[plane]), isFill, window);
        }

        foreach (int plane in found ? followers : [])
        {
            Follow(planes, plane);
        }

        return planes;
    }

    private static List<int[]> Groups(Raster raster, BandMeaning[] bands)
    {
        List<int[]> groups = [];
        foreach (var band in bands)
        {
            if (band.Role == BandRole.RealPart)
            {
                groups.Add([band.Index, band.Partner!.Value]);
            }
            else if (band.Role == BandRole.Backscatter)
            {
                groups.Add(raster.PlanesOf(band.Index));
            }
        }

        // A pure colour is zero in one band, and so may be any element of a polarimetric matrix.
        bool isMatrix = RoleInference.IsComplexMatrix(raster) || bands.Any(band => band.Role == BandRole.CrossProduct);
        bool isOnePixel = raster.Layout.Type == PixelType.Byte || isMatrix;
        return isOnePixel && groups.Count > 1
            ?
            [
                [.. groups.SelectMany(group => group)],
            ]
            : groups;
    }

    /// <summary>Decibels that were clipped at 0, or rounded, are zero wherever the ground is bright.</summary>
    private static bool IsNeverZero(BandSample values)
    {
        const float NearlyZero = -1;
        bool mayBeClipped = values.Quantile(1) is > NearlyZero and < 0;
        return ScaleInference.HasUsualDecibels(values) && !values.IsWhole && !mayBeClipped;
    }

    private bool MayHaveAny(Plane values, int plane) =>
        seamed.Contains(plane)
            ? ZeroSquares.HasZero(values, raster.BlankOf(plane))
            : ZeroSquares.MayHaveAny(values, raster.BlankOf(plane));

    private bool DeclaresNoData(int[] group) =>
        raster.Layout.Bands[raster.Layout.IsComplex ? group[0] / 2 : group[0]].NoData is not (null or double.NaN);

    private void Judge(BandMeaning[] bands, RasterSample sample, TileScheduler scheduler)
    {
        bool hasBackscatter = groups.Count > 0;
        if (!hasBackscatter)
        {
            groups.AddRange(bands.Where(band => band.Role == BandRole.Other).Select(band => new[] { band.Index }));
        }

        List<FillEvidence> kept = [];
        foreach (int[] group in groups.ToArray())
        {
            var values = sample.OfPlane(group[0]);
            var evidence = new FillEvidence(Array.ConvertAll(group, sample.OfPlane));

            // Black is a colour of a drawing, and zero a height. In 8 bits, a few zeros are a shadow.
            bool mayBeFill = !values.IsFlat && (hasBackscatter || evidence.IsAbrupt);
            mayBeFill &= raster.Layout.Type != PixelType.Byte || evidence.HasAreas;

            // No ground is exactly 0 dB all over, whatever the file declares.
            bool isOverruled = DeclaresNoData(group) && !ScaleInference.HasUsualDecibels(values);
            IsOverruled |=
                mayBeFill && isOverruled && hasBackscatter && evidence is { HasAreas: true, IsFrayed: false };
            if (mayBeFill && !isOverruled)
            {
                kept.Add(evidence);
                seamed.UnionWith(hasBackscatter && IsNeverZero(values) ? group : []);
            }
            else
            {
                groups.Remove(group);
            }
        }

        if (kept.Exists(evidence => evidence.IsFrayed))
        {
            KeepToBorder(scheduler);
        }

        WasSeen = IsActive && kept.Exists(evidence => evidence.HasAreas);
        DiffersByBand = WasSeen && outline is null && kept.Skip(1).Any(kept[0].DiffersFrom);
    }

    /// <summary>Where dark ground is zero too, only the zeros around the image can be told to be fill.</summary>
    private void KeepToBorder(TileScheduler scheduler)
    {
        var image = ImagePlanes.Of(raster.Pixels, [.. groups.SelectMany(group => group)]);
        var border = ZeroBorder.Find(SpeckleSample.Of(image, scheduler));
        outline = border?.Outline;
        if (border is null)
        {
            groups.Clear();
        }
    }

    private bool Blank(Plane[] planes, bool[] inSquare, Window window)
    {
        bool found = false;
        for (int i = Array.IndexOf(inSquare, true); i >= 0 && i < inSquare.Length; i++)
        {
            if (inSquare[i] && !IsInsideOutline(window, i))
            {
                found = true;
                foreach (var plane in planes)
                {
                    plane.Values[i] = float.NaN;
                }
            }
        }

        return found;
    }

    private bool IsInsideOutline(Window window, int index) =>
        outline is not null
        && outline.Holds(new(window.X + index % window.Width + 0.5, window.Y + index / window.Width + 0.5));

    private void Follow(Plane[] planes, int follower)
    {
        var values = planes[follower].Values;
        float blank = raster.BlankOf(follower);
        for (int i = 0; i < values.Length; i++)
        {
            if (values[i] == blank && HasNoSignal(planes, i))
            {
                values[i] = float.NaN;
            }
        }
    }

    private bool HasNoSignal(Plane[] planes, int index)
    {
        foreach (int[] group in groups)
        {
            if (!float.IsNaN(planes[group[0]].Values[index]))
            {
                return false;
            }
        }

        return true;
    }
}
