using Microsoft.CodeAnalysis;

namespace Ntkmtl.Declarations;

/// <summary>Checks the named arguments of [TaskHead], and resolves those that name members.</summary>
internal static class HeadOptionsReader
{
    public static HeadDeclaration Read(INamedTypeSymbol type, HeadDeclaration head, List<Mistake> mistakes)
    {
        if (head.Member.Attribute.NamedArguments.IsEmpty)
        {
            return head;
        }

        if (head.Member.Attribute.NamedArguments.Any(option => option.Value.Kind == TypedConstantKind.Error))
        {
            mistakes.Add(new(MistakeKind.Unresolved, head.Member.Symbol));
            return head;
        }

        head = head with
        {
            TaskNames = ListMember(type, head, "TaskNamesFrom", SpecialType.System_String),
            ClassWeights = ListMember(type, head, "ClassWeightsFrom", SpecialType.System_Double),
        };
        mistakes.AddRange(Mistakes(head).Select(mistake => new Mistake(MistakeKind.WrongOption, head.Member.Symbol, mistake)));
        return head;
    }

    private static ISymbol? ListMember(INamedTypeSymbol type, HeadDeclaration head, string option, SpecialType element) =>
        head.Option(option).Value is string name
            ? type.VisibleMembers(name).FirstOrDefault(member => member.ValueType()?.ListElement()?.SpecialType == element)
            : null;

    private static IEnumerable<string> Mistakes(HeadDeclaration head)
    {
        bool Given(string option) => !head.Option(option).IsNull;
        bool perColumn = head.Option("TaskPerColumn").Value is true, many = head.Kind is HeadKind.List or HeadKind.Dictionary;
        (bool Wrong, string Message)[] rules =
        [
            (perColumn && many, "TaskPerColumn does not apply to a list or dictionary, which has a task per element; remove it"),
            (perColumn && head.Loss is "CrossEntropy" or "Cosine", $"{head.Loss} compares whole rows, so remove TaskPerColumn"),
            (Given("Name") && string.IsNullOrWhiteSpace(head.TaskName), "Name is empty; give one or remove it"),
            (head.Option("Preference").Value is double and not (> 0 and < double.PositiveInfinity),
                "Preference must be a positive number"),
            (head.Option("LabelSmoothing").Value is double and not (>= 0 and < 1),
                "LabelSmoothing must be at least 0 and below 1"),
            (head.Loss is not ("CrossEntropy" or "BinaryCrossEntropy") &&
                (Given("LabelSmoothing") || Given("ClassWeights") || Given("ClassWeightsFrom")),
                "class weights and label smoothing apply to CrossEntropy and BinaryCrossEntropy only; remove them"),
            (Given("ClassWeights") && Given("ClassWeightsFrom"), "give ClassWeights or ClassWeightsFrom, not both"),
            (Given("ClassWeights") &&
                !head.Option("ClassWeights").Values.All(weight => weight.Value is double and >= 0 and < double.PositiveInfinity),
                "ClassWeights must be finite and not negative"),
            (Given("ClassWeightsFrom") && head.ClassWeights is null,
                "ClassWeightsFrom must name a field or property that is a list of doubles"),
            (Given("TaskNamesFrom") && head.TaskNames is null,
                "TaskNamesFrom must name a field or property that is a list of strings"),
            (Given("TaskNamesFrom") && !perColumn && !many, "TaskNamesFrom is for a head with several tasks; use Name"),
        ];
        return rules.Where(rule => rule.Wrong).Select(rule => rule.Message);
    }
}
