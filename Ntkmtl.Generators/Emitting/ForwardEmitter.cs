using Ntkmtl.Declarations;
using Ntkmtl.Generators.Model;

namespace Ntkmtl.Generators.Emitting;

/// <summary>Writes the forward pass: the trunk once, then every head once.</summary>
internal static class ForwardEmitter
{
    public static void Emit(CodeWriter code, ModelSpec model)
    {
        if (model.Forward == ForwardKind.None)
        {
            return;
        }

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
            RunTrunk(code, model, arguments);
            RunHeads(code, model, arguments);
        }

        code.Close();
        if (model.Forward == ForwardKind.Declare)
        {
            code.Member("Runs the trunk and then every head.");
            code.Line($"public Outputs call({parameters}) => this.forward({arguments});");
        }
    }

    /// <summary>An expression that runs a module or method head.</summary>
    public static string Call(HeadSpec head, string representation, string inputs) => head.Kind == HeadKind.Method
        ? $"{head.Reference}({representation}{(head.TakesInputs ? ", " + inputs : "")})"
        : $"{head.Reference}.call({representation})";

    private static void RunTrunk(CodeWriter code, ModelSpec model, string arguments)
    {
        string trunk = $"{model.Trunk.Callee}({arguments})";
        string check = model.Heads.Any(head => head.WholeInput is not null) ? "AtLeastPerModule" : "PerModule";
        code.Line(model.HasEntryPerModule
            ? $"var z = {ModelEmitter.HeadValues}.{check}({trunk}, {ModulesIn(model.HeadMembers)});"
            : $"var z = {trunk};");
    }

    private static void RunHeads(CodeWriter code, ModelSpec model, string arguments)
    {
        Dictionary<string, string> outputs =
            model.HeadMembers.ToDictionary(head => head.Name, head => Run(model, head, arguments));

        // An output that several tasks share needs a local. Then all get one, so that the heads still run in order.
        if (outputs.Count < model.Heads.Count())
        {
            string prefix = "output";
            while (model.Trunk.Inputs.Any(input => input.Name.StartsWith(prefix, StringComparison.Ordinal)))
            {
                prefix += "_";
            }

            foreach (var (name, local) in model.HeadMembers.Select((head, i) => (head.Name, $"{prefix}{i + 1}")))
            {
                code.Line($"var {local} = {outputs[name]};");
                outputs[name] = local;
            }
        }

        code.Line("return new Outputs(");
        code.Items(model.Heads.Select(head => $"{head.Property}: {outputs[head.Name]}"), ",", ");");
    }

    private static string Run(ModelSpec model, HeadSpec head, string inputs) => head switch
    {
        { HasElements: false } => Call(head, Representation(model, head), inputs),
        { TakesArray: true } => $"{ModelEmitter.HeadValues}.CallOnArray({head.Reference}, {Representation(model, head)})",
        _ => $"{ModelEmitter.HeadValues}.Call({head.Reference}, index => {Representation(model, head)})",
    };

    private static string Representation(ModelSpec model, HeadSpec head)
    {
        LayoutSpec result = model.Trunk.Result;
        if (head.WholeInput is { } whole)
        {
            // The head may ask for another type of list than the one at hand.
            return whole.Kind == LayoutKind.List ? whole.Rebuild("z") : "z";
        }

        string entriesBefore = ModulesIn(model.HeadMembers.TakeWhile(earlier => earlier.Name != head.Name));
        return result.Kind switch
        {
            LayoutKind.Single => "z",
            LayoutKind.List => $"z[{entriesBefore}{(head.HasElements ? " + index" : "")}]",
            _ => $"z.{result.Members[head.Representation]}",
        };
    }

    /// <summary>An expression for the number of head modules that read one entry of a list.</summary>
    private static string ModulesIn(IEnumerable<HeadSpec> heads)
    {
        HeadSpec[] readers = [.. heads.Where(head => head.WholeInput is null)];
        string[] lists = [.. readers.Where(head => head.HasElements).Select(head => head.Reference + ".Count")];
        int single = readers.Count(head => !head.HasElements);
        return string.Join(" + ", single > 0 || lists.Length == 0 ? lists.Append($"{single}") : lists);
    }
}
