using Ntkmtl.Declarations;
using Ntkmtl.Generators.Model;

namespace Ntkmtl.Generators.Emitting;

/// <summary>Writes the records <c>Outputs</c>, <c>Targets</c> and <c>TaskInputs</c>.</summary>
internal static class RecordEmitter
{
    public static void Emit(CodeWriter code, ModelSpec model)
    {
        bool hasForward = model.Forward != ForwardKind.None;

        // An objective that wrongly asks for Outputs gets an empty one, or the missing type would hide the diagnostic.
        if (hasForward || model.Tasks.Any(task => task is ObjectiveSpec { OutputsPosition: not null }))
        {
            Outputs(code, model);
        }

        Targets(code, model);
        if (hasForward)
        {
            code.Member("An input for each head, where tasks bring their own batches.");
            Record(code, "TaskInputs", [.. model.Heads.Select(head => Parameter(head, model.Trunk.PackedType))]);
        }
    }

    private static void Outputs(CodeWriter code, ModelSpec model)
    {
        // A member with several labels has its output under each label's name, and under its own where that is free.
        HashSet<string> taken = [.. model.Heads.Select(head => head.Property)];
        (HeadSpec Head, string Name)[] aliases =
        [
            .. model.HeadMembers.Where(head => model.Heads.Count(label => label.Name == head.Name) > 1)
                .Select(head => (Head: head, Name: GeneratedNames.PascalCase(head.Name)))
                .Where(alias => GeneratedNames.IsUsableProperty(alias.Name) && taken.Add(alias.Name)),
        ];

        code.Member("Each head's output.");
        string[] parameters = [.. model.Heads.Select(head => Parameter(head, head.Output.Type))];
        Record(code, "Outputs", parameters, hasBody: aliases.Length > 0);
        if (aliases.Length == 0)
        {
            return;
        }

        code.Open();
        foreach (var (head, name) in aliases)
        {
            code.Member($"The output of <c>{head.Name}</c>, which all of its tasks share.");
            code.Line($"public {TypeOf(head, head.Output.Type)} {CSharpText.Identifier(name)} => this.{head.Property};");
        }

        code.Close();
    }

    private static void Targets(CodeWriter code, ModelSpec model)
    {
        HeadSpec[] heads = [.. model.Heads.Where(head => head.HasTarget)];
        string[] others = [.. model.NamedTensors.Select(CSharpText.Identifier).Except(heads.Select(head => head.Property))];
        code.Member((heads.Length, others.Length) switch
        {
            (0, _) => "The tensors that the objectives take.",
            (_, 0) => "Each head's target. NaN, or class -1, is a missing label.",
            _ => "Each head's target, in which NaN or class -1 is a missing label, and the other tensors that losses take.",
        });
        Record(code, "Targets",
        [
            .. heads.Select(head => Parameter(head, CSharpText.Tensor)),
            .. others.Select(name => $"{CSharpText.Tensor} {name}"),
        ]);
    }

    private static void Record(CodeWriter code, string name, string[] parameters, bool hasBody = false)
    {
        string ending = hasBody ? ")" : ");";
        code.Line($"public sealed record {name}({(parameters.Length == 0 ? ending : "")}");
        code.Items(parameters, ",", ending);
    }

    private static string Parameter(HeadSpec head, string element) => $"{TypeOf(head, element)} {head.Property}";

    private static string TypeOf(HeadSpec head, string element) => head.Kind switch
    {
        HeadKind.List => $"global::System.Collections.Generic.IReadOnlyList<{element}>",
        HeadKind.Dictionary => $"global::System.Collections.Generic.IReadOnlyDictionary<string, {element}>",
        _ => element,
    };
}
