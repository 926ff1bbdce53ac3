namespace Ntkmtl.Weighting;

/// <summary>Everything that a method remembers.</summary>
internal sealed record StateContents
{
    public long Steps { get; set; }

    public long Epochs { get; set; }

    public int Tasks { get; set; }

    public ulong Random { get; set; }

    public Dictionary<string, double[]> Vectors { get; init; } = [];

    /// <summary>These are replaced and never changed in place, so a copy may share them.</summary>
    public Dictionary<string, Tensor> Tensors { get; init; } = [];

    public StateContents Copy() => this with
    {
        Vectors = Vectors.ToDictionary(entry => entry.Key, entry => (double[])entry.Value.Clone()),
        Tensors = new Dictionary<string, Tensor>(Tensors),
    };

    public bool Holds(string name, Tensor tensor) => ReferenceEquals(tensor, Tensors.GetValueOrDefault(name));

    /// <summary>Disposes the tensors that the surviving contents do not hold.</summary>
    public void Release(StateContents survivor)
    {
        foreach (var (name, tensor) in Tensors)
        {
            if (!survivor.Holds(name, tensor))
            {
                tensor.Dispose();
            }
        }
    }
}
