using GeoSarReg.Imaging;

namespace GeoSarReg.Sdk;

/// <summary>Filters the speckle of an image of intensities. The answer is a view, computed as it is read.</summary>
/// <param name="Filter">As <c>despeckle --filter</c> spells it.</param>
/// <param name="Radius">How far the window reaches from its centre, in pixels.</param>
/// <param name="Looks">The image's equivalent number of looks.</param>
public sealed record DespeckleRequest(IImage Intensity, string Filter, int Radius, double Looks) : IToolRequest<IImage>
{
    string IToolRequest<IImage>.Tool => "despeckle";
}
