using System.Reflection;
using Ntkmtl.Binding;
using Ntkmtl.CompilerServices;

namespace Ntkmtl.Onnx.Tracing;

/// <summary>A model's trunk and heads as data, on the example input.</summary>
/// <param name="Batch">The model bound to the example, without targets.</param>
/// <param name="Properties">For each declared head, its property of <c>Outputs</c>.</param>
internal sealed record BoundModel(BoundBatch Batch, IReadOnlyList<string> Properties)
{
    public IReadOnlyList<Tensor> Example => Batch.InputTensors(0);

    public static BoundModel Of(nn.Module model, object example)
    {
        Type[] forms = [.. model.GetType().GetInterfaces().Where(IsFormWithOneInput)];
        BoundModel bound = forms.Length == 0 ? OfPlainModule(model, example) : OfAnnotated(model, example, forms[0]);
        bound.CheckExample();
        return bound;
    }

    /// <summary>The same on other tensors, which stand in the order of <see cref="Example"/>.</summary>
    public BoundBatch On(IEnumerable<Tensor> tensors)
    {
        var remaining = new Queue<Tensor>(tensors);
        return Batch.Map(_ => remaining.Dequeue());
    }

    // C# cannot infer the model's type of targets from an input alone, so its interface is found at run time.
    private static bool IsFormWithOneInput(Type type) =>
        type.IsGenericType && type.GetGenericTypeDefinition() == typeof(IMultiTaskModel<,>)
        && type.GenericTypeArguments[0] is not { IsNested: true, Name: "TaskInputs" };

    private static BoundModel OfAnnotated(nn.Module model, object example, Type form)
    {
        Type input = form.GenericTypeArguments[0], targets = form.GenericTypeArguments[1];
        if (input == typeof(ValueTuple))
        {
            throw new Refusal("it has only objectives, and so no output. Give it a [TaskHead], or save its network alone.");
        }

        if (UnseenCode.HasOwnForward(model))
        {
            throw new Refusal(
                "it has a forward of its own, which the file would lack. Move that code into the trunk or a head, or remove it.");
        }

        if (!input.IsInstanceOfType(example))
        {
            throw new ArgumentException(
                $"{model.GetType().Name} takes {Text(input)}, and the example is {Text(example.GetType())}.");
        }

        MethodInfo bind = form.GetMethod(nameof(IMultiTaskModel<,>.Bind))!;
        var batch = (TaskBatch)bind.Invoke(model, BindingFlags.DoNotWrapExceptions, null, [example, null], null)!;
        ParameterInfo[] outputs = targets.DeclaringType!.GetNestedType("Outputs")!.GetConstructors()[0].GetParameters();
        return new BoundModel(batch.Bound, [.. outputs.Select(output => output.Name!)]);
    }

    // Such a module is a trunk with one head that does nothing.
    private static BoundModel OfPlainModule(nn.Module model, object example)
    {
        if (model is not nn.Module<Tensor, Tensor> module)
        {
            throw new Refusal("it has no [SharedTrunk] and [TaskHead], and is no nn.Module<Tensor, Tensor> either.");
        }

        if (example is not Tensor input)
        {
            throw new ArgumentException($"{model.GetType().Name} takes Tensor, and the example is {Text(example.GetType())}.");
        }

        TaskBatch batch = new BatchBuilder<Tensor>(module, x => [module.call(x)], static (x, map) => map(x))
            .WholeTrunk("module", module)
            .ModuleHead(new HeadOptions("output"), nn.Identity(), target: null)
            .Bind(input);
        return new BoundModel(batch.Bound, ["output"]);
    }

    private static string Text(Type type) => type.IsGenericType
        ? $"{type.Name.Split('`')[0]}<{string.Join(", ", type.GenericTypeArguments.Select(Text))}>"
        : type.Name;

    private void CheckExample()
    {
        IReadOnlyList<Tensor> tensors = Example;
        if (tensors.Count == 0)
        {
            throw new Refusal("its input is no tensor, and no tuple, list or record of tensors.");
        }

        if (tensors.Any(tensor => tensor is not { IsInvalid: false }))
        {
            throw new ArgumentException("A tensor of the example is null or disposed.");
        }

        if (tensors.Any(tensor => tensor.dim() == 0 || tensor.size(0) == 0 || tensor.size(0) != tensors[0].size(0)))
        {
            throw new ArgumentException(
                "Each tensor of the example must have the same number of rows in its first dimension, and at least one. " +
                $"The example is {string.Join(", ", tensors.Select(tensor => Shapes.Text(tensor.shape)))}.");
        }
    }
}
