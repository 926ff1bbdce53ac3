using Ntkmtl.Declarations;
using Ntkmtl.Generators.Model;

namespace Ntkmtl.Generators.Emitting;

/// <summary>Writes the forward pass: the trunk once, then every head.</summary>
internal static class ForwardEmitter
{
    private const string Values = ModelEmitter.Services + ".HeadValues";

    public static void Emit(CodeWriter code, ModelSpec model)
    {
        string parameters = ModelEmitter.Parameters(model.Trunk), arguments = ModelEmitter.Arguments(model.Trunk);
        code.Member("Runs the trunk and then every head.");
        code.Open(model.Forward switch
        {
            ForwardKind.Override => $"public override Outputs forward({parameters})",
            ForwardKind.Declare => $"public Outputs forward({parameters})",
            _ => $"public Outputs ForwardTasks({parameters})",
        });
        if (model.IsBroken)
        {
            code.Line(ModelEmitter.BrokenBody);
        }
        else
        {
            string trunk = $"{model.Trunk.Callee}({arguments})";
            code.Line(model.Trunk.Kind == RepresentationKind.ListPerModule
                ? $"var z = {Values}.PerModule({trunk}, {ModulesIn(model.Heads)});"
                : $"var z = {trunk};");
            code.Line("return new Outputs(");
            code.Items(model.Heads.Select(
                (head, index) => $"{head.Property}: {Call(head, Representation(model, index), arguments)}"), ",", ");");
        }

        code.Close();
        if (model.Forward == ForwardKind.Declare)
        {
            code.Member("Runs the trunk and then every head.");
            code.Line($"public Outputs call({parameters}) => this.forward({arguments});");
        }
    }

    private static bool HasElements(HeadSpec head) => head.Kind is HeadKind.List or HeadKind.Dictionary;

    /// <summary>An expression for the number of head modules.</summary>
    private static string ModulesIn(IEnumerable<HeadSpec> heads)
    {
        string[] lists = [.. heads.Where(HasElements).Select(head => head.Reference + ".Count")];
        int single = heads.Count() - lists.Length;
        return string.Join(" + ", single > 0 || lists.Length == 0 ? lists.Append($"{single}") : lists);
    }

    private static string Representation(ModelSpec model, int index) => model.Trunk.Kind switch
    {
        RepresentationKind.TuplePerHead => $"z.Item{model.Heads[index].Representation + 1}",
        RepresentationKind.ListPerModule =>
            $"z[{ModulesIn(model.Heads.Take(index))}{(HasElements(model.Heads[index]) ? " + index" : "")}]",
        _ => "z",
    };

    private static string Call(HeadSpec head, string representation, string inputs) => head.Kind switch
    {
        HeadKind.Module => $"{head.Reference}.call({representation})",
        HeadKind.Method => $"{head.Reference}({representation}{(head.TakesInputs ? ", " + inputs : "")})",
        _ => $"{Values}.Call({head.Reference}, index => {representation})",
    };
}
