using Microsoft.CodeAnalysis;
using Ntkmtl.Declarations;

namespace Ntkmtl.Generators.Model;

/// <summary>Turns heads and objectives into plain values, with the options that the runtime gets for each.</summary>
internal static class TaskSpecBuilder
{
    private static readonly string[] ConstantOptions =
    [
        "Name", "TaskPerColumn", "Preference", "ClassWeights", "LabelSmoothing", "IndependentRows", "IgnoreLabel",
        "KeepAllLabels", "ClassDimension", "Gamma", "PositiveWeights",
    ];

    public static IEnumerable<TaskSpec> Build(ModelDeclaration model)
    {
        bool broken = !model.Mistakes.IsEmpty;
        bool takesDerivatives = model.Heads.Any(head => head.WholeInput is not null) && DerivativeCalls.AnyIn(model.Type);

        // The records of a broken model must compile too, so they leave out a head whose name cannot stand in them.
        HashSet<string> properties = [];
        foreach (TaskDeclaration task in model.Tasks)
        {
            if (task is ObjectiveDeclaration objective)
            {
                yield return Objective(objective, broken ? [] : [.. ObjectiveOptions(objective)]);
            }
            else if (task is HeadDeclaration head && GeneratedNames.IsUsableProperty(head.Property) &&
                properties.Add(head.Property))
            {
                yield return Head(head, broken ? [] : [.. HeadOptions(head, takesDerivatives)]);
            }
        }
    }

    private static ObjectiveSpec Objective(ObjectiveDeclaration objective, EquatableArray<string> options) => new(
        objective.Member.Symbol.Name, CSharpText.Reference(objective.Member.Symbol), options, objective.Arguments.Length,
        objective.OutputsPosition);

    private static HeadSpec Head(HeadDeclaration head, EquatableArray<string> options)
    {
        ISymbol member = head.Member.Symbol;
        return new HeadSpec(member.Name, CSharpText.Value(member), options, CSharpText.Identifier(head.Property), head.Kind)
        {
            IsLinear = head.Element.IsLinear(),
            TakesArray = head.WholeInput is not null && head.Element.MapsArrayToTensor(),
            TakesInputs = member is IMethodSymbol { Parameters.Length: > 1 },
            HasTarget = !head.IsOutputOnly,
            Representation = head.Representation,
            WholeInput = head.WholeInput is null ? null : LayoutSpec.Of(head.WholeInput),
            Output = LayoutSpec.Of(head.Output),
        };
    }

    private static IEnumerable<string> ObjectiveOptions(ObjectiveDeclaration objective) =>
        objective.OutputsPosition is null ? SharedOptions(objective) : SharedOptions(objective).Append("ReadsOutputs = true");

    private static IEnumerable<string> SharedOptions(TaskDeclaration task)
    {
        foreach (string option in ConstantOptions.Where(option => !task.Option(option).IsNull))
        {
            yield return $"{option} = {CSharpText.Literal(task.Option(option))}";
        }

        if (!task.Arguments.IsEmpty)
        {
            yield return $"Arguments = [{string.Join(", ", task.Arguments.Select(each => CSharpText.Literal(each.Property)))}]";
        }
    }

    private static List<string> HeadOptions(HeadDeclaration head, bool takesDerivatives)
    {
        List<string> options =
        [
            Loss(head),
            .. SharedOptions(head),
            .. head.Lists.Select(list => $"{list.Option} = {CSharpText.Reference(list.Member)}"),
        ];
        if (head.RowWeights is { } weights)
        {
            options.Add($"RowWeightsFrom = {CSharpText.Literal(weights.Property)}");
        }

        if (head.Representation > 0)
        {
            options.Add($"Representation = {head.Representation}");
        }

        if (head.WholeInput is not null)
        {
            options.Add("ReadsWholeResult = true");
        }

        if (head.WholeInput is not null && takesDerivatives)
        {
            options.Add("TakesDerivatives = true");
        }

        return options;
    }

    private static string Loss(HeadDeclaration head) => head.LossMethod switch
    {
        null when head.IsOutputOnly => "OutputOnly = true",
        null => $"Loss = global::Ntkmtl.TaskLoss.{head.Loss}",
        { Parameters.Length: 2 } plain when !head.ReturnsSeveral => $"LossMethod = {CSharpText.Reference(plain)}",
        var method => $"GeneralLoss = loss => {CSharpText.Reference(method)}({string.Join(", ", LossArguments(head, method))})",
    };

    private static IEnumerable<string> LossArguments(HeadDeclaration head, IMethodSymbol method)
    {
        string output = LayoutSpec.Of(TensorLayout.Of(method.Parameters[0].Type)).Rebuild("loss.Outputs");
        string[] tensors = [output, "loss.Target", .. head.Arguments.Select((_, i) => $"loss.Arguments[{i}]")];
        return LossReader.TakesColumn(method) ? tensors.Append("loss.Column") : tensors;
    }
}
