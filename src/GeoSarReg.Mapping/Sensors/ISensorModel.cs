using System.Text.Json.Serialization;

namespace GeoSarReg.Mapping;

/// <summary>How an image sees the earth. Immutable, and safe to use from several threads.</summary>
/// <remarks>
/// Pixel (0, 0) is the corner of the first pixel, and heights are above the WGS 84 ellipsoid. A model answers beyond
/// its image as far as it can. To pass from tool to tool, a plugin's model needs a
/// <see cref="SensorModelTypeAttribute"/>.
/// </remarks>
[JsonConverter(typeof(SensorModelConverter))]
public interface ISensorModel
{
    /// <summary>Whether its places already follow the terrain, so that a height changes nothing.</summary>
    bool FollowsTerrain => false;

    /// <summary>Where a position shows; undefined if it does not.</summary>
    Point2 ToPixel(Point3 position);

    /// <summary>What a pixel position shows if the ground is at this height; undefined if nothing.</summary>
    Point3 Locate(Point2 pixel, double height);
}

/// <summary>
/// Lets a plugin's <see cref="ISensorModel"/> be stored in rasters and registrations. Its public properties are stored
/// as JSON in snake_case, and its constructor takes them back.
/// </summary>
/// <param name="name">In lower case with dashes, and unique within the plugin.</param>
[AttributeUsage(AttributeTargets.Class, Inherited = false)]
public sealed class SensorModelTypeAttribute(string name) : Attribute
{
    public string Name => name;
}
