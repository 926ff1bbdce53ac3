using Ntkmtl.Collectives;
using Ntkmtl.Numerics;

namespace Ntkmtl.Differentiation;

/// <summary>The shared part of a step's graph, differentiated by autograd at a pass for each gradient.</summary>
/// <param name="shared">The shared parameters that are trainable on this step.</param>
/// <param name="upstream">What else the trunk was computed from: an input that asks for a gradient, or whatever made it.</param>
internal class Trunk(Parameter[] shared, Tensor[] upstream)
{
    public Parameter[] Shared => shared;

    public Tensor[] Upstream => upstream;

    /// <summary>Whether any pass so far has arrived at a shared parameter.</summary>
    public bool WasReached { get; private set; }

    /// <summary>The gradient of the shared parameters and then of some other leaves. The graph stays.</summary>
    public Tensor?[] Gradient(Seeds seeds, params Tensor[] also) =>
        Witness(seeds.Differentiate([.. shared, .. also], Backprop.Graph.Keep));

    /// <summary>A step's last passes. They record every gradient but the shared one, which is returned if it is wanted.</summary>
    /// <param name="forTrunk">
    /// The tasks under their shared weights, or null if neither shared nor upstream leaves need them.
    /// </param>
    /// <param name="forHeads">The losses whose heads have no gradient yet, under their head weights.</param>
    /// <param name="wantShared">False where the method's statistics have produced that gradient already.</param>
    /// <param name="ledger">Where to record.</param>
    public virtual Tensor?[]? Finish(Seeds? forTrunk, Seeds forHeads, bool wantShared, GradientLedger ledger)
    {
        bool onePass = forTrunk is not null && forHeads.HasLosses && forTrunk.HasSameLossesAs(forHeads);
        Tensor[] headLeaves = forHeads.Leaves;
        if (!onePass && forHeads.HasLosses)
        {
            ledger.Add(headLeaves, ToHeads(forHeads, headLeaves));
        }

        if (forTrunk is null)
        {
            return null;
        }

        Tensor[] recorded = onePass ? [.. upstream, .. headLeaves] : upstream;
        bool toAllLeaves = onePass && forHeads.LeavesAreIncomplete;
        Tensor[] returned = wantShared || toAllLeaves ? shared : [];

        // A graph that the user built is theirs to free, and a failed step needs the losses' graph to name its task.
        Backprop.Graph graph = forTrunk.HasLosses || upstream.Length > 0 ? Backprop.Graph.Keep : Backprop.Graph.Free;
        Tensor[] inputs = [.. returned, .. recorded];
        Tensor?[] gradients = toAllLeaves ? forTrunk.DifferentiateAll(inputs) : forTrunk.Differentiate(inputs, graph);
        ledger.Add(recorded, gradients[returned.Length..]);
        return wantShared ? Witness(gradients[..shared.Length]) : null;
    }

    /// <summary>Each present task's largest eigenvalue λ of the kernel of its parts.</summary>
    /// <param name="graph">The step.</param>
    /// <param name="parts">How many parts.</param>
    /// <param name="factor">From a task and its λ, the factor on its gradient in the sum.</param>
    /// <returns>The eigenvalues, and that sum if the gradients were formed on the way.</returns>
    public virtual (double[] Eigenvalues, SummedGradient? Sum) Eigenvalues(
        TaskGraph graph, int parts, Func<int, double, double> factor) =>
        ParameterStatistics.Stream(graph, parts, factor);

    /// <summary>One task's λ.</summary>
    public virtual double Eigenvalue(TaskGraph graph, int task, int parts) =>
        ParameterStatistics.Measure(graph, task, parts).Eigenvalue;

    /// <summary>The inner products of the present tasks' gradients.</summary>
    /// <param name="graph">The step.</param>
    /// <param name="jacobian">Gives the gradients, for a trunk that needs them.</param>
    public virtual double[,] Gram(TaskGraph graph, Func<Tensor> jacobian) => Kernels.Gram([jacobian()]).ToMatrix();

    /// <summary>
    /// A pass to every leaf also arrives at the shared parameters, where it has the wrong weights and is dropped.
    /// </summary>
    private Tensor?[] ToHeads(Seeds seeds, Tensor[] leaves) =>
        seeds.LeavesAreIncomplete
            ? seeds.DifferentiateAll([.. leaves, .. shared])
            : seeds.Differentiate(leaves, Backprop.Graph.Keep);

    private Tensor?[] Witness(Tensor?[] gradients)
    {
        WasReached |= gradients.Take(shared.Length).Any(gradient => gradient is not null);
        return gradients;
    }
}
