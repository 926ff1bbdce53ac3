using Ntkmtl;
using TorchSharp.Modules;
using static TorchSharp.torch;

namespace ConvertedModel;

internal sealed partial class After
{
    [SharedTrunk] private readonly Linear first = nn.Linear(16, 32), second = nn.Linear(32, 32);
    [TaskHead(TaskLoss.MeanSquaredError)] private readonly Linear price = nn.Linear(32, 1);
    [TaskHead(TaskLoss.CrossEntropy)] private readonly Linear style = nn.Linear(32, 5);

    [SharedTrunk]
    private Tensor Represent(Tensor x) => second.call(first.call(x).relu()).relu();
}
