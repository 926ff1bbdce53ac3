using System.Runtime.InteropServices;
using Ntkmtl.Binding;
using Ntkmtl.Onnx.Graph;
using Ntkmtl.Onnx.Layers;

namespace Ntkmtl.Onnx.Tracing;

/// <summary>Describes a model's trunk and heads, and holds each description to what the model itself computes.</summary>
internal sealed class ModelTracer(nn.Module model, ModelUnderExport exported)
{
    /// <summary>The trunk or head that is being worked on, for errors.</summary>
    private string? member;

    /// <param name="model">The model.</param>
    /// <param name="example">Its input.</param>
    /// <param name="tasks">The names of what to keep, or null for all.</param>
    /// <param name="sources">What computes each tensor of the input, where the graph begins before the model.</param>
    /// <param name="noise">The most that is disturbed in the example.</param>
    public static TracedModel Trace(
        nn.Module model,
        object example,
        IReadOnlyCollection<string>? tasks = null,
        IReadOnlyList<Node>? sources = null,
        Noise noise = Noise.All)
    {
        using var scope = NewDisposeScope();
        using var noGradients = no_grad();
        using var exported = new ModelUnderExport(model);
        var tracer = new ModelTracer(model, exported);
        try
        {
            BoundModel bound = BoundModel.Of(model, example);
            sources ??= [.. bound.Example.Select(_ => Node.Input())];
            return tracer.Trace(bound, new TaskChoice(bound, tasks), sources, noise);
        }
        catch (Refusal refusal)
        {
            throw exported.Named(refusal, tracer.member);
        }
    }

    private static bool IsTorchError(Exception error) => error is ExternalException or ArgumentException;

    private TracedModel Trace(BoundModel bound, TaskChoice choice, IReadOnlyList<Node> sources, Noise noise)
    {
        choice.Check();
        IEnumerable<HeadBinding> leftOut = bound.Batch.Heads.Where(head => !choice.Keeps(head));
        exported.RefuseHooks(leftOut.Select(head => head.Module).OfType<nn.Module>());
        TracedModel traced = TraceWithFallback(noise, each => TraceOn(Probes.Of(bound.Example, each), bound, choice, sources));
        choice.RefuseUnknown(name => traced.Outputs.Any(output => output.Tasks.Contains(name)));
        return traced;
    }

    private TracedModel TraceWithFallback(Noise noise, Func<Noise, TracedModel> trace)
    {
        try
        {
            return trace(noise);
        }
        catch (Exception error) when (IsTorchError(error) && noise != Noise.None)
        {
            // Some inputs allow no noise, such as floats that hold the indices of an embedding.
            return TraceWithFallback(noise - 1, trace);
        }
        catch (Exception error) when (IsTorchError(error))
        {
            throw new ArgumentException(
                $"'{exported.NameOf(member)}' fails on the example input, or on another number of such rows: " +
                error.Message.Split('\n')[0],
                error);
        }
    }

    private TracedModel TraceOn(Tensor[][] probes, BoundModel bound, TaskChoice choice, IReadOnlyList<Node> sources)
    {
        using var scope = NewDisposeScope();
        member = null;
        OnnxValue[] inputs = [.. sources.Zip(probes, (source, samples) => new OnnxValue(source, samples))];
        Port[] ports =
            [.. inputs.Select((input, i) => Probes.PortOf(inputs.Length == 1 ? "input" : $"input{i + 1}", input, inputs[0]))];

        member = UnseenCode.TrunkMethod(model) ?? exported.PathOf(bound.Batch.TrunkModule);
        IReadOnlyList<OnnxValue> representation = DescribeTrunk(bound.Batch, inputs);
        BoundBatch[] batches =
            [.. Enumerable.Range(0, Probes.Count).Select(probe => bound.On(probes.Select(samples => samples[probe].clone())))];
        IReadOnlyList<Tensor>[] actual = [.. batches.Select(batch => batch.RunTrunk(0))];
        RequireAgreement(representation, actual);

        List<TracedOutput> outputs = [];
        Dictionary<string, IReadOnlyList<OnnxValue>> byMember = [];
        foreach (var (index, head) in bound.Batch.Heads.Index().Where(entry => choice.Keeps(entry.Item)))
        {
            member = head.Member;
            if (!byMember.TryGetValue(head.Member, out IReadOnlyList<OnnxValue>? values))
            {
                byMember[head.Member] = values = DescribeHead(head, Read(head, representation), inputs);
                Tensor[] Run(BoundBatch batch, IReadOnlyList<Tensor> result) =>
                    batch.Heads[index].Run([.. Read(head, result).Select(tensor => tensor.alias())]);
                RequireAgreement(values, [.. batches.Zip(actual, Run)]);
                RefuseChangeInPlace(representation, actual);
            }

            outputs.AddRange(Outputs(head, values, choice, inputs[0]));
        }

        return new TracedModel(ports, outputs);
    }

    private IReadOnlyList<OnnxValue> DescribeTrunk(BoundBatch batch, OnnxValue[] inputs)
    {
        if (model is IOnnxTrunk described)
        {
            UnseenCode.RefuseInheritedDescription(model, UnseenCode.TrunkMethod(model), typeof(IOnnxTrunk));
            return described.DescribeTrunk(inputs);
        }

        if (batch.TrunkModule is TaskSharing sharing)
        {
            return inputs[0].Through(sharing);
        }

        if (batch.TrunkModule is not nn.Module<Tensor, Tensor> trunk)
        {
            throw new Refusal($"it is code that the export cannot see. Implement {nameof(IOnnxTrunk)} on the model.");
        }

        return [inputs[0].Through(trunk)];
    }

    private IReadOnlyList<OnnxValue> DescribeHead(HeadBinding head, IReadOnlyList<OnnxValue> read, OnnxValue[] inputs)
    {
        if (head.Module is TaskBranch branch)
        {
            return [branch.Follow(SharingFlow.Instance, read)];
        }

        if (head.Module is { } module && !head.Options.ReadsWholeResult)
        {
            return [read[0].Through(ModuleCalls.Callable(module))];
        }

        if ((model as IOnnxHeads)?.DescribeHead(head.Member, read, inputs) is not { Count: > 0 } values)
        {
            throw new Refusal(
                $"it is code that the export cannot see. Describe it in {nameof(IOnnxHeads)}, or leave its task out.");
        }

        UnseenCode.RefuseInheritedDescription(model, head.Member, typeof(IOnnxHeads));
        return values;
    }

    private static IReadOnlyList<T> Read<T>(HeadBinding head, IReadOnlyList<T> representation) =>
        head.Source.Position is { } position ? [representation[position]] : representation;

    private static void RequireAgreement(IReadOnlyList<OnnxValue>? described, IReadOnlyList<Tensor>[] actual)
    {
        if (actual.FirstOrDefault(tensors => tensors.Count != described?.Count) is { } other)
        {
            throw new Refusal($"it returns {other.Count} tensors, and its description {described?.Count ?? 0}.");
        }

        foreach (var (index, value) in described!.Index())
        {
            Agreement.Require(value, [.. actual.Select(tensors => tensors[index])]);
        }
    }

    private static void RefuseChangeInPlace(IReadOnlyList<OnnxValue> representation, IReadOnlyList<Tensor>[] actual)
    {
        bool IsChanged((int Index, OnnxValue Value) entry) =>
            Agreement.Difference(entry.Value, [.. actual.Select(tensors => tensors[entry.Index])]) is not null;
        if (representation.Index().Any(IsChanged))
        {
            throw new Refusal("it changes the representation in place, which the other heads read too.");
        }
    }

    private static IEnumerable<TracedOutput> Outputs(
        HeadBinding head, IReadOnlyList<OnnxValue> values, TaskChoice choice, OnnxValue input)
    {
        foreach (var (index, whole) in values.Index())
        {
            OnnxValue value = whole;
            string[] tasks = head.TaskNames(whole.Sizes);
            long[]? columns = choice.Columns(head, tasks);
            if (columns is [])
            {
                continue;
            }

            if (columns is not null)
            {
                value = OnnxValue.Cat(columns.Select(column => whole.Narrow(1, column, 1)), 1);
                tasks = [.. columns.Select(column => tasks[column])];
            }

            string name = choice.OutputName(head) + (values.Count > 1 ? $"[{index}]" : "");
            yield return new(Probes.PortOf(name, value, input), head.HasLabels ? tasks : [], head.Options.TaskPerColumn);
        }
    }
}
