using Ntkmtl.Generators.Model;

namespace Ntkmtl.Generators.Emitting;

/// <summary>Writes <c>Backward</c> and <c>Bind</c>.</summary>
internal static class BackwardEmitter
{
    private const string Report = "global::Ntkmtl.StepReport", Weighter = "global::Ntkmtl.TaskWeighter",
        Batch = "global::Ntkmtl.TaskBatch";

    private const string BackwardSummary =
        "Runs one batch and adds the balanced gradients to <c>.grad</c>, in place of <c>loss.backward()</c>.";

    private const string BindSummary = "Pairs the model with one batch, for code that serves any model.";

    public static void Emit(CodeWriter code, ModelSpec model)
    {
        void Body(string expression) => code.Line(model.IsBroken ? ModelEmitter.BrokenBody : expression, 1);

        if (model.Forward == ForwardKind.None)
        {
            code.Member(BackwardSummary);
            code.Line($"public {Report} Backward(Targets targets, {Weighter} weighter) =>");
            code.Line("weighter.Backward(this.Bind(targets));", 1);

            code.Member(BindSummary);
            code.Line($"public {Batch} Bind(Targets targets) =>");
            Body("this.DescribeSplit(targets).Bind(default);");
            return;
        }

        string parameters = ModelEmitter.Parameters(model.Trunk), arguments = ModelEmitter.Arguments(model.Trunk);
        code.Member(BackwardSummary);
        code.Line($"public {Report} Backward({parameters}, Targets targets, {Weighter} weighter) =>");
        code.Line($"weighter.Backward(this.Bind({arguments}, targets));", 1);

        code.Member("Runs a batch for each task and adds the balanced gradients to <c>.grad</c>.");
        code.Line($"public {Report} Backward(TaskInputs inputs, Targets targets, {Weighter} weighter) =>");
        code.Line("weighter.Backward(this.Bind(inputs, targets));", 1);

        code.Member(BindSummary);
        code.Line($"public {Batch} Bind({parameters}, Targets? targets = null) =>");
        Body($"this.DescribeSplit(targets).Bind({(model.Trunk.Inputs.Count == 1 ? arguments : $"({arguments})")});");

        code.Member("Pairs the model with a batch for each task.");
        code.Line($"public {Batch} Bind(TaskInputs inputs, Targets targets) =>");
        Body("this.DescribeSplit(targets).BindEach([");
        code.Items(model.IsBroken ? [] : model.Heads.Select(OwnInputs), ",", "]);", extraIndent: 2);
    }

    private static string OwnInputs(HeadSpec head) => head.HasElements
        ? $".. {ModelEmitter.HeadValues}.PerElement({CSharpText.Literal(head.Name)}, " +
            $"{head.Reference}, inputs.{head.Property}, \"inputs\")"
        : $"inputs.{head.Property}";
}
