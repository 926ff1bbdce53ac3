namespace Ntkmtl.Sharing;

/// <summary>The gate of MMoE, CGC and PLE: a softmax of a linear function of the row.</summary>
internal sealed class SoftmaxGate : Gate
{
    private readonly Linear scores;

    public SoftmaxGate(int inputs, int choices)
        : base(nameof(SoftmaxGate))
    {
        scores = nn.Linear(inputs, choices);
        RegisterComponents();
    }

    public Linear Scores => scores;

    public override Tensor forward(Tensor input) => scores.call(RowsFor(scores, input)).softmax(1);
}
