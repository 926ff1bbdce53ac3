using TorchSharp.Modules;
using static TorchSharp.torch;

namespace Ntkmtl.Models.Embedded;

/// <summary>
/// Widens a row to its numbers, their curves and its categories' vectors. Each input has a gate, and the gates' squares keep
/// their sum, so inputs that help push out those that do not.
/// </summary>
internal sealed partial class ColumnEmbedding : nn.Module<Tensor, Tensor>
{
    private const double StartingSpread = 0.3;

    private readonly EmbeddedInputs inputs;
    private readonly EmbeddedShape shape;
    private readonly NumberCurves? curves;
    private readonly Parameter? categories;
    private readonly Parameter gates;
    private readonly Tensor? firstCodes;
    private readonly Tensor gateOfFeature;

    public ColumnEmbedding(EmbeddedInputs inputs, EmbeddedShape shape, Generator? generator)
        : base(nameof(ColumnEmbedding))
    {
        (this.inputs, this.shape) = (inputs, shape);
        curves = inputs.Numbers * shape.Curves > 0 ? new NumberCurves(inputs.Numbers, shape, generator) : null;
        if (inputs.Categories.Count > 0)
        {
            // All columns share one table. Each one's first code is for unknown categories, which training may never meet.
            long codes = 0;
            firstCodes = tensor(inputs.Categories.Select(count => (codes += count) - count).ToArray());
            Tensor table = randn([shape.CategorySize, codes], generator: generator) * StartingSpread;
            categories = nn.Parameter(table.index_fill_(1, firstCodes, 0));
        }

        gates = nn.Parameter(zeros(Direct + inputs.Categories.Count));
        gateOfFeature = cat(
        [
            arange(Direct),
            arange(inputs.Numbers).repeat_interleave(shape.Curves),
            (arange(inputs.Categories.Count) + Direct).repeat(shape.CategorySize),
        ]);
        RegisterComponents();
    }

    private int Direct => inputs.Numbers + inputs.Plain;

    /// <summary>Fits what is not learned to these training rows.</summary>
    public void PlaceRamps(Tensor rows)
    {
        using var scope = NewDisposeScope();
        curves?.PlaceRamps(rows.narrow(1, 0, inputs.Numbers).t());
    }

    public override Tensor forward(Tensor rows)
    {
        // With the rows last, each column's arithmetic runs over one stretch of memory.
        Tensor columns = rows.t().contiguous();
        List<Tensor> features = [columns.narrow(0, 0, Direct)];
        if (curves is not null)
        {
            features.Add(curves.call(columns.narrow(0, 0, inputs.Numbers)));
        }

        if (categories is not null)
        {
            Tensor codes = columns.narrow(0, Direct, inputs.Categories.Count).to(ScalarType.Int64) + firstCodes!.unsqueeze(1);
            features.Add(categories.gather(1, codes.view(1, -1).expand(shape.CategorySize, -1)).view(-1, rows.size(0)));
        }

        return (cat(features) * Factors().unsqueeze(1)).t();
    }

    /// <summary>Each feature's gate. The root is taken of the logarithm, where its gradient is finite.</summary>
    private Tensor Factors() =>
        (((gates * shape.GateSpeed).log_softmax(0) + Math.Log(gates.numel())) / 2).exp().index_select(0, gateOfFeature);
}
