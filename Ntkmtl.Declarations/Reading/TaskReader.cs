using System.Collections.Immutable;
using Microsoft.CodeAnalysis;

namespace Ntkmtl.Declarations;

/// <summary>Reads a model's heads and objectives, and checks what ties labels to them.</summary>
internal static class TaskReader
{
    public static ImmutableArray<TaskDeclaration> Read(
        INamedTypeSymbol type, ImmutableArray<LabelledMember> members, TrunkDeclaration? trunk, List<Mistake> mistakes)
    {
        LabelledMember[] labels = [.. members.Where(member => member.IsHeadOrObjective)];
        if (labels.Length == 0)
        {
            mistakes.Add(new(MistakeKind.NoHead, type));
        }

        HeadDeclaration[] heads =
        [
            .. labels.Where(label => label.Label == Label.TaskHead)
                .Select(label => HeadReader.Read(type, label, trunk, mistakes)),
        ];
        heads = Representations.Assign(trunk, heads, mistakes);
        heads = [.. heads.Select(head => OptionsReader.Read(type, LossReader.Read(type, head, mistakes), mistakes))];

        mistakes.AddRange(heads.GroupBy(head => head.Member.Symbol, SymbolEqualityComparer.Default)
            .Where(same => same.Count() > 1 && same.Any(head => head.Option("Name").IsNull))
            .Select(same => new Mistake(MistakeKind.UnnamedLoss, same.Key!)));
        mistakes.AddRange(members
            .Where(part => part is { Label: Label.HeadPart, Attribute.AttributeConstructor: not null })
            .Where(part => !labels.Any(task => task.Symbol.Name == part.Head))
            .Select(part => new Mistake(MistakeKind.UnknownHead, part.Symbol, part.Head ?? "")));

        TaskDeclaration TaskOf(LabelledMember label) => label.Label == Label.Objective
            ? ObjectiveReader.Read(type, label, hasHeads: heads.Length > 0, mistakes)
            : heads.First(head => ReferenceEquals(head.Member, label));
        return [.. labels.Select(TaskOf)];
    }
}
