using System.Text.RegularExpressions;
using Ntkmtl.Generators.Model;

namespace Ntkmtl.Generators.Emitting;

/// <summary>Implements <c>IMultiTaskModel</c> for each form of <c>Bind</c>, explicitly, so that no name is taken.</summary>
internal static class InterfaceEmitter
{
    public static IEnumerable<string> Interfaces(ModelSpec model) => Forms(model).Select(form => Interface(model, form.Input));

    public static void Emit(CodeWriter code, ModelSpec model)
    {
        foreach (var (input, arguments) in Forms(model))
        {
            code.Gap();
            code.Line($"global::Ntkmtl.TaskBatch {Interface(model, input)}.Bind(");
            code.Line($"{input} input, Targets targets) => this.Bind({arguments});", 1);
        }
    }

    private static string Interface(ModelSpec model, string input) =>
        $"{ModelEmitter.Services}.IMultiTaskModel<{input}, {model.Class.FullName}.Targets>";

    private static IEnumerable<(string Input, string Arguments)> Forms(ModelSpec model)
    {
        string packed = model.Trunk.PackedType;
        if (model.Forward == ForwardKind.None)
        {
            yield return (packed, "targets");
            yield break;
        }

        // C# lets no class implement an interface that mentions dynamic.
        if (!Regex.IsMatch(packed, @"(?<![\w.:@])dynamic\b"))
        {
            yield return (packed, $"{SplitEmitter.Unpacked(model.Trunk)}, targets");
        }

        yield return ($"{model.Class.FullName}.TaskInputs", "input, targets");
    }
}
