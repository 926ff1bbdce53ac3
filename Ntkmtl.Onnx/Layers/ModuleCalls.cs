using Ntkmtl.Onnx.Graph;
using Ntkmtl.Onnx.Tracing;

namespace Ntkmtl.Onnx.Layers;

/// <summary>Describes a call of any module: a standard layer, a <c>Sequential</c>, or one that describes itself.</summary>
internal static class ModuleCalls
{
    /// <summary>The result has samples of its own, and all that was computed on the way is freed.</summary>
    public static OnnxValue Apply(nn.Module<Tensor, Tensor> module, OnnxValue input)
    {
        using var scope = NewDisposeScope();
        try
        {
            UnseenCode.RefuseHooks(module);
            OnnxValue output = module switch
            {
                IOnnxModule described => Described(module, described, input),
                Sequential when UnseenCode.DeclarerOfForward(module) == typeof(Sequential) => Chain(module, input),
                _ => Standard(module, input),
            };
            return new OnnxValue(output.Node, [.. output.Samples.Select(sample => sample.alias().MoveToOuterDisposeScope())]);
        }
        catch (Refusal refusal)
        {
            refusal.Modules.Add(module);
            throw;
        }
    }

    // A layer may work in place, and other layers may still read its input.
    private static Tensor[] Call(nn.Module<Tensor, Tensor> module, OnnxValue input) =>
        [.. input.Samples.Select(sample => module.call(sample.clone()))];

    private static OnnxValue Described(nn.Module<Tensor, Tensor> module, IOnnxModule described, OnnxValue input)
    {
        UnseenCode.RefuseInheritedDescription(module, nameof(module.forward), typeof(IOnnxModule));
        OnnxValue output = described.Describe(input);
        Agreement.Require(output, Call(module, input));
        return output;
    }

    private static OnnxValue Chain(nn.Module sequence, OnnxValue input)
    {
        OnnxValue value = input;
        foreach (nn.Module layer in sequence.children())
        {
            OnnxValue next = Apply(Callable(layer), value);
            if (value != input)
            {
                Array.ForEach(value.Samples, sample => sample.Dispose());
            }

            value = next;
        }

        return value;
    }

    public static nn.Module<Tensor, Tensor> Callable(nn.Module module)
    {
        if (module is not nn.Module<Tensor, Tensor> callable)
        {
            throw new Refusal("it does not derive from nn.Module<Tensor, Tensor>.") { Modules = { module } };
        }

        return callable;
    }

    private static OnnxValue Standard(nn.Module<Tensor, Tensor> layer, OnnxValue input)
    {
        if (layer.GetType().Assembly != typeof(nn.Module).Assembly)
        {
            throw new Refusal($"its forward is code that the export cannot see. Implement {nameof(IOnnxModule)} on the class.");
        }

        if (layer.training && (layer is NormBase || Layouts.IsDropout(layer)))
        {
            throw new Refusal("it is in training mode even after the model's eval(). Register it, or call its own eval().");
        }

        foreach (Parameter parameter in layer.parameters())
        {
            _ = ElementTypes.Of(parameter.dtype);
        }

        Tensor[] samples = Call(layer, input);
        var call = new LayerCall(layer, input, samples);
        return new OnnxValue(Layouts.Describe(call) ?? Computation(call), samples);
    }

    private static Node Computation(LayerCall call)
    {
        if (call.Input.Type != ScalarType.Float32 && call.Layer is not Embedding)
        {
            throw new Refusal($"its input is {call.Input.Type}, and it can be exported for float32 only.");
        }

        Node? node = call.Layer switch
        {
            Linear linear => Dense.Describe(linear, call.Input),
            Embedding embedding => Dense.Describe(embedding, call.Input),
            Convolution convolution => Convolutions.Describe(convolution, call),
            Upsample upsample => Resizing.Describe(upsample, call),
            PadBase pad => Paddings.Describe(pad, call.Input),
            _ => Activations.Describe(call) ?? Norms.Describe(call) ?? Pools.Describe(call),
        };
        return node ?? throw new Refusal("this kind of layer is not supported.");
    }
}
