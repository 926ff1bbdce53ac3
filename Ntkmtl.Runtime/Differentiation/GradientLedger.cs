namespace Ntkmtl.Differentiation;

/// <summary>
/// Makes a step all or nothing. It sets the existing gradients aside, collects the new ones, and adds them only on
/// <see cref="Commit"/>. Disposing it earlier leaves every <c>.grad</c> as it was.
/// </summary>
internal sealed class GradientLedger : IDisposable
{
    private readonly List<(Parameter Parameter, Tensor Gradient, double Scale)> entries = [];
    private readonly List<Tensor> toVerify = [];
    private (Parameter Parameter, Tensor? Gradient)[] setAside;

    /// <param name="parameters">Those that autograd will write to.</param>
    public GradientLedger(IEnumerable<Parameter> parameters)
    {
        setAside = [.. parameters.Select(parameter => (parameter, parameter.grad))];
        foreach (var (parameter, _) in setAside)
        {
            parameter.grad = null;
        }
    }

    /// <summary>Records gradients, which the ledger may keep or change in place.</summary>
    public void Add(IReadOnlyList<Parameter> parameters, IReadOnlyList<Tensor?> gradients, double scale = 1)
    {
        for (int i = 0; i < parameters.Count; i++)
        {
            if (gradients[i] is { } gradient)
            {
                entries.Add((parameters[i], gradient, scale));
                toVerify.Add(gradient);
            }
        }
    }

    /// <summary>Records one tensor that holds the gradients of several parameters, and checks it once for all.</summary>
    public void AddStacked(Tensor stacked, IEnumerable<(Parameter Parameter, Tensor Gradient)> slices)
    {
        toVerify.Add(stacked);
        entries.AddRange(slices.Select(slice => (slice.Parameter, slice.Gradient, 1.0)));
    }

    /// <summary>Removes all that is recorded, which must be for these parameters, and returns its total for each.</summary>
    public Tensor?[] Drain(Parameter[] parameters)
    {
        var recorded =
            entries.ToLookup(entry => entry.Parameter, (IEqualityComparer<Parameter>)ReferenceEqualityComparer.Instance);
        entries.Clear();
        toVerify.Clear();
        return Array.ConvertAll(parameters, parameter => recorded[parameter].Aggregate((Tensor?)null, (sum, entry) =>
        {
            using Scalar scale = entry.Scale;
            return sum?.add(entry.Gradient, scale) ?? (entry.Scale == 1 ? entry.Gradient : entry.Gradient.mul(scale));
        }));
    }

    public bool AllFinite() => Gradients.AllFinite(toVerify);

    public Parameter? FirstNonFinite() => entries.Find(entry => !Gradients.AllFinite([entry.Gradient])).Parameter;

    public void Commit()
    {
        Restore();
        using var noGradients = no_grad();
        foreach (var (parameter, gradient, scale) in entries)
        {
            using Tensor? existing = parameter.grad;
            if (existing is { is_sparse: false })
            {
                using Scalar alpha = scale;
                existing.add_(gradient, alpha);
            }
            else
            {
                Tensor scaled = (scale == 1 ? gradient : gradient * scale).to(parameter.dtype);
                parameter.grad = existing is null ? scaled : scaled + existing;
            }
        }
    }

    public void Dispose() => Restore();

    private void Restore()
    {
        foreach (var (parameter, gradient) in setAside)
        {
            parameter.grad = gradient;
        }

        setAside = [];
    }
}
