using Ntkmtl.Training.Runs;
using static TorchSharp.torch;

namespace Ntkmtl.Training.Tests.OwnModels;

/// <summary>Synthetic houses, and a folder that is deleted afterwards.</summary>
public abstract class TrainerTest : IDisposable
{
    private readonly DirectoryInfo root = Directory.CreateTempSubdirectory("ntkmtl-trainer-");

    protected TrainerTest()
    {
        manual_seed(1);
        X = randn(120, 8);
    }

    protected static FitOptions Quick { get; } = new() { Epochs = 3, BatchSize = 16, LearningRate = 0.02 };

    protected Tensor X { get; }

    protected string Folder => PathOf("run");

    private protected TaskData<Tensor, Houses.Targets> Data => TaskData.FromTensors(X, Houses.Of(X));

    public void Dispose()
    {
        root.Delete(recursive: true);
        GC.SuppressFinalize(this);
    }

    protected static void AssertSameWeights(nn.Module expected, nn.Module actual) =>
        Assert.Equal(Weights.Save(expected), Weights.Save(actual));

    private protected static Houses NewHouses(bool noisy = false)
    {
        manual_seed(2);
        return new Houses(noisy);
    }

    protected string PathOf(string name) => Path.Combine(root.FullName, name);

    /// <summary>Calls back at once, in the thread that trains.</summary>
    protected sealed class Steps(Action<int> taken) : IProgress<FitProgress>
    {
        private int count;

        public void Report(FitProgress value) => taken(Interlocked.Increment(ref count));
    }
}
