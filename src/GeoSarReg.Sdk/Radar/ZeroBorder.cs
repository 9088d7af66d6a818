using GeoSarReg.Imaging;

namespace GeoSarReg.Sdk;

/// <summary>The fill around a swath, in a file that declares no no-data value.</summary>
internal static class ZeroBorder
{
    /// <summary>Speckle never has this many zeros in a square.</summary>
    private const int Side = 3;

    /// <summary>Whether the image has a square of zeros in a corner, and speckle elsewhere.</summary>
    public static bool IsIn(ImageSample sample)
    {
        var (windows, width, height) = (sample.Windows, sample.Windows[0][0].Width, sample.Windows[0][0].Height);
        return Math.Min(width, height) > Side
            && (Has(0, 0, 0) || Has(sample.Across - 1, width - Side, 0) || Has(^sample.Across, 0, height - Side) || Has(^1, width - Side, height - Side))
            && Patch.Homogeneous(sample, 0).Count > 0;

        bool Has(Index window, int x, int y) => IsEmpty(windows[window][0], x, y, gapsCount: false);
    }

    /// <summary>The image without those zeros that belong to a square of zeros and no-data. Lone zeros stay values.</summary>
    public static IImage Masked(IImage image) => new FilteredImage(image, Side - 1, image.PlaneCount, (input, output, _) =>
    {
        foreach (var (from, to) in input.Zip(output))
        {
            to.Paste(from, 1 - Side, 1 - Side);
            for (int y = 0; y < to.Height; y++)
            {
                var row = to.Row(y);
                for (int x = row.IndexOf(0); x >= 0 && x < row.Length; x++)
                {
                    if (row[x] == 0 && IsInEmptySquare(from, x, y))
                    {
                        row[x] = float.NaN;
                    }
                }
            }
        }
    });

    /// <summary>Tries every square that holds a pixel, which is given without the plane's halo.</summary>
    private static bool IsInEmptySquare(Plane plane, int x, int y)
    {
        for (int square = 0; square < Side * Side; square++)
        {
            if (IsEmpty(plane, x + square % Side, y + square / Side, gapsCount: true))
            {
                return true;
            }
        }

        return false;
    }

    private static bool IsEmpty(Plane plane, int left, int top, bool gapsCount)
    {
        for (int y = top; y < top + Side; y++)
        {
            foreach (float value in plane.Row(y).Slice(left, Side))
            {
                if (value != 0 && !(gapsCount && float.IsNaN(value)))
                {
                    return false;
                }
            }
        }

        return true;
    }
}
