using GeoSarReg.Gdal;
using GeoSarReg.Mapping;

namespace GeoSarReg.Sdk;

/// <summary>What the file of <c>--initial</c> holds: a registration, or else control points.</summary>
internal sealed class InitialFile
{
    /// <summary>Points may lie beside the reference by this share of its size.</summary>
    private const double Margin = 0.05;

    private readonly string path;
    private readonly ReferenceSheet reference;

    /// <summary>On the reference, in its own coordinates.</summary>
    private readonly InitialPoint[] points = [];

    /// <exception cref="InputException">The file is of no known form, or is not about these two sources.</exception>
    public InitialFile(string path, Raster input, ReferenceSheet reference, IToolContext context)
    {
        this.path = path;
        this.reference = reference;
        if (!HoldsRegistration(path))
        {
            points = OnReference(ControlPointReader.Read(path, input.Describe()), context);
            return;
        }

        Registration = RegistrationFile.ReadWithCandidates(path).For(input, context);
        bool hasCrs = Registration.Crs is not null;
        bool needsCrs = reference.Crs is not null;
        if (hasCrs != needsCrs)
        {
            throw new InputException(
                $"only one of --initial and '{reference.Data.Name}' has a coordinate system; give a "
                    + "registration that was made on this reference"
            );
        }
    }

    /// <summary>Null for control points.</summary>
    public Registration? Registration { get; }

    /// <summary>Roughly where the image is, in the reference's coordinates.</summary>
    public Point2 Place =>
        Registration is { } placed
            ? placed.Transform.Then(placed.FrameTo(reference.Crs)).Apply(placed.Footprint().Centre)
            : points.FirstOrDefault(point => reference.Extent.Contains(point.Ground), points[0]).Ground;

    /// <exception cref="InputException">The points are nowhere on the reference.</exception>
    public InitialPoint[] PointsIn(MatchFrame frame)
    {
        var span = Box.Around(points.Select(point => point.Ground));
        var sheet = reference.Extent.IsEmpty ? frame.Extent : reference.Extent;
        if (!span.Overlaps(sheet.Grow(Margin * Math.Max(sheet.Width, sheet.Height))))
        {
            string system = reference.InPixels ? "its pixels" : reference.Crs?.Name ?? "its coordinates";
            throw new InputException(
                $"--initial: the points of '{path}' are not on '{reference.Data.Name}', which in {system} "
                    + $"has its middle at {sheet.Centre}, and they start with {points[0].Ground}; give x and y in "
                    + "that system, east first"
            );
        }

        var toFrame = reference.Crs?.To(frame.Crs!, span) ?? AffineTransform.Identity;
        return Moved(points, toFrame, frame.Crs);
    }

    /// <summary>Of the files that start as JSON does, only GeoJSON holds points.</summary>
    private static bool HoldsRegistration(string path)
    {
        if (!File.Exists(path))
        {
            return false;
        }

        if (new FileInfo(path).Length == 0)
        {
            // A pipe can be read only once.
            return Path.GetExtension(path).ToUpperInvariant() is "" or ".JSON";
        }

        using var reader = new StreamReader(path);
        int first = reader.Read();
        while (first is 0 or ' ' or '\t' or '\r' or '\n')
        {
            first = reader.Read();
        }

        return first == '{' && !TextFile.Read(path).Contains("\"FeatureCollection\"", StringComparison.Ordinal);
    }

    private InitialPoint[] OnReference(Georeferencing read, IToolContext context)
    {
        InitialPoint[] numbered =
        [
            .. read.ControlPoints.Select((point, i) => new InitialPoint(i + 1, point.Pixel, point.Ground)),
        ];
        var span = Box.Around(numbered.Select(point => point.Ground));
        if (read.Crs is not null && reference.Crs is not null)
        {
            return Moved(numbered, read.Crs.To(reference.Crs, span), reference.Crs);
        }

        if (read.Crs is not null)
        {
            context.Inform($"'{reference.Data.Name}' has no coordinate system, so that of '{path}' is not used.");
        }

        // A GIS shows a plain image as column and minus row.
        bool isFromGis = reference.InPixels && span.MaxY <= 0;
        return isFromGis ? Moved(numbered, AffineTransform.Scaling(1, -1), null) : numbered;
    }

    private InitialPoint[] Moved(InitialPoint[] from, Transform transform, Crs? target)
    {
        var moved = Array.ConvertAll(from, point => point with { Ground = transform.Apply(point.Ground) });
        if (Array.Find(moved, point => !point.Ground.IsFinite) is { } lost)
        {
            throw new InputException(
                $"--initial: {lost.Name} of '{path}' does not exist in {target}; correct or remove it"
            );
        }

        return moved;
    }
}
