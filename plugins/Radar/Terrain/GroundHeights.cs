namespace GeoSarReg.Radar;

/// <summary>A DEM's heights above the ellipsoid at single points. They are those that terrain-correct takes.</summary>
internal sealed class GroundHeights(Dem dem, ISensorModel sensor)
{
    /// <summary>What a pixel shows moves smoothly with the height, so this many straight pieces follow it.</summary>
    private const int Pieces = 16;

    /// <summary>Each halves the error in height, from the step between two probes.</summary>
    private const int Halvings = 24;

    private const int ProbesPerCell = 2,
        MostProbes = 20_000;

    /// <summary>NaN over a void and beyond the DEM.</summary>
    public double Under(Point2 lonLat)
    {
        var cell = dem.ToCell(lonLat);
        if (dem.Read(Box.Around([cell])) is not { } surface)
        {
            return double.NaN;
        }

        using var cells = surface.Heights;
        return dem.HeightOn(surface, cell.X, cell.Y) + dem.GeoidAt(lonLat);
    }

    /// <summary>
    /// The height of the ground that a pixel shows: in layover, the lowest. NaN if the DEM does not have it.
    /// </summary>
    public double ShownBy(Point2 pixel)
    {
        double rise = (dem.Most - dem.Least) / Pieces;
        Point2[] places =
        [
            .. Enumerable.Range(0, Pieces + 1).Select(piece => sensor.LonLat(pixel, dem.Least + piece * rise)),
        ];
        Point2[] path = Array.ConvertAll(places, dem.ToCell);
        var reach = Box.Around(path);
        if (dem.Read(reach) is not { } surface)
        {
            return double.NaN;
        }

        using var cells = surface.Heights;
        int probes = (int)Math.Clamp(ProbesPerCell * double.Hypot(reach.Width, reach.Height), Pieces, MostProbes);
        double[] lifts = Array.ConvertAll(places, dem.GeoidAt);
        for (int probe = 0; probe < probes; probe++)
        {
            var (low, high) = ((double)probe * Pieces / probes, (probe + 1.0) * Pieces / probes);
            if (Clearance(low) * Clearance(high) <= 0)
            {
                for (int i = 0; i < Halvings; i++)
                {
                    double middle = (low + high) / 2;
                    (low, high) = Clearance(low) * Clearance(middle) <= 0 ? (low, middle) : (middle, high);
                }

                return dem.Least + low * rise;
            }
        }

        return double.NaN;

        // The height above the ground, so many pieces along the path.
        double Clearance(double along)
        {
            int piece = Math.Min((int)along, Pieces - 1);
            var cell = path[piece] + (path[piece + 1] - path[piece]) * (along - piece);
            double lift = double.Lerp(lifts[piece], lifts[piece + 1], along - piece);
            return cell.IsFinite ? dem.Least + along * rise - lift - dem.HeightOn(surface, cell.X, cell.Y) : double.NaN;
        }
    }
}
