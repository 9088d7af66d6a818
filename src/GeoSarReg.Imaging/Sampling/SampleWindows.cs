namespace GeoSarReg.Imaging;

/// <summary>Where to sample an area: square windows from corner to corner, row by row.</summary>
public static class SampleWindows
{
    /// <summary>Whole windows at even distances, which overlap in a small area.</summary>
    /// <param name="most">The most windows along each axis.</param>
    public static Window[] Spread(Window area, int side, int most) =>
        At(area, side, EvenStarts(area.Width, side, most), EvenStarts(area.Height, side, most));

    /// <summary>Windows that share no pixel: all of a small area, and an even spread over a large one.</summary>
    /// <inheritdoc cref="Spread" path="/param"/>
    public static Window[] Disjoint(Window area, int side, int most)
    {
        return At(area, side, Starts(area.Width), Starts(area.Height));

        int[] Starts(int length)
        {
            int count = Count(length, side);
            return count <= most
                ? [.. Enumerable.Range(0, count).Select(i => i * side)]
                : EvenStarts(length, side, most);
        }
    }

    private static int Count(int length, int side) => (length + side - 1) / side;

    private static int[] EvenStarts(int length, int side, int most)
    {
        int count = Math.Min(most, Count(length, side));
        return count == 1
            ? [0]
            : [.. Enumerable.Range(0, count).Select(i => (int)((long)i * (length - side) / (count - 1)))];
    }

    private static Window[] At(Window area, int side, int[] lefts, int[] tops) =>
        [
            .. from top in tops
            from left in lefts
            select new Window(area.X + left, area.Y + top, side, side).Intersect(area),
        ];
}
