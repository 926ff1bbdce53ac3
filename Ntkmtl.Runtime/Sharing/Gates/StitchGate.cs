namespace Ntkmtl.Sharing;

/// <summary>One column's row of a cross-stitch matrix. Its shares are free: they need not be positive or sum to 1.</summary>
internal sealed class StitchGate : Gate
{
    private const double OwnShare = 0.9;

    private readonly Parameter shares;

    public StitchGate(int columns, int column)
        : base(nameof(StitchGate))
    {
        double own = columns == 1 ? 1 : OwnShare;
        double ShareOf(int other) => other == column ? own : (1 - own) / (columns - 1);
        using Tensor start = tensor([.. Enumerable.Range(0, columns).Select(ShareOf)], get_default_dtype());
        shares = nn.Parameter(start.clone());
        RegisterComponents();
    }

    public override Tensor forward(Tensor input) => shares.unsqueeze(0);
}
