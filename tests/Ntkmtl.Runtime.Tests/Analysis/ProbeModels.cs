namespace Ntkmtl.Runtime.Tests.Analysis;

/// <summary>Any trunk with one regression task per column.</summary>
internal sealed partial class ColumnsModel
{
    [SharedTrunk] public readonly Sequential trunk;
    [TaskHead(TaskLoss.MeanSquaredError, TaskPerColumn = true)] public readonly Linear y;

    public ColumnsModel(Sequential trunk, int width, int tasks)
    {
        (this.trunk, y) = (trunk, nn.Linear(width, tasks));
        RegisterComponents();
    }
}

/// <summary>Dense tasks, with everything that a forward pass can change: batch-norm statistics and the random state.</summary>
internal sealed partial class PixelsModel
{
    [SharedTrunk]
    public readonly Sequential trunk =
        nn.Sequential(nn.Conv2d(2, 4, 3, padding: 1), nn.BatchNorm2d(4), nn.Tanh(), nn.Dropout(0.2));

    [TaskHead(TaskLoss.CrossEntropy)] public readonly Conv2d classes = nn.Conv2d(4, 3, 1);
    [TaskHead(TaskLoss.MeanSquaredError)] public readonly Conv2d depth = nn.Conv2d(4, 1, 1);

    public TaskBatch RandomBatch(int rows = 2, int side = 3) =>
        Bind(randn(rows, 2, side, side), new(randint(3, [rows, side, side], int64), randn(rows, 1, side, side)));
}

internal sealed partial class WideMixedModel
{
    [SharedTrunk] public readonly Sequential trunk = nn.Sequential(nn.Linear(4, 2048), nn.Tanh());
    [TaskHead(TaskLoss.MeanSquaredError)] public readonly Linear price = nn.Linear(2048, 1);
    [TaskHead(TaskLoss.CrossEntropy)] public readonly Linear style = nn.Linear(2048, 3);
    [TaskHead(TaskLoss.BinaryCrossEntropy)] public readonly Linear sold = nn.Linear(2048, 1);
}
