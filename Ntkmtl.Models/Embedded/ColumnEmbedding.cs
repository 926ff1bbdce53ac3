using TorchSharp.Modules;
using static TorchSharp.torch;

namespace Ntkmtl.Models.Embedded;

internal sealed class ColumnEmbedding : nn.Module<Tensor, Tensor>
{
    private readonly EmbeddedInputs inputs;
    private readonly EmbeddedShape shape;
    private readonly Parameter? mixing, frequencies, phases, categories;
    private readonly Parameter gains;
    private readonly Tensor? slopes, offsets, firstCodes;

    public ColumnEmbedding(EmbeddedInputs inputs, EmbeddedShape shape, Generator? generator)
        : base(nameof(ColumnEmbedding))
    {
        (this.inputs, this.shape) = (inputs, shape);
        long numbers = inputs.Numbers;
        if (numbers > 0 && shape.Waves > 0)
        {
            frequencies = nn.Parameter(randn([numbers, shape.Waves, 1], generator: generator) * (2 * Math.PI * shape.Sigma / shape.WaveRate));
            phases = nn.Parameter(rand([numbers, shape.Waves, 1], generator: generator) * (2 * Math.PI));
            mixing = nn.Parameter((rand([numbers, shape.NumberSize, shape.Waves], generator: generator) - 0.5) * (2 / Math.Sqrt(shape.Waves)));
        }
        else if (numbers > 0 && shape.Bins > 0)
        {
            (slopes, offsets) = (zeros(numbers, shape.Bins, 1), zeros(numbers, shape.Bins, 1));
            mixing = nn.Parameter(zeros(numbers, shape.NumberSize, shape.Bins));
        }

        if (inputs.Categories.Count > 0)
        {
            long next = 0;
            firstCodes = tensor(inputs.Categories.Select(count => (next += count) - count).ToArray()).unsqueeze(1);
            Tensor table = randn([shape.CategorySize, next], generator: generator) * (shape.CategoryStd / shape.CategoryRate);
            categories = nn.Parameter(table.index_fill_(1, firstCodes.flatten(), 0));
        }

        gains = nn.Parameter(zeros(shape.Features(inputs), 1));
        RegisterComponents();
    }

    public void PlaceBins(Tensor rows)
    {
        if (slopes is null)
        {
            return;
        }

        using var scope = NewDisposeScope();
        Tensor sorted = rows.narrow(1, 0, inputs.Numbers).t().sort(1).Values;
        Tensor edges = sorted.index_select(1, linspace(0, rows.size(0) - 1, shape.Bins + 1).round().to(ScalarType.Int64));
        Tensor low = edges.narrow(1, 0, shape.Bins), high = edges.narrow(1, 1, shape.Bins), widths = high - low;
        Tensor slope = (2 / widths).masked_fill(widths < 1e-5, 0);
        slopes.copy_(slope.unsqueeze(2));
        offsets!.copy_((-slope * (low + high) / 2).unsqueeze(2));
    }

    public override Tensor forward(Tensor rows)
    {
        Tensor columns = rows.t().contiguous();
        long count = rows.size(0), direct = inputs.Numbers + inputs.Plain;
        List<Tensor> features = [columns.narrow(0, 0, direct)];
        if (mixing is not null)
        {
            Tensor numbers = columns.narrow(0, 0, inputs.Numbers).unsqueeze(1);
            Tensor basis = slopes is null
                ? phases!.addcmul(numbers, frequencies!, shape.WaveRate).cos()
                : offsets!.addcmul(numbers, slopes, 1).clamp_(-1, 1);
            features.Add((mixing * (slopes is null ? shape.WaveScale : shape.BinScale)).bmm(basis).view(-1, count));
        }

        if (categories is not null)
        {
            Tensor codes = columns.narrow(0, direct, inputs.Categories.Count).to(ScalarType.Int64).add_(firstCodes!);
            features.Add((categories * shape.CategoryRate).gather(1, codes.view(1, -1).expand(shape.CategorySize, -1)).view(-1, count));
        }

        return (cat(features) * ((gains * shape.Gain) + 1)).t();
    }
}
