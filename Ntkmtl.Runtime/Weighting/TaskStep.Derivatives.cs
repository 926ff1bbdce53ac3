using Ntkmtl.Collectives;
using Ntkmtl.Differentiation;
using Ntkmtl.Numerics;
using Ntkmtl.Solvers;
using Ntkmtl.Weighting;

namespace Ntkmtl;

public sealed partial class TaskStep
{
    /// <summary>An eigenvalue up to this counts as 0: the gradient has underflowed, and its weight could overflow.</summary>
    public double NegligibleEigenvalue => IsFloat64 ? 1e-280 : 1e-60;

    /// <summary>What the method's questions have produced that the weighted gradient can be made from.</summary>
    internal ComputedGradients Computed { get; } = new();

    /// <summary>The inner products of the tasks' gradients.</summary>
    /// <param name="on">
    /// Where they are taken. If a loss goes around the representation, it is the parameters, with a note.
    /// </param>
    public double[,] Gram(GradientSpace on = GradientSpace.Parameters)
    {
        double[,] gram = IsAtRepresentation(on) ? RepresentationStatistics.Gram(graph) : graph.Trunk.Gram(graph, Jacobian);
        StepChecks.RequireFinite(graph, Vectors.Build(Tasks.Count, i => gram[i, i]));
        return gram;
    }

    /// <summary>The norm of each task's gradient. It holds one gradient at a time.</summary>
    /// <param name="on">
    /// Where they are taken. If a loss goes around the representation, it is the parameters, with a note.
    /// </param>
    public double[] GradientNorms(GradientSpace on = GradientSpace.Parameters) =>
        Array.ConvertAll(Eigenvalues(on, parts: 1), Math.Sqrt);

    /// <summary>The tasks' gradients on the trainable shared parameters, a row each. Do not change or keep the tensor.</summary>
    public Tensor Jacobian() =>
        Computed.Jacobian ??= ParameterStatistics.Jacobian(graph, Computed.Part).KeptWith(graph.Groups[0].Losses.Totals);

    /// <summary>Each task's NTK eigenvalue: the largest of the kernel of the gradients of the batch's parts.</summary>
    /// <param name="on">
    /// Where they are taken. If a loss goes around the representation, it is the parameters, with a note.
    /// </param>
    /// <param name="parts">How many parts the batch is cut into. A loss that cannot be cut is one part, with a note.</param>
    public double[] Eigenvalues(GradientSpace on, int parts)
    {
        ArgumentOutOfRangeException.ThrowIfLessThan(parts, 1);
        return IsAtRepresentation(on)
            ? RepresentationStatistics.Eigenvalues(graph, parts)
            : graph.Trunk.Eigenvalues(graph, parts, static (_, _) => 0).Eigenvalues;
    }

    /// <summary>One task's eigenvalue on the shared parameters, at a pass for each part.</summary>
    /// <param name="task">One of <see cref="Tasks"/>.</param>
    /// <param name="parts">How many parts the batch is cut into.</param>
    public double Eigenvalue(int task, int parts)
    {
        ArgumentOutOfRangeException.ThrowIfLessThan(parts, 1);
        if (!graph.Present.Contains(task))
        {
            throw new ArgumentOutOfRangeException(nameof(task), task, "The task is not one of TaskStep.Tasks.");
        }

        using var scope = NewDisposeScope();
        return graph.Trunk.Eigenvalue(graph, task, parts);
    }

    /// <summary>
    /// The eigenvalues on the shared parameters, for a method whose weights will be proportional to λ^−exponent. It adds the
    /// gradients up on the way, which saves the last pass through the trunk. Other weights are still applied exactly.
    /// </summary>
    public double[] EigenvaluesForWeighting(int parts, double exponent)
    {
        ArgumentOutOfRangeException.ThrowIfLessThan(parts, 1);

        // The weights' level is known only after the last task, so the sum is relative to the first eigenvalue.
        double reference = 0;
        double[] factors = new double[TaskCount];
        double Factor(int task, double eigenvalue)
        {
            if (eigenvalue > NegligibleEigenvalue)
            {
                reference = reference == 0 ? eigenvalue : reference;
                factors[task] = graph.Preferences[task] * Math.Pow(reference / eigenvalue, exponent);
            }

            return factors[task];
        }

        var (eigenvalues, sum) = graph.Trunk.Eigenvalues(graph, parts, Factor);
        if (sum is { } gradient && reference > 0)
        {
            Computed.KeepSum(gradient, factors, beside: graph.Groups[0].Losses.Totals);
        }

        return eigenvalues;
    }

    /// <summary>
    /// For each task, a number that its eigenvalue on the parameters follows up to a slowly changing factor, at no pass through
    /// the trunk. It is null, with a note, if a loss goes around the representation.
    /// </summary>
    /// <param name="sketch">Folds wider rows of the representation to this many values, so that ranks exchange less.</param>
    public double[]? EigenvalueProxies(int? sketch = null)
    {
        ArgumentOutOfRangeException.ThrowIfLessThan(sketch ?? 1, 1, nameof(sketch));
        return IsAtRepresentation(GradientSpace.Representation) ? RepresentationStatistics.KernelNorms(graph, sketch) : null;
    }

    /// <summary>Cuts the batch in three. Returns A·Bᵀ for the Jacobians of the first two; the step then uses the third.</summary>
    public double[,] CrossGramOfThirds()
    {
        if (Array.Find(graph.Groups, group => group.Losses.Rows is null) is { } scalar)
        {
            throw new ArgumentException(
                $"This method cuts the batch in three, but the loss of task '{graph.Names[scalar.Tasks[0]]}' is a scalar. " +
                "Pass a loss per row (Reduction.None).");
        }

        if (graph.Present.Min(task => graph.PartCount(task, 3)) < 3)
        {
            // The last batch of an epoch is often this small.
            AddNote(NoteKind.UncutBatch,
                "The batch has fewer than three rows or cannot be cut, so all of it stands in for each third.");
            return Gram();
        }

        using var scope = NewDisposeScope();
        Array.ForEach(graph.Groups, group => group.KeepGraph());
        Computed.RestrictTo(new BatchPart(2, 3));
        Tensor first = ParameterStatistics.Jacobian(graph, new BatchPart(0, 3));
        Tensor second = ParameterStatistics.Jacobian(graph, new BatchPart(1, 3));
        return Kernels.Product(first, second).ToMatrix();
    }

    /// <summary>
    /// Adds to each head's gradient a term that turns its task's gradient at the representation towards the weighted sum of all.
    /// The method must declare <see cref="MethodTraits.DifferentiatesHeadsTwice"/>.
    /// </summary>
    /// <param name="weights">The weights of that sum.</param>
    /// <param name="strength">The factor on the term.</param>
    /// <param name="clip">Its largest norm, relative to that of the head's own gradient.</param>
    public void AlignHeads(IReadOnlyList<double> weights, double strength, double clip) =>
        HeadAlignment.Add(graph, ToAllTasks(weights), strength, clip);

    /// <summary>Eigenvalues from different places cannot be compared, so one loss that goes around moves all tasks.</summary>
    private bool IsAtRepresentation(GradientSpace on)
    {
        if (on != GradientSpace.Representation)
        {
            return false;
        }

        if (graph.TaskThatGoesAround() is { } task)
        {
            graph.AddNote(RouteNotes.MeasuredOnParameters(task));
            return false;
        }

        return true;
    }
}
