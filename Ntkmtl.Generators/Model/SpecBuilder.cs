using Microsoft.CodeAnalysis;
using Ntkmtl.Declarations;

namespace Ntkmtl.Generators.Model;

/// <summary>Turns a declaration's symbols into plain values.</summary>
internal static class SpecBuilder
{
    private static readonly string[] GeneratedLocals = ["targets", "weighter", "z", "offset", "index"];

    /// <summary>Null where generated code could only add errors of its own.</summary>
    public static ModelSpec? Build(ModelDeclaration model)
    {
        if (model.Mistakes.Any(mistake => PreventsAnyCode(mistake, model.Type)) ||
            GeneratedNames.Obstacles(model).Any())
        {
            return null;
        }

        return new ModelSpec(
            ClassSpecBuilder.FileName(model.Type),
            ClassSpecBuilder.Class(model.Type),
            Trunk(model),
            [
                .. model.Members.Where(member => !member.IsHeadOrObjective && member.Symbol is not IMethodSymbol)
                    .Select(member =>
                        new ComponentSpec(member.Symbol.Name, CSharpText.Reference(member.Symbol), member.Label, member.Head)),
            ],
            [.. TaskSpecBuilder.Build(model)],
            [
                .. model.Tasks.SelectMany(task => task.NamedTensors).Select(tensor => tensor.Property).Distinct()
                    .Where(GeneratedNames.IsUsableProperty),
            ],
            ClassSpecBuilder.Registration(model),
            ClassSpecBuilder.Forward(model),
            IsBroken: !model.Mistakes.IsEmpty);
    }

    private static bool PreventsAnyCode(Mistake mistake, INamedTypeSymbol type) =>
        mistake.Kind is MistakeKind.NotPartial or MistakeKind.NotAClass or MistakeKind.WrongBaseClass or
            MistakeKind.LanguageTooOld ||
        (mistake.Kind == MistakeKind.Unresolved && SymbolFacts.Same(mistake.Symbol, type));

    private static TrunkSpec Trunk(ModelDeclaration model)
    {
        if (model.HasOnlyObjectives)
        {
            return new TrunkSpec("", [], LayoutSpec.Single, CopyInput: "input");
        }

        if (model.Trunk is not { } trunk)
        {
            // Keep to the base class's inputs, or its abstract forward would become a second error.
            string[] types = [.. model.Type.CallSignature().Reverse().Skip(1).Reverse().Select(CSharpText.Type)];
            return new TrunkSpec(
                "", [.. types.DefaultIfEmpty(CSharpText.Tensor)
                    .Select((type, i) => new InputSpec(i == 0 ? "input" : $"input{i + 1}", type))],
                LayoutSpec.Single, null);
        }

        string Unused(string name) => trunk.Inputs.Any(input => input.Name == name) ? Unused(name + "_") : name;
        string InputName(string name) => GeneratedLocals.Contains(name) ? Unused(name + "Input") : CSharpText.Identifier(name);
        return new TrunkSpec(
            trunk.Symbol is IMethodSymbol ? CSharpText.Reference(trunk.Symbol) : CSharpText.Value(trunk.Symbol) + ".call",
            [.. trunk.Inputs.Select(input => new InputSpec(InputName(input.Name), CSharpText.Type(input.Type)))],
            LayoutSpec.Of(trunk.Result),
            new InputCopier(model.Type).CopyAll([.. trunk.Inputs.Select(input => input.Type)]))
        {
            IsModule = trunk.Symbol is not IMethodSymbol,
        };
    }
}
