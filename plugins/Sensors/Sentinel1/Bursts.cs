namespace GeoSarReg.Sensors;

/// <summary>
/// The bursts of an IW or EW swath. The file stacks them, and they overlap in time; the joined image has one line for
/// each time, and changes burst in the middle of each overlap.
/// </summary>
internal sealed class Bursts
{
    private readonly Burst[] all;
    private readonly int linesPerBurst;

    /// <summary>The joined line from which each burst but the first is taken.</summary>
    private readonly int[] cuts;

    private Bursts(Burst[] all, int linesPerBurst)
    {
        (this.all, this.linesPerBurst) = (all, linesPerBurst);
        cuts = [.. all.Zip(all.Skip(1), (earlier, later) => (earlier.EndOfData + later.StartOfData) / 2)];
    }

    /// <summary>
    /// How far a burst starts from a line of the joined image, at most. ESA starts all on one grid, to a thousandth of
    /// a line.
    /// </summary>
    public double OffGrid => all.Max(burst => Math.Abs(burst.Start - burst.FirstLine));

    public int JoinedLines => all[^1].FirstLine + linesPerBurst;

    /// <summary>Null for a stripmap, which has none.</summary>
    public static Bursts? Read(MetadataNode annotation, DateTime start, int width, int storedLines)
    {
        MetadataNode[] listed = [.. annotation.All("swathTiming/burstList/burst")];
        if (listed.Length == 0)
        {
            return null;
        }

        int linesPerBurst = annotation["swathTiming/linesPerBurst"].Side();
        double interval = annotation["imageAnnotation/imageInformation/azimuthTimeInterval"].Number();
        Burst[] all = [.. listed.Select(ReadBurst)];
        bool follow =
            all[0].FirstLine == 0 && all.Zip(all.Skip(1)).All(pair => pair.Second.FirstLine > pair.First.FirstLine);
        return follow && (long)all.Length * linesPerBurst == storedLines
            ? new(all, linesPerBurst)
            : throw annotation.Fault("has bursts that do not fill its lines in order");

        Burst ReadBurst(MetadataNode burst)
        {
            double line = burst["azimuthTime"].SecondsAfter(start) / interval;
            if (!(Math.Abs(line) < 2.0 * storedLines))
            {
                throw annotation.Fault("has a burst that starts far beyond its lines");
            }

            return new(line, Columns(burst["firstValidSample"]), Columns(burst["lastValidSample"]));
        }

        int[] Columns(MetadataNode list) =>
            list.Numbers() is var numbers && numbers.Length == linesPerBurst
                ? [.. numbers.Select(number => (int)Math.Clamp(number, -1, width - 1))]
                : throw list.Malformed();
    }

    /// <summary>The joined position of a position among the stacked lines.</summary>
    public double Joined(double stacked)
    {
        int index = (int)Math.Clamp(Math.Floor(stacked / linesPerBurst), 0, all.Length - 1);
        return stacked - index * linesPerBurst + all[index].Start;
    }

    /// <summary>
    /// The model of the stacked lines. Ground that two bursts show is given in the one that the joined image takes.
    /// </summary>
    public ISensorModel Stacked(SensorModel joined) => new StackedModel(this, joined);

    /// <summary>A window of the joined image, in a pooled plane, with NaN where no burst has data.</summary>
    /// <param name="readStacked">Gives a pooled plane of a window of the stacked lines.</param>
    public Plane Join(Window window, Func<Window, Plane> readStacked)
    {
        var joined = Plane.Filled(window.Width, window.Height, float.NaN);
        foreach (var (index, burst) in all.Index())
        {
            int top = Math.Max(burst.FirstLine, index == 0 ? 0 : cuts[index - 1]);
            int bottom = Math.Min(burst.FirstLine + linesPerBurst, index == cuts.Length ? int.MaxValue : cuts[index]);
            var part = window.Intersect(new(window.X, top, window.Width, bottom - top));
            if (part.IsEmpty)
            {
                continue;
            }

            using var stacked = readStacked(part.Offset(0, index * linesPerBurst - burst.FirstLine));
            for (int y = part.Y; y < part.Bottom; y++)
            {
                var valid = burst.DataOn(y).Intersect(window);
                if (!valid.IsEmpty)
                {
                    int x = valid.X - window.X;
                    stacked.Row(y - part.Y).Slice(x, valid.Width).CopyTo(joined.Row(y - window.Y)[x..]);
                }
            }
        }

        return joined;
    }

    /// <param name="Start">Lines of time after the first burst.</param>
    /// <param name="FirstColumns">For each of its lines, the first column with data, or −1.</param>
    private sealed record Burst(double Start, int[] FirstColumns, int[] LastColumns)
    {
        /// <summary>Its place in the joined image.</summary>
        public int FirstLine => (int)Math.Round(Start);

        public int StartOfData => FirstLine + Math.Max(0, Array.FindIndex(FirstColumns, column => column >= 0));

        public int EndOfData => FirstLine + Array.FindLastIndex(FirstColumns, column => column >= 0) + 1;

        public Window DataOn(int line)
        {
            var (first, last) = (FirstColumns[line - FirstLine], LastColumns[line - FirstLine]);
            return first < 0 ? default : new(first, line, last + 1 - first, 1);
        }
    }

    private sealed record StackedModel(Bursts Bursts, SensorModel Model) : ISensorModel
    {
        public Point3 Locate(Point2 pixel, double height) =>
            Model.Locate(pixel with { Y = Bursts.Joined(pixel.Y) }, height);

        public Point2 ToPixel(Point3 position)
        {
            var pixel = Model.ToPixel(position);
            int index = Bursts.cuts.Count(cut => pixel.Y >= cut);
            return pixel with { Y = pixel.Y - Bursts.all[index].Start + index * Bursts.linesPerBurst };
        }
    }
}
