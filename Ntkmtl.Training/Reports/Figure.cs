using static TorchSharp.torch;

namespace Ntkmtl.Training.Reports;

/// <summary>Pictures of the trained models that a problem draws itself, in place of those of its test examples.</summary>
internal abstract class Figure
{
    /// <summary>How to read them.</summary>
    public abstract string Note { get; }

    /// <summary>What the pictures need of one model.</summary>
    public abstract double[] Sample(nn.Module model);

    /// <summary>A single-task model's part of <see cref="Sample"/>, if that has a part for each task in turn.</summary>
    public virtual double[]? SampleAlone(nn.Module model, int task) => null;

    public abstract DenseTask[] Draw(IReadOnlyList<(string Method, double[] Sample)> methods);
}
