using GeoSarReg.Gdal;
using GeoSarReg.Imaging;
using GeoSarReg.Mapping;

namespace GeoSarReg.Sdk;

/// <summary>How good a registration is at each place, whatever made it.</summary>
public static class Quality
{
    private const int MapCells = 64 * 64;

    /// <summary>
    /// A ninth of the image is named when this share of it is unconfirmed, and half as much as in the worst.
    /// </summary>
    private const double LeastNamed = 0.15;

    private static readonly string[] Ninths =
    [
        "top left",
        "top",
        "top right",
        "left",
        "middle",
        "right",
        "bottom left",
        "bottom",
        "bottom right",
    ];

    /// <summary>
    /// The measured map, or else one from the tie points, which confirm only the ground near them. Null when nothing is
    /// known of the accuracy.
    /// </summary>
    public static ErrorMap? MapOf(Registration registration)
    {
        if (registration.Accuracy is not { } accuracy)
        {
            return null;
        }

        return accuracy.Map ?? FromTiePoints(registration, accuracy);
    }

    /// <summary>The warning that says how much of an image is not confirmed, and where.</summary>
    public static string Unconfirmed(Registration registration, string name)
    {
        var image = registration.Image;
        var cells = MapOf(registration)?.Cells(image).ToList() ?? [];
        var shares = cells
            .GroupBy(cell => 3 * (int)(3 * cell.Centre.Y / image.Height) + (int)(3 * cell.Centre.X / image.Width))
            .Select(ninth => (Name: Ninths[ninth.Key], Share: ninth.Average(cell => cell.IsConfirmed ? 0.0 : 1)))
            .OrderByDescending(ninth => ninth.Share)
            .ToList();
        string[] named =
        [
            .. shares
                .Where(ninth => ninth.Share >= Math.Max(LeastNamed, shares[0].Share / 2))
                .Select(ninth => ninth.Name),
        ];
        string where = named.Length switch
        {
            0 => "in small patches",
            1 => $"mostly at the {named[0]}",
            > 6 => "all over it",
            _ => $"mostly at the {string.Join(", ", named[..^1])} and {named[^1]}",
        };
        double share = cells.Count == 0 ? 1 : cells.Average(cell => cell.IsConfirmed ? 0.0 : 1);
        return $"{share * 100:F0} % of '{name}' is not confirmed by the reference, {where}. That ground is blank, "
            + "has changed or is out of place, so it may be further off than is stated; the report and --quality "
            + "show it";
    }

    /// <summary>
    /// On a map grid: the predicted error in pixels of the image, and 1 where the ground is confirmed and else 0.
    /// </summary>
    public static Raster Raster(Registration registration, Grid grid)
    {
        var map = MapOf(registration);
        var planes = new MemoryImage(map?.Error.Columns ?? 1, map?.Error.Rows ?? 1, 2);
        for (int i = 0; i < planes.Planes[0].Values.Length; i++)
        {
            var status = (GroundStatus?)map?.Status.Values[i] ?? GroundStatus.Unconfirmed;
            planes.Planes[0].Values[i] = map is null || status == GroundStatus.NoData ? float.NaN : map.Error.Values[i];
            planes.Planes[1].Values[i] = status == GroundStatus.NoData ? float.NaN : (int)status;
        }

        var toCells = registration
            .PixelsFrom(grid)
            .Then(
                AffineTransform.Scaling(
                    (double)planes.Width / registration.Image.Width,
                    (double)planes.Height / registration.Image.Height
                )
            );
        var pixels = new WarpedImage(
            planes,
            grid.Width,
            grid.Height,
            (x, y) => toCells.Apply(new(x, y)),
            Resampling.Nearest,
            lowPass: false,
            rough: toCells.IsRough()
        )
        {
            RoughTolerance = WarpedImage.FieldTolerance,
        };
        Band[] bands = [new() { Description = "predicted error", Unit = "px" }, new() { Description = "confirmed" }];
        return new(pixels, new() { Bands = bands, Georeferencing = grid.Georeferencing });
    }

    /// <summary>
    /// The error grows from its RMS among the points to its maximum at the place that is furthest from them.
    /// </summary>
    private static ErrorMap FromTiePoints(Registration registration, Accuracy accuracy)
    {
        // Points that are spread evenly over the image confirm all of it, if there are at least this many.
        const int Ample = 25;
        var footprint = registration.Footprint();
        Point2[] points =
        [
            .. registration
                .TiePoints.Where(point => point.Used && point.Residual.Length <= Accuracy.UsualLimit)
                .Select(point => point.Pixel),
        ];
        double reach = Math.Sqrt(footprint.Width * footprint.Height / Math.Max(Ample, points.Length));
        double furthest = Math.Max(2 * reach, footprint.Grid(9).Max(Distance));
        return ErrorMap.Of(registration.Image, MapCells, pixel =>
        {
            double distance = Distance(pixel);
            double beyond = points.Length == 0 ? 1 : Math.Clamp((distance - reach) / (furthest - reach), 0, 1);
            var status =
                distance <= reach && accuracy.PredictedRms <= Accuracy.UsualLimit
                    ? GroundStatus.Confirmed
                    : GroundStatus.Unconfirmed;
            return (
                double.Lerp(accuracy.PredictedRms, accuracy.PredictedMax, beyond),
                footprint.Contains(pixel) ? status : GroundStatus.NoData
            );
        });

        double Distance(Point2 pixel) =>
            points.Length == 0 ? double.PositiveInfinity : points.Min(point => (point - pixel).Length);
    }
}
