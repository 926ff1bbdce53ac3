using Microsoft.CodeAnalysis;
using Microsoft.CodeAnalysis.CSharp;

namespace Ntkmtl.Declarations;

/// <summary>Checks the named arguments of [TaskHead] and [Objective], and resolves those that name members.</summary>
internal static class OptionsReader
{
    /// <summary>Each of these has an option that ends in From, which names a list in the model.</summary>
    private static readonly (string Option, SpecialType Element)[] Lists =
    [
        ("TaskNames", SpecialType.System_String),
        ("ClassWeights", SpecialType.System_Double),
        ("PositiveWeights", SpecialType.System_Double),
    ];

    /// <summary>The options that only some of the built-in losses have.</summary>
    private static readonly (string[] Options, string[] Losses)[] LossOptions =
    [
        (["ClassWeights", "ClassWeightsFrom"], ["CrossEntropy", "BinaryCrossEntropy", "Focal", "BinaryFocal", "Dice"]),
        (["PositiveWeights", "PositiveWeightsFrom"], ["BinaryCrossEntropy", "BinaryFocal"]),
        (["LabelSmoothing"], ["CrossEntropy", "BinaryCrossEntropy"]),
        (["ClassDimension"], ["CrossEntropy", "Focal", "Dice", "Cosine"]),
        (["Gamma"], ["Focal", "BinaryFocal"]),
    ];

    public static HeadDeclaration Read(INamedTypeSymbol type, HeadDeclaration head, List<Mistake> mistakes)
    {
        if (head.Member.Attribute.NamedArguments.IsEmpty)
        {
            return head;
        }

        head = head with
        {
            Lists =
            [
                .. from list in Lists
                   let member = ListMember(type, head.Option(list.Option + "From"), list.Element)
                   where member is not null
                   select (list.Option, member),
            ],
        };
        Check(head, mistakes);
        return head;
    }

    public static void Check(TaskDeclaration task, List<Mistake> mistakes)
    {
        if (task.Member.Attribute.NamedArguments.Any(option => option.Value.Kind == TypedConstantKind.Error))
        {
            mistakes.Add(new(MistakeKind.Unresolved, task.Member.Symbol));
            return;
        }

        IEnumerable<(bool Wrong, string Message)> rules = task switch
        {
            HeadDeclaration { IsOutputOnly: true } output => [NameRule(task), .. OutputRules(output)],
            HeadDeclaration head => [NameRule(task), .. RangeRules(task), .. HeadRules(head), .. LossRules(head)],
            _ => [NameRule(task), .. RangeRules(task)],
        };
        mistakes.AddRange(rules.Where(rule => rule.Wrong)
            .Select(rule => new Mistake(MistakeKind.WrongOption, task.Member.Symbol, rule.Message)));
    }

    private static ISymbol? ListMember(INamedTypeSymbol type, TypedConstant option, SpecialType element) =>
        option.Value is string name
            ? type.VisibleMembers(name).FirstOrDefault(member => member.ValueType()?.ListElement()?.SpecialType == element)
            : null;

    private static bool Has(this TaskDeclaration task, string option) => !task.Option(option).IsNull;

    private static (bool, string) NameRule(TaskDeclaration task) =>
        (task.Has("Name") && string.IsNullOrWhiteSpace(task.TaskName), "Name is empty; give one or remove it");

    private static IEnumerable<(bool, string)> OutputRules(HeadDeclaration output) => output.Member.Attribute.NamedArguments
        .Select(option => (option.Key != "Name", $"{option.Key} does not apply without a loss; give a loss or remove it"));

    private static IEnumerable<(bool, string)> RangeRules(TaskDeclaration task)
    {
        bool HasWrongWeight(string option) => task.Has(option) &&
            !task.Option(option).Values.All(weight => weight.Value is double and >= 0 and < double.PositiveInfinity);
        return
        [
            (task.Option("Preference").Value is double and not (> 0 and < double.PositiveInfinity),
                "Preference must be a positive number"),
            (task.Option("LabelSmoothing").Value is double and not (>= 0 and < 1),
                "LabelSmoothing must be at least 0 and below 1"),
            (task.Option("Gamma").Value is double and not (>= 0 and < double.PositiveInfinity),
                "Gamma must be finite and not negative"),
            (task.Option("ClassDimension").Value is int and not (1 or -1), "ClassDimension must be 1, or -1 for the last"),
            (HasWrongWeight("ClassWeights"), "ClassWeights must be finite and not negative"),
            (HasWrongWeight("PositiveWeights"), "PositiveWeights must be finite and not negative"),
            (task.Option("RowWeightsFrom").Value is string name && !SyntaxFacts.IsValidIdentifier(name),
                "RowWeightsFrom must be an identifier, as it names a property of Targets"),
        ];
    }

    private static IEnumerable<(bool, string)> HeadRules(HeadDeclaration head)
    {
        bool perColumn = head.Option("TaskPerColumn").Value is true;
        yield return (perColumn && head.HasElements,
            "TaskPerColumn does not apply to a list or dictionary, which has a task per element; remove it");
        yield return (perColumn && head.ReturnsSeveral, "TaskPerColumn needs an output of one tensor; remove it");
        yield return (perColumn && head.Loss is "CrossEntropy" or "Cosine" or "Focal" or "Dice",
            $"{head.Loss} compares whole rows, so remove TaskPerColumn");
        yield return (head.Has("TaskNamesFrom") && !perColumn && !head.HasElements,
            "TaskNamesFrom is for a head with several tasks; use Name");
        foreach (var (option, element) in Lists)
        {
            string elements = element == SpecialType.System_String ? "strings" : "doubles";
            yield return (head.Has(option) && head.Has(option + "From"), $"give {option} or {option}From, not both");
            yield return (head.Has(option + "From") && !head.Lists.Any(list => list.Option == option),
                $"{option}From must name a field or property that is a list of {elements}");
        }
    }

    private static IEnumerable<(bool, string)> LossRules(HeadDeclaration head)
    {
        foreach (var (options, losses) in LossOptions)
        {
            foreach (string option in options.Where(head.Has))
            {
                string names = $"{string.Join(", ", losses.Take(losses.Length - 1))} and {losses.Last()}";
                yield return (!losses.Contains(head.Loss), $"{option} applies to {names} only; remove it");
            }
        }

        bool HasList(string option) => head.Has(option) || head.Has(option + "From");
        yield return (HasList("ClassWeights") && HasList("PositiveWeights"), "give class weights or positive weights, not both");

        bool keepsAll = head.Option("KeepAllLabels").Value is true;
        yield return (keepsAll && head.Loss is not null, "KeepAllLabels applies to a loss method of your own only; remove it");
        yield return (keepsAll && head.Has("IgnoreLabel"), "give KeepAllLabels or IgnoreLabel, not both");
    }
}
