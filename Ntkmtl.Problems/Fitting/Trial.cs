using Ntkmtl.Training;
using static TorchSharp.torch;

namespace Ntkmtl.Problems.Fitting;

/// <summary>A trained network, with its output for each target on the rows of its fold that judge a blend.</summary>
/// <param name="Model">The network at its best check.</param>
/// <param name="Outputs">Its outputs.</param>
/// <param name="Steps">The steps that it took.</param>
/// <param name="BestStep">The step of its best check.</param>
/// <param name="IsFinished">False if it was stopped on its way.</param>
internal sealed record TrainedNetwork(TaskModel Model, Tensor[] Outputs, int Steps, int BestStep, bool IsFinished);

/// <summary>One recipe at one length, with a network for each of the first so many folds.</summary>
/// <param name="Number">Its place among the fit's trials, from 1.</param>
/// <param name="Recipe">The recipe.</param>
/// <param name="Folds">The folds that it is to have networks for.</param>
internal sealed record Trial(int Number, Recipe Recipe, int Folds)
{
    /// <summary>Whether only a time limit above the usual one made room for it.</summary>
    public bool IsExtra { get; init; }

    /// <summary>By fold, for those from the first on that have one.</summary>
    public List<TrainedNetwork> Networks { get; } = [];

    public int FinishedFolds => Networks.TakeWhile(network => network.IsFinished).Count();
}
