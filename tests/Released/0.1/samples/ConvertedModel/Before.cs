using TorchSharp.Modules;
using static TorchSharp.torch;

namespace ConvertedModel;

internal sealed class Before : nn.Module<Tensor, (Tensor Price, Tensor Style)>
{
    private readonly Linear first = nn.Linear(16, 32), second = nn.Linear(32, 32);
    private readonly Linear price = nn.Linear(32, 1), style = nn.Linear(32, 5);

    public Before() : base(nameof(Before)) => RegisterComponents();

    public IEnumerable<Parameter> Shared => first.parameters().Concat(second.parameters());

    public override (Tensor Price, Tensor Style) forward(Tensor x)
    {
        Tensor z = second.call(first.call(x).relu()).relu();
        return (price.call(z), style.call(z));
    }
}
