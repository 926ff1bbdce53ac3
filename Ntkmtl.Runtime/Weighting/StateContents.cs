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
    public Dictionary<string, Tensor> Matrices { get; init; } = [];

    public StateContents Copy() => this with
    {
        Vectors = Vectors.ToDictionary(entry => entry.Key, entry => (double[])entry.Value.Clone()),
        Matrices = new Dictionary<string, Tensor>(Matrices),
    };

    /// <summary>Disposes the tensors that the surviving contents do not hold.</summary>
    public void Release(StateContents? survivor = null)
    {
        foreach (var (name, matrix) in Matrices)
        {
            if (!ReferenceEquals(matrix, survivor?.Matrices.GetValueOrDefault(name)))
            {
                matrix.Dispose();
            }
        }
    }
}
