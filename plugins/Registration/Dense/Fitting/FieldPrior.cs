namespace GeoSarReg.Registering;

/// <summary>
/// What is expected of one layer of a field before any ground is matched: a Matérn field, whose precision is (κ² − Δ)²
/// on the nodes (Lindgren, Rue and Lindström, 2011).
/// </summary>
/// <remarks>
/// Its spectrum falls as that of real terrain does, and far from all evidence it returns to zero with a bounded
/// variance.
/// </remarks>
internal sealed class FieldPrior
{
    /// <summary>The distance at which shifts are no longer alike, as a share of the image's side.</summary>
    private const double Range = 0.4,
        FlightRange = 0.3;

    private readonly int layers;
    private readonly (int Node, double Factor)[][] stencils;
    private readonly double unitVariance,
        unitLogDeterminant;

    public FieldPrior(NodeField field)
    {
        layers = field.Layers;
        bool isLine = field.Form == FieldForm.Flight;
        double kappa = isLine
            ? Math.Sqrt(12) / (FlightRange * field.Nodes)
            : Math.Sqrt(8) / (Range * Math.Sqrt(field.Nodes));
        unitVariance = isLine ? 1 / (4 * Math.Pow(kappa, 3)) : 1 / (4 * Math.PI * kappa * kappa);
        stencils = new (int, double)[field.Nodes][];
        for (int node = 0; node < field.Nodes; node++)
        {
            var (row, column) = Math.DivRem(node, field.Columns);
            int[] neighbours = [.. Neighbours(column, field.Columns, 1), .. Neighbours(row, field.Rows, field.Columns)];
            stencils[node] =
            [
                (node, kappa * kappa + neighbours.Length),
                .. neighbours.Select(offset => (node + offset, -1.0)),
            ];
            double eigenvalue =
                kappa * kappa
                + 4
                - 2 * double.CosPi((double)column / field.Columns)
                - 2 * double.CosPi((double)row / field.Rows);
            unitLogDeterminant += 2 * Math.Log(eigenvalue);
        }

        static IEnumerable<int> Neighbours(int index, int count, int stride)
        {
            if (index > 0)
            {
                yield return -stride;
            }

            if (index + 1 < count)
            {
                yield return stride;
            }
        }
    }

    /// <summary>Adds the prior of a layer to the equations of a step from its amounts.</summary>
    /// <returns>Its part of the model's log-evidence.</returns>
    public double AddTo(BorderedBand normals, double[] right, int layer, float[] amounts, double amplitude)
    {
        double precision = unitVariance / (amplitude * amplitude);
        double energy = 0;
        foreach (var stencil in stencils)
        {
            double bend = 0;
            foreach (var (node, factor) in stencil)
            {
                bend += factor * amounts[node];
            }

            energy += precision * bend * bend;
            foreach (var (node, factor) in stencil)
            {
                right[node * layers + layer] -= precision * factor * bend;
                foreach (var (other, otherFactor) in stencil)
                {
                    if (other <= node)
                    {
                        normals[node * layers + layer, other * layers + layer] += precision * factor * otherFactor;
                    }
                }
            }
        }

        return (unitLogDeterminant + stencils.Length * Math.Log(precision) - energy) / 2;
    }

    /// <summary>The amplitude that the fitted layer shows, by MacKay's update (1992).</summary>
    /// <param name="step">What the fit adds to all unknowns.</param>
    /// <param name="usual">
    /// Counts as one more measurement of it, so that a few matches cannot show that there is no distortion.
    /// </param>
    public double Amplitude(
        BorderedBand covariance,
        double[] step,
        int layer,
        float[] amounts,
        double amplitude,
        double usual
    )
    {
        double energy = 0;
        double spread = 0;
        foreach (var stencil in stencils)
        {
            double bend = 0;
            foreach (var (node, factor) in stencil)
            {
                bend += factor * (amounts[node] + step[node * layers + layer]);
                foreach (var (other, otherFactor) in stencil)
                {
                    spread += factor * otherFactor * covariance[node * layers + layer, other * layers + layer];
                }
            }

            energy += bend * bend;
        }

        double determined = Math.Max(0, stencils.Length - unitVariance * spread / (amplitude * amplitude));
        return Math.Sqrt((unitVariance * energy + usual * usual) / (determined + 1));
    }
}
