using Microsoft.CodeAnalysis;
using Ntkmtl.Declarations;

namespace Ntkmtl.Generators.Model;

/// <summary>Turns a declaration's symbols into plain values.</summary>
internal static class SpecBuilder
{
    private static readonly string[] ConstantOptions =
        ["Name", "TaskPerColumn", "Preference", "ClassWeights", "LabelSmoothing", "IndependentRows"];
    private static readonly string[] GeneratedLocals = ["targets", "weighter", "z", "offset", "index"];

    /// <summary>Null where generated code could only add errors of its own.</summary>
    public static ModelSpec? Build(ModelDeclaration model)
    {
        if (model.Mistakes.Any(mistake => PreventsAnyCode(mistake, model.Type)) ||
            GeneratedNames.Obstacles(model.Type, model.Trunk).Any())
        {
            return null;
        }

        bool broken = !model.Mistakes.IsEmpty;
        return new ModelSpec(
            ClassSpecBuilder.FileName(model.Type),
            ClassSpecBuilder.Class(model.Type),
            Trunk(model),
            [
                .. model.Members.Where(member => member.Label != Label.TaskHead && member.Symbol is not IMethodSymbol)
                    .Select(member =>
                        new ComponentSpec(member.Symbol.Name, CSharpText.Reference(member.Symbol), member.Label, member.Head)),
            ],
            [
                .. model.Heads.Select((head, index) => Head(head, model.RepresentationOf(index), broken))
                    .Where((_, index) => GeneratedNames.IsUsableProperty(model.Heads[index].Property))
                    .GroupBy(head => head.Property, (_, twins) => twins.First()),
            ],
            ClassSpecBuilder.Registration(model),
            ClassSpecBuilder.Forward(model),
            broken);
    }

    private static bool PreventsAnyCode(Mistake mistake, INamedTypeSymbol type) =>
        mistake.Kind is MistakeKind.NotPartial or MistakeKind.NotAClass or MistakeKind.WrongBaseClass or
            MistakeKind.LanguageTooOld ||
        (mistake.Kind == MistakeKind.Unresolved && SymbolFacts.Same(mistake.Symbol, type));

    private static TrunkSpec Trunk(ModelDeclaration model)
    {
        if (model.Trunk is not { } trunk)
        {
            // Keep to the base class's inputs, or its abstract forward would become a second error.
            string[] types = [.. model.Type.CallSignature().Reverse().Skip(1).Reverse().Select(CSharpText.Type)];
            return new TrunkSpec(
                "", [.. types.DefaultIfEmpty(CSharpText.Tensor)
                    .Select((type, i) => new InputSpec(i == 0 ? "input" : $"input{i + 1}", type))],
                RepresentationKind.Single, null);
        }

        string Unused(string name) => trunk.Inputs.Any(input => input.Name == name) ? Unused(name + "_") : name;
        string InputName(string name) => GeneratedLocals.Contains(name) ? Unused(name + "Input") : CSharpText.Identifier(name);
        return new TrunkSpec(
            trunk.Symbol is IMethodSymbol ? CSharpText.Reference(trunk.Symbol) : Value(trunk.Symbol) + ".call",
            [.. trunk.Inputs.Select(input => new InputSpec(InputName(input.Name), CSharpText.Type(input.Type)))],
            trunk.Kind,
            new InputCopier(model.Type).CopyAll([.. trunk.Inputs.Select(input => input.Type)]))
        {
            IsModule = trunk.Symbol is not IMethodSymbol,
        };
    }

    private static HeadSpec Head(HeadDeclaration head, int representation, bool broken)
    {
        ISymbol member = head.Member.Symbol;
        return new HeadSpec(
            member.Name, Value(member), CSharpText.Identifier(head.Property), head.Kind, head.Element.IsLinear(),
            member is IMethodSymbol { Parameters.Length: > 1 }, representation, broken ? [] : [.. Options(head, representation)]);
    }

    private static IEnumerable<string> Options(HeadDeclaration head, int representation)
    {
        yield return head.LossMethod is null ? $"Loss = global::Ntkmtl.TaskLoss.{head.Loss}"
            : $"LossMethod = {CSharpText.Reference(head.LossMethod)}";
        foreach (string option in ConstantOptions.Where(option => !head.Option(option).IsNull))
        {
            yield return $"{option} = {CSharpText.Literal(head.Option(option))}";
        }

        if (head.TaskNames is not null)
        {
            yield return $"TaskNames = {CSharpText.Reference(head.TaskNames)}";
        }

        if (head.ClassWeights is not null)
        {
            yield return $"ClassWeights = {CSharpText.Reference(head.ClassWeights)}";
        }

        if (representation > 0)
        {
            yield return $"Representation = {representation}";
        }
    }

    /// <summary>A member that may be null is checked on the first step.</summary>
    private static string Value(ISymbol member) =>
        CSharpText.Reference(member) + (member.ValueType()?.NullableAnnotation == NullableAnnotation.Annotated ? "!" : "");
}
