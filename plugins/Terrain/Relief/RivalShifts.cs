using System.Numerics.Tensors;

namespace GeoSarReg.Terrain;

/// <summary>Tells whether a surface over high hills has laid a part of the map on the wrong lines.</summary>
internal static class RivalShifts
{
    /// <summary>In pixels: a shift this near the surface is the surface's own, and one this far is a rival.</summary>
    private const int Own = 2;
    private const int Rival = 5;

    /// <summary>
    /// On simulated hills, right surfaces lose at most 4 % of their neighbourhoods, and wrong ones 8 % or more.
    /// </summary>
    private const double MostLost = 0.05;

    private static readonly Offset[] Neighbourhood = Stencil.Square(3);

    /// <summary>
    /// Real maps lose more than that by their own errors. But over low hills the search cannot go far astray, so those
    /// are not judged.
    /// </summary>
    /// <param name="profiles">Centred on the surface.</param>
    public static bool Doubts(Profile[] profiles)
    {
        if (profiles.Max(profile => profile.Centre) - profiles.Min(profile => profile.Centre) <= Profile.Reach)
        {
            return false;
        }

        var patches = profiles.ToDictionary(profile => profile.Patch);
        return profiles.Count(profile => IsLost(profile.Patch)) > MostLost * profiles.Length;

        bool IsLost((int X, int Y) middle)
        {
            Span<float> sum = stackalloc float[2 * Profile.Reach + 1];
            foreach (var offset in Neighbourhood)
            {
                if (patches.TryGetValue((middle.X + offset.X, middle.Y + offset.Y), out var neighbour))
                {
                    TensorPrimitives.Add(sum, neighbour.Values, sum);
                }
            }

            float rival = Math.Max(
                TensorPrimitives.Max(sum[..(Profile.Reach - Rival + 1)]),
                TensorPrimitives.Max(sum[(Profile.Reach + Rival)..])
            );
            return rival > TensorPrimitives.Max(sum.Slice(Profile.Reach - Own, 2 * Own + 1));
        }
    }
}
