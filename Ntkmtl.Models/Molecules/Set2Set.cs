using TorchSharp.Modules;
using static TorchSharp.torch;

namespace Ntkmtl.Models.Molecules;

/// <summary>Pools [sets, slots, width] to [sets, 2·width] by an LSTM that attends to each set (Vinyals et al., 2016).</summary>
internal sealed class Set2Set : nn.Module<Tensor, Tensor, Tensor>
{
    private const int Steps = 3;

    private readonly LSTMCell lstm;

    public Set2Set(int width) : base(nameof(Set2Set))
    {
        lstm = nn.LSTMCell(2 * width, width);
        RegisterComponents();
    }

    public override Tensor forward(Tensor members, Tensor isPadding)
    {
        Tensor query = members.new_zeros(members.size(0), members.size(2)), cell = query, pooled = cat([query, query], 1);
        for (int step = 0; step < Steps; step++)
        {
            (query, cell) = lstm.call(pooled, (query, cell));
            Tensor scores = (members * query.unsqueeze(1)).sum([2]).masked_fill(isPadding, float.NegativeInfinity);
            pooled = cat([query, (members * scores.softmax(1).unsqueeze(2)).sum([1])], 1);
        }

        return pooled;
    }
}
