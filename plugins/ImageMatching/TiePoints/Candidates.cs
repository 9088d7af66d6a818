using GeoSarReg.ImageMatching.Pairs;

namespace GeoSarReg.ImageMatching.TiePoints;

/// <summary>A pixel that is likely to be found again, with its likelihood of being a corner.</summary>
internal readonly record struct Candidate(int X, int Y, float Likelihood)
{
    public Point2 Centre => new(X + 0.5, Y + 0.5);
}

/// <summary>Picks the best corners at a least distance from each other.</summary>
internal static class Candidates
{
    /// <summary>Closer windows share nearly all of their pixels, and so their errors.</summary>
    private const double LeastDefaultDistance = 12;

    /// <summary>Points picked greedily jam at about 0.8 of a regular grid's spacing; less leaves some choice.</summary>
    private const double Spread = 0.6;

    /// <summary>Both images must have data this far around a candidate.</summary>
    private const int Rim = 8;

    /// <param name="other">The image to be searched, on the same grid.</param>
    /// <param name="distance">In pixels of the grid; null for the default.</param>
    public static List<Candidate> Best(
        IImage corners,
        IImage classes,
        IImage other,
        int count,
        double? distance,
        TileScheduler scheduler
    )
    {
        // Only the best corner of a cell is held, which bounds the memory on a whole scene.
        int cell = Math.Max(1, (int)(Math.Sqrt((double)corners.Bounds.Area / count) / 16));
        Dictionary<(int, int), Candidate> peaks = [];
        long area = 0;
        var likelihoods = Views.Joined(corners, classes, other).Filter(Rim, 1, Peaks);
        scheduler.Scan(likelihoods, "Finding candidates", Collect, (_, found) =>
        {
            area += found.Area;
            found.Peaks.ForEach(KeepIfBestOfCell);
        });

        double least = distance ?? Math.Max(LeastDefaultDistance, Spread * Math.Sqrt((double)area / count));
        List<Candidate> best = [];
        foreach (var peak in peaks.Values.OrderBy(Rank))
        {
            if (best.Count == count)
            {
                break;
            }

            if (best.TrueForAll(taken => (taken.Centre - peak.Centre).Length >= least))
            {
                best.Add(peak);
            }
        }

        return best;

        void KeepIfBestOfCell(Candidate peak)
        {
            var key = (peak.X / cell, peak.Y / cell);
            bool isBeaten = peaks.TryGetValue(key, out var rival) && Rank(rival).CompareTo(Rank(peak)) < 0;
            if (!isBeaten)
            {
                peaks[key] = peak;
            }
        }
    }

    private static (float, int, int) Rank(Candidate peak) => (-peak.Likelihood, peak.Y, peak.X);

    private static (List<Candidate> Peaks, int Area) Collect(Window tile, Plane[] planes)
    {
        var peaks = new List<Candidate>();
        int area = 0;
        using var likelihoods = new PlaneSet(planes);
        var values = likelihoods[0].Values;
        for (int i = 0; i < values.Length; i++)
        {
            area += float.IsNaN(values[i]) ? 0 : 1;
            if (values[i] > 0)
            {
                peaks.Add(new(tile.X + i % tile.Width, tile.Y + i / tile.Width, values[i]));
            }
        }

        return (peaks, area);
    }

    /// <summary>
    /// The likelihood at its local maxima on heterogeneous ground, zero elsewhere, and NaN near no-data.
    /// </summary>
    private static Plane[] Peaks(Plane[] planes)
    {
        var corners = planes[0];
        var classes = planes[1];
        var other = planes[2];
        Offset[] around = Stencil.Square(1);
        var peaks = Plane.Filled(corners.Width, corners.Height, float.NaN);
        for (int y = Rim; y < corners.Height - Rim; y++)
        {
            for (int x = Rim; x < corners.Width - Rim; x++)
            {
                float data = 0f;
                bool highest = classes[x, y] == Preclassification.Heterogeneous;
                foreach (var (dx, dy) in around)
                {
                    data += corners[x + Rim * dx, y + Rim * dy] + other[x + Rim * dx, y + Rim * dy];
                    highest &= corners[x, y] >= corners[x + dx, y + dy];
                }

                if (!float.IsNaN(data))
                {
                    peaks[x, y] = highest ? corners[x, y] : 0;
                }
            }
        }

        return [peaks];
    }
}
