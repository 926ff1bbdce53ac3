using Ntkmtl.Declarations;
using Ntkmtl.Generators.Model;

namespace Ntkmtl.Generators.Emitting;

/// <summary>Writes <c>Backward</c>, and the parameter split with each head's route to its Jacobian.</summary>
internal static class BackwardEmitter
{
    private const string Report = "global::Ntkmtl.StepReport", Weighter = "global::Ntkmtl.TaskWeighter",
        Batch = "global::Ntkmtl.TaskBatch";

    public static void Emit(CodeWriter code, ModelSpec model)
    {
        string parameters = ModelEmitter.Parameters(model.Trunk), arguments = ModelEmitter.Arguments(model.Trunk);
        code.Member("Runs one batch and adds the balanced gradients to <c>.grad</c>, in place of <c>loss.backward()</c>.");
        code.Line($"public {Report} Backward({parameters}, Targets targets, {Weighter} weighter) =>");
        code.Line($"weighter.Backward(this.Bind({arguments}, targets));", 1);

        code.Member("Runs a batch for each task and adds the balanced gradients to <c>.grad</c>.");
        code.Line($"public {Report} Backward(TaskInputs inputs, Targets targets, {Weighter} weighter) =>");
        code.Line("weighter.Backward(this.Bind(inputs, targets));", 1);

        code.Member("Pairs the model with one batch, for code that serves any model.");
        code.Line($"public {Batch} Bind({parameters}, Targets? targets = null) =>");
        code.Line(model.IsBroken ? ModelEmitter.BrokenBody
            : $"this.DescribeSplit(targets).Bind({(model.Trunk.Inputs.Count == 1 ? arguments : $"({arguments})")});", 1);

        code.Member("Pairs the model with a batch for each task.");
        code.Line($"public {Batch} Bind(TaskInputs inputs, Targets targets) =>");
        if (model.IsBroken)
        {
            code.Line(ModelEmitter.BrokenBody, 1);
            return;
        }

        code.Line("this.DescribeSplit(targets).BindEach([", 1);
        code.Items(model.Heads.Select(OwnInputs), ",", "]);", extraIndent: 2);
        Split(code, model);
    }

    private static string OwnInputs(HeadSpec head) => head.Kind is HeadKind.List or HeadKind.Dictionary
        ? $".. {ModelEmitter.Services}.HeadValues.PerElement({CSharpText.Literal(head.Name)}, " +
            $"{head.Reference}, inputs.{head.Property}, \"inputs\")"
        : $"inputs.{head.Property}";

    private static void Split(CodeWriter code, ModelSpec model)
    {
        TrunkSpec trunk = model.Trunk;
        string builder = $"{ModelEmitter.Services}.BatchBuilder<{trunk.PackedType}>";
        string unpacked = trunk.Inputs.Count == 1 ? "input"
            : string.Join(", ", trunk.Inputs.Select((_, i) => $"input.Item{i + 1}"));
        string run = $"{trunk.Callee}({unpacked})", elements = string.Join(", ", model.Heads.Select((_, i) => $"z.Item{i + 1}"));

        code.Gap();
        code.Line($"private {builder} DescribeSplit(Targets? targets) =>");
        code.Line($"new {builder}(", 1);
        code.Items(
            [
                "model: this",
                trunk.Kind switch
                {
                    RepresentationKind.Single => $"trunk: input => [{run}]",
                    RepresentationKind.TuplePerHead => $"trunk: input => {{ var z = {run}; return [{elements}]; }}",
                    _ => $"trunk: input => {run}",
                },
                trunk.CopyInput is null ? "mapInput: null" : $"mapInput: static (input, map) => {trunk.CopyInput}",
                .. trunk.Kind == RepresentationKind.ListPerModule ? ["representationPerModule: true"] : (string[])[],
            ],
            ",", ")", extraIndent: 2);
        code.Items([.. model.Components.Select(component => Component(component, trunk)),
            .. model.Heads.Select(head => Head(head, unpacked))], "", ";");
    }

    private static string Component(ComponentSpec component, TrunkSpec trunk) => component.Label switch
    {
        Label.SharedTrunk => trunk.IsModule ? ".WholeTrunk(" : ".Shared(",
        Label.HeadPart => $".HeadPart({CSharpText.Literal(component.Head!)}, ",
        _ => ".Outside(",
    } + $"{CSharpText.Literal(component.Name)}, {component.Reference})";

    /// <summary>A head's type decides its route: the closed form for Linear, and autograd for anything else.</summary>
    private static string Head(HeadSpec head, string inputs)
    {
        string route = head.Kind == HeadKind.Method ? "MethodHead"
            : (head.IsLinear ? "LinearHead" : "ModuleHead") + (head.Kind == HeadKind.Module ? "" : "s");
        string value = head.Kind == HeadKind.Method
            ? $"(z, input) => {head.Reference}(z{(head.TakesInputs ? ", " + inputs : "")})" : head.Reference;
        return $".{route}(new({CSharpText.Literal(head.Name)}) {{ {string.Join(", ", head.Options)} }}, " +
            $"{value}, targets?.{head.Property})";
    }
}
