using Ntkmtl.Tables;
using Ntkmtl.Training;
using Ntkmtl.Training.Runs;
using static TorchSharp.torch;

namespace Ntkmtl.Problems;

/// <summary>A run that is opened for its model's answers.</summary>
/// <param name="folder">The run's folder, or its checkpoint.</param>
internal sealed class StoredRun(string folder) : IDisposable
{
    /// <summary>The kind of a fit, which has networks to blend in place of epochs.</summary>
    public const string FitKind = "fit";

    private readonly Checkpoint checkpoint = File.Exists(folder) ? Checkpoint.Open(folder) : RunFolder.Read(folder);

    public RunRecord Run => checkpoint.Run;

    /// <summary>Gives a new network its weights, and readies it to answer.</summary>
    /// <param name="network">The run's network.</param>
    /// <param name="weights">A safetensors file to use in place of the run's own weights.</param>
    /// <param name="note">Gets what the user should know.</param>
    public void LoadInto(nn.Module network, string? weights, Action<TableNote> note)
    {
        bool isFit = Run.Spec.Kind == FitKind;
        if (Run.BestEpoch is null && !isFit)
        {
            throw new InputException($"{folder}: the run has not finished an epoch. Continue it with {RunSetting.Resume}.");
        }

        network.eval();
        if (weights is not null)
        {
            Weights.LoadFile(network, weights);
            return;
        }

        checkpoint.LoadBest(network);
        if (Run.Test is null)
        {
            note(new(isFit
                ? "The fit is unfinished. Using the best model so far."
                : $"The run is unfinished. Using epoch {Run.BestEpoch}, the best of the first {Run.History.Count}."));
        }
    }

    public void Dispose() => checkpoint.Dispose();
}
