using Ntkmtl.Losses;

namespace Ntkmtl.Differentiation;

/// <summary>The general route: any head and any loss, differentiated by autograd.</summary>
/// <param name="tasks">Each column's task number.</param>
/// <param name="source">Which representation the head reads.</param>
/// <param name="losses">The head's losses.</param>
/// <param name="name">The head's name, for messages.</param>
/// <param name="input">The tensor that the losses were computed from, if it is known.</param>
/// <param name="parameters">The head's trainable parameters.</param>
internal sealed class AutogradHead(int[] tasks, int source, TaskLosses losses, string name, Tensor? input, Parameter[] parameters)
    : HeadGroup(tasks, source, losses)
{
    private Tensor?[]? wholePass;

    public override Parameter[] AutogradParameters => parameters;

    /// <summary>Whether a method will come back to the head after the one pass, which otherwise frees its graph.</summary>
    public bool KeepsGraph { get; set; }

    /// <summary>Whether the losses depend on the representation; null until a pass has shown it.</summary>
    public bool? ReadsInput { get; private set; }

    private Tensor Input => input ?? throw RepresentationNeeded();

    private bool IsSingleTask => Tasks.Length == 1;

    /// <summary>δ and then the parameters' gradients, for a head with one task: the one pass that most methods need.</summary>
    private Tensor?[] WholePass
    {
        get
        {
            Backprop.Graph graph = MixesRows || KeepsGraph ? Backprop.Graph.Keep : Backprop.Graph.Free;
            wholePass ??= [.. Pass([1], Part.Whole, parameters, graph).Select(gradient => gradient?.KeptWith(Losses.Totals))];
            return wholePass;
        }
    }

    public static InvalidOperationException RepresentationNeeded() =>
        new("This method differentiates at the shared representation, so pass that tensor to Backward as well.");

    public override Tensor? AddCotangent(Tensor? sum, double[] weights, Part part)
    {
        Tensor? term = IsSingleTask ? Cotangent(0, part) : Pass(weights, part, [])[0];
        using Scalar weight = IsSingleTask ? weights[0] : 1;
        return term is null ? sum : sum?.add_(term, weight) ?? term.mul(weight);
    }

    public override Tensor? Cotangent(int column, Part part) =>
        IsSingleTask && (!MixesRows || part.Count == 1)
            ? (WholePass[0] is { } delta ? Losses.Locate(part).Restrict(delta) : null)
            : Pass(OneHot(column), part, [])[0];

    public override Tensor PartKernels(int parts) => cat([.. Tasks.Select((_, column) => PartKernel(column, parts))]);

    public override void AddHeadGradients(double[] weights, Part part, GradientLedger ledger)
    {
        bool reuse = IsSingleTask && part.Count == 1;
        ledger.Add(parameters, (reuse ? WholePass : Pass(weights, part, parameters))[1..], reuse ? weights[0] : 1);
    }

    /// <summary>A task's gradient on the head's parameters, and there the gradient of δ·<paramref name="direction"/>.</summary>
    public (Tensor?[] Own, Tensor?[] Alignment) SecondOrder(int column, Tensor direction)
    {
        Tensor?[] own = Pass(OneHot(column), Part.Whole, parameters)[1..];
        Tensor? delta = Pass(OneHot(column), Part.Whole, [], Backprop.Graph.Extend)[0];
        return (own, delta is { requires_grad: true }
            ? Backprop.Gradients([delta], [direction], parameters, Backprop.Graph.Keep, $"task '{name}' twice")
            : new Tensor?[parameters.Length]);
    }

    private Tensor PartKernel(int column, int parts)
    {
        using var scope = NewDisposeScope();
        Tensor kernel;
        if (!MixesRows)
        {
            Tensor delta = Cotangent(column, Part.Whole) ?? zeros_like(Input);
            kernel = Diagonals(Kernels.SquaredRowNorms(delta.AsRows()).unsqueeze(1), parts);
        }
        else
        {
            Tensor rows = stack(Part.All(parts).Select(part => (Cotangent(column, part) ?? zeros_like(Input)).reshape(-1)));
            kernel = Kernels.Product(rows, rows).unsqueeze(0);
        }

        return kernel.MoveToOuterDisposeScope();
    }

    private Tensor?[] Pass(double[] weights, Part part, Parameter[] also, Backprop.Graph graph = Backprop.Graph.Keep)
    {
        // A hand-written model's representation is the user's tensor, and keeps what gradient it had.
        Tensor? kept = Input.grad;
        Input.grad = null;
        try
        {
            Tensor?[] gradients =
                Backprop.Gradients([Losses[part]], [weights.Like(Losses.Totals)], [Input, .. also], graph, $"task '{name}'");
            ReadsInput = ReadsInput == true || gradients[0] is not null;
            return gradients;
        }
        finally
        {
            Input.grad = kept;
        }
    }
}
