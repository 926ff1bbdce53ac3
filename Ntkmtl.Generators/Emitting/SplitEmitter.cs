using Ntkmtl.Declarations;
using Ntkmtl.Generators.Model;

namespace Ntkmtl.Generators.Emitting;

/// <summary>Writes <c>DescribeSplit</c>, which tells the runtime who owns each member and how to run each task.</summary>
internal static class SplitEmitter
{
    public static void Emit(CodeWriter code, ModelSpec model)
    {
        if (model.IsBroken)
        {
            return;
        }

        string builder = $"{ModelEmitter.Services}.BatchBuilder<{model.Trunk.PackedType}>";
        code.Gap();
        code.Line($"private {builder} DescribeSplit(Targets? targets) =>");
        code.Line($"new {builder}(", 1);
        code.Items(BuilderArguments(model), ",", ")", extraIndent: 2);
        code.Items(
            [
                .. model.Components.Select(component => Component(component, model.Trunk)),
                .. model.HeadMembers.Where(head => head.Kind == HeadKind.Module && PassesLists(head)).Select(OwnPart),
                .. model.Tasks.Select(task => task is HeadSpec head ? Head(head, model) : Objective((ObjectiveSpec)task, model)),
                .. model.NamedTensors.Select(Argument),
            ],
            "", ";");
    }

    private static IEnumerable<string> BuilderArguments(ModelSpec model)
    {
        TrunkSpec trunk = model.Trunk;
        yield return "model: this";
        yield return model.Forward == ForwardKind.None
            ? "trunk: _ => []"
            : $"trunk: input => {trunk.Result.Flatten($"{trunk.Callee}({Unpacked(trunk)})", "z")}";
        yield return trunk.CopyInput is null ? "mapInput: null" : $"mapInput: static (input, map) => {trunk.CopyInput}";
        if (model.HasEntryPerModule)
        {
            yield return "representationPerModule: true";
        }
    }

    /// <summary>The trunk's arguments, from the one value in which they travel.</summary>
    public static string Unpacked(TrunkSpec trunk) =>
        trunk.Inputs.Count == 1 ? "input" : string.Join(", ", trunk.Inputs.Select((_, i) => $"input.Item{i + 1}"));

    private static string Component(ComponentSpec component, TrunkSpec trunk) => component.Label switch
    {
        Label.SharedTrunk => trunk.IsModule ? ".WholeTrunk(" : ".Shared(",
        Label.HeadPart => $".HeadPart({CSharpText.Literal(component.Head!)}, ",
        _ => ".Outside(",
    } + $"{CSharpText.Literal(component.Name)}, {component.Reference})";

    /// <summary>Whether a head takes or returns several tensors. The runtime then sees only a function of lists.</summary>
    private static bool PassesLists(HeadSpec head) =>
        !head.TakesArray && (head.WholeInput is not null || head.Output.Kind != LayoutKind.Single);

    private static string OwnPart(HeadSpec head) =>
        $".HeadPart({CSharpText.Literal(head.Name)}, {CSharpText.Literal(head.Name)}, {head.Reference})";

    /// <summary>A head's type decides its route: the closed form for Linear, and autograd for anything else.</summary>
    private static string Head(HeadSpec head, ModelSpec model)
    {
        string target = head.HasTarget ? $"targets?.{head.Property}" : "null";
        string Call(string representation) => ForwardEmitter.Call(head, representation, Unpacked(model.Trunk));
        if (PassesLists(head))
        {
            string read = (head.WholeInput ?? LayoutSpec.Single).Rebuild("read");
            return $".TensorsHead({Options(head)}, (read, input) => {head.Output.Flatten(Call(read), "output")}, {target})";
        }

        if (head.Kind == HeadKind.Method)
        {
            return $".MethodHead({Options(head)}, (z, input) => {Call("z")}, {target})";
        }

        string route = head switch
        {
            { IsLinear: true } => "LinearHead",
            { TakesArray: true } => "ArrayHead",
            _ => "ModuleHead",
        };
        return $".{route}{(head.HasElements ? "s" : "")}({Options(head)}, {head.Reference}, {target})";
    }

    private static string Objective(ObjectiveSpec objective, ModelSpec model)
    {
        List<string> arguments = [.. Enumerable.Range(0, objective.Tensors).Select(i => $"arguments[{i}]")];
        if (objective.OutputsPosition is { } position)
        {
            arguments.Insert(position, $"new Outputs({string.Join(", ", model.Heads.Select(RebuiltOutput))})");
        }

        return $".Objective({Options(objective)}, (outputs, arguments) => {objective.Reference}({string.Join(", ", arguments)}))";
    }

    private static string RebuiltOutput(HeadSpec head, int index) => head.Kind switch
    {
        HeadKind.List => $"outputs[{index}]",
        HeadKind.Dictionary => $"{ModelEmitter.HeadValues}.ByKey({head.Reference}, outputs[{index}])",
        _ => head.Output.Rebuild($"outputs[{index}]"),
    };

    private static string Argument(string name) =>
        $".Argument({CSharpText.Literal(name)}, targets?.{CSharpText.Identifier(name)})";

    private static string Options(TaskSpec task) =>
        $"new({CSharpText.Literal(task.Name)})" + (task.Options.Count == 0 ? "" : $" {{ {string.Join(", ", task.Options)} }}");
}
