namespace Ntkmtl.Numerics;

/// <summary>
/// Makes a step all or nothing. It sets the existing gradients aside, collects the new ones, and adds them only on
/// <see cref="Commit"/>. Disposing it earlier leaves every <c>.grad</c> as it was.
/// </summary>
internal sealed class GradientLedger : IDisposable
{
    private readonly List<Entry> entries = [];
    private readonly List<Tensor> toVerify = [];
    private (Tensor Leaf, Tensor? Gradient)[] setAside;

    /// <param name="leaves">Those that autograd will write to.</param>
    public GradientLedger(IEnumerable<Tensor> leaves)
    {
        setAside = [.. leaves.Select(leaf => (leaf, leaf.grad))];
        foreach (var (leaf, _) in setAside)
        {
            leaf.grad = null;
        }
    }

    /// <summary>Records gradients, which the ledger may keep or change in place.</summary>
    public void Add(IReadOnlyList<Tensor> leaves, IReadOnlyList<Tensor?> gradients, double scale = 1)
    {
        for (int i = 0; i < leaves.Count; i++)
        {
            if (gradients[i] is not { } gradient)
            {
                continue;
            }

            entries.Add(new Entry(leaves[i], gradient, scale));

            // An input's gradient may be infinite where no parameter's is, and nothing is trained on it.
            if (leaves[i] is Parameter)
            {
                toVerify.Add(gradient);
            }
        }
    }

    /// <summary>Records one tensor that holds the gradients of several parameters, and checks it once for all.</summary>
    /// <param name="stacked">The gradients, one after the other in dimension 0.</param>
    /// <param name="parameters">The parameters, with null for one that gets none.</param>
    public void AddStacked(Tensor stacked, Parameter?[] parameters)
    {
        toVerify.Add(stacked);
        for (int i = 0; i < parameters.Length; i++)
        {
            if (parameters[i] is { requires_grad: true } parameter)
            {
                entries.Add(new Entry(parameter, stacked, Scale: 1) { Index = i, Count = parameters.Length });
            }
        }
    }

    /// <summary>
    /// Removes what is recorded for these parameters, which must be all that have a record, and returns its totals.
    /// </summary>
    public Tensor?[] Drain(Parameter[] parameters)
    {
        ILookup<nint, Entry> recorded = entries.ToLookup(entry => entry.Leaf.Identity());
        HashSet<nint> drained = [.. parameters.Select(Tensors.Identity)];
        entries.RemoveAll(entry => drained.Contains(entry.Leaf.Identity()));
        toVerify.Clear();
        return Array.ConvertAll(parameters, parameter => Total(recorded[parameter.Identity()]));
    }

    public bool AllFinite() => Gradients.AllFinite(toVerify);

    public Parameter? FirstNonFinite() =>
        entries.Find(entry => entry.Leaf is Parameter && !Gradients.AllFinite([entry.Gradient()])).Leaf as Parameter;

    public void Commit()
    {
        Restore();
        using var noGradients = no_grad();
        foreach (Entry entry in entries)
        {
            using Tensor? existing = entry.Leaf.grad;
            if (existing is { is_sparse: false })
            {
                entry.AddTo(existing);
                continue;
            }

            // Optimisers call detach_() on a gradient, which aborts the process for a view. A detached one is none.
            Tensor scaled = entry.Scaled().to(entry.Leaf.dtype).detach();
            entry.Leaf.grad = existing is null ? scaled : scaled + existing;
        }
    }

    public void Dispose() => Restore();

    private static Tensor? Total(IEnumerable<Entry> recorded)
    {
        Tensor? sum = null;
        foreach (Entry entry in recorded)
        {
            sum = sum is null ? entry.Scaled() : sum + entry.Scaled();
        }

        return sum;
    }

    private void Restore()
    {
        foreach (var (leaf, gradient) in setAside)
        {
            leaf.grad = gradient;
        }

        setAside = [];
    }

    /// <summary>A leaf's gradient, which is one of <see cref="Count"/> equal runs of a tensor.</summary>
    private readonly record struct Entry(Tensor Leaf, Tensor Source, double Scale)
    {
        public int Index { get; init; }

        public int Count { get; init; } = 1;

        private long Rows => Source.size(0) / Count;

        public Tensor Gradient() => Count == 1 ? Source : Source.narrow(0, Index * Rows, Rows);

        public Tensor Scaled() => Scale == 1 ? Gradient() : Gradient() * Scale;

        public void AddTo(Tensor sum)
        {
            if (Scale == 1
                && SmallTensors.TryRead(sum, out Span<float> values)
                && SmallTensors.TryRead(Source, out Span<float> all))
            {
                SmallTensors.Add(values, all.Slice(Index * values.Length, values.Length));
                return;
            }

            using Scalar scale = Scale;
            sum.add_(Gradient(), scale);
        }
    }
}
