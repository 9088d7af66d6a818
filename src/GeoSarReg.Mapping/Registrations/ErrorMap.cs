namespace GeoSarReg.Mapping;

/// <summary>What the reference says of one part of the image.</summary>
public enum GroundStatus
{
    /// <summary>Nothing there matches: it is blank, has changed, or is out of place.</summary>
    Unconfirmed,

    /// <summary>It matches the reference where the registration puts it.</summary>
    Confirmed,

    /// <summary>The image has no data there.</summary>
    NoData,
}

/// <summary>The predicted error and the confirmed ground, in equal cells that cover the image.</summary>
/// <param name="Error">
/// In pixels. Where the ground is not confirmed it holds only if the image is no more distorted there than elsewhere.
/// </param>
/// <param name="Status">Each cell's <see cref="GroundStatus"/>, as its number.</param>
public sealed record ErrorMap(PackedGrid Error, PackedGrid Status)
{
    /// <summary>Errors are stored to this many pixels.</summary>
    private const double Precision = 0.01;

    public PackedGrid Status { get; } =
        (Status.Columns, Status.Rows) == (Error.Columns, Error.Rows)
            ? Status
            : throw new ArgumentException("The two grids of an error map differ in size.");

    /// <summary>A map of about this many cells, each valued at its centre, which is given in pixels.</summary>
    public static ErrorMap Of(ImageFile image, int cells, Func<Point2, (double Error, GroundStatus Status)> valueAt)
    {
        double side = Math.Max(1, Math.Sqrt((double)image.Width * image.Height / cells));
        int columns = (int)Math.Ceiling(image.Width / side);
        int rows = (int)Math.Ceiling(image.Height / side);
        float[] errors = new float[columns * rows];
        float[] statuses = new float[errors.Length];
        for (int i = 0; i < errors.Length; i++)
        {
            var (error, status) = valueAt(Centre(i, columns, rows, image));
            errors[i] = (float)(Math.Ceiling(error / Precision) * Precision);
            statuses[i] = (int)status;
        }

        return new(new(columns, rows, errors, Precision), new(columns, rows, statuses, 1));
    }

    /// <summary>Beyond the image nothing is confirmed, and the nearest error holds.</summary>
    public (double Error, GroundStatus Status) At(Point2 pixel, ImageFile image)
    {
        var cell = new Point2(pixel.X * Error.Columns / image.Width, pixel.Y * Error.Rows / image.Height);
        double error = Error.At(cell - new Point2(0.5, 0.5));
        if (!new Box(0, 0, Error.Columns, Error.Rows).Contains(cell))
        {
            return (error, GroundStatus.NoData);
        }

        return (
            error,
            (GroundStatus)Status[Math.Min((int)cell.X, Error.Columns - 1), Math.Min((int)cell.Y, Error.Rows - 1)]
        );
    }

    /// <summary>The cells in which the image has data, with their centres in pixels.</summary>
    public IEnumerable<(Point2 Centre, double Error, bool IsConfirmed)> Cells(ImageFile image)
    {
        for (int i = 0; i < Error.Values.Length; i++)
        {
            var status = (GroundStatus)Status.Values[i];
            if (status != GroundStatus.NoData)
            {
                yield return (
                    Centre(i, Error.Columns, Error.Rows, image),
                    Error.Values[i],
                    status == GroundStatus.Confirmed
                );
            }
        }
    }

    /// <summary>The figures of the whole image, with this map.</summary>
    public Accuracy Summarise(ErrorSummary heldOut, ImageFile image)
    {
        var cells = Cells(image).ToList();
        var errors = ErrorSummary.Of(cells.Select(cell => cell.Error));
        double unconfirmed = cells.Count == 0 ? 1 : (double)cells.Count(cell => !cell.IsConfirmed) / cells.Count;
        return new(heldOut, errors.Rms, errors.Max, unconfirmed) { Map = this };
    }

    private static Point2 Centre(int cell, int columns, int rows, ImageFile image) =>
        new((cell % columns + 0.5) * image.Width / columns, (cell / columns + 0.5) * image.Height / rows);
}
