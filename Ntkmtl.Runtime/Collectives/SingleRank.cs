namespace Ntkmtl.Collectives;

/// <summary>A job of one process. Every sum is its own term, so nothing is copied.</summary>
internal sealed class SingleRank : Ranks
{
    public override int Count => 1;

    public override void Sum(Span<double> values)
    {
    }

    public override void Sum(Span<float> values)
    {
    }

    public override void SumBefore(Span<double> values) => values.Clear();

    public override void Broadcast(Span<byte> bytes)
    {
    }

    public override void Agree(string lines)
    {
    }

    public override void Fail(Exception error)
    {
    }

    public override Tensor Sum(Tensor tensor) => tensor;

    public override Tensor[] Sum(Tensor[] tensors) => tensors;

    public override SummedGradient Sum(Parameter[] parameters, Tensor?[] ownTerm) => new(ownTerm);

    public override Tensor Gather(Tensor rows, Shard shard) => rows;
}
