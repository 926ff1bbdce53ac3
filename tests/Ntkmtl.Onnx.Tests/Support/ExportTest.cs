using Microsoft.ML.OnnxRuntime;
using Microsoft.ML.OnnxRuntime.Tensors;
using Tensor = TorchSharp.torch.Tensor;

namespace Ntkmtl.Onnx.Tests;

/// <summary>Gives each test a folder and a seed, and runs exported files in ONNX Runtime.</summary>
public abstract class ExportTest : IDisposable
{
    private const double Tolerance = 1e-4;

    protected ExportTest()
    {
        manual_seed(0);
        Folder = Directory.CreateTempSubdirectory("ntkmtl-onnx-").FullName;
    }

    protected string Folder { get; }

    protected string FilePath => Path.Combine(Folder, "model.onnx");

    public void Dispose()
    {
        Directory.Delete(Folder, recursive: true);
        GC.SuppressFinalize(this);
    }

    /// <summary>Moves the weights and statistics that start at 0 or 1, where they would hide a mistake.</summary>
    protected static T Trained<T>(T module)
        where T : nn.Module
    {
        using var noGradients = no_grad();
        IEnumerable<nn.Module> layers = module.modules().Prepend(module);
        foreach (nn.Module layer in layers.Where(each => each is NormBase or GroupNorm or LayerNorm or PReLU))
        {
            foreach (Tensor values in layer.state_dict().Values.Where(values => values.is_floating_point()))
            {
                values.uniform_(0.5, 1.5);
            }
        }

        module.eval();
        return module;
    }

    protected static void AssertClose(Tensor expected, Tensor actual)
    {
        Assert.Equal(expected.shape, actual.shape);
        Assert.Equal(expected.dtype, actual.dtype);
        double error = (expected.to_type(float64) - actual.to_type(float64)).abs().max().ToDouble();
        Assert.True(error <= Tolerance, $"The largest difference is {error}.");
    }

    protected InferenceSession Open() => OnnxSessions.Open(FilePath);

    /// <summary>Runs the file on tensors in the order of its inputs, and checks the outputs' declared shapes.</summary>
    protected Dictionary<string, Tensor> Run(params Tensor[] inputs)
    {
        using InferenceSession session = Open();
        using var results = session.Run([.. session.InputNames.Zip(inputs, ToOnnx)]);
        Dictionary<string, Tensor> outputs = results.ToDictionary(result => result.Name, ToTorch);
        foreach (var (name, output) in outputs)
        {
            NodeMetadata declared = session.OutputMetadata[name];
            long Size(int size, string symbol) => symbol == "rows" ? inputs[0].size(0) : size;
            Assert.Equal(output.shape, declared.Dimensions.Zip(declared.SymbolicDimensions, Size));
        }

        return outputs;
    }

    /// <summary>Exports on one batch, and compares on another.</summary>
    protected void AssertExports(Layer module, Tensor example, Tensor other)
    {
        Assert.NotEqual(example.size(0), other.size(0));
        OnnxExport.Save(module, example, FilePath);
        AssertClose(module.call(other.clone()), Run(other)["output"]);
    }

    /// <summary>Checks for a refusal with all these words, which leaves nothing behind.</summary>
    protected void AssertRefused<TInput>(nn.Module model, TInput example, params string[] words)
        where TInput : notnull
    {
        string message = Assert.Throws<NotSupportedException>(() => OnnxExport.Save(model, example, FilePath)).Message;
        Assert.All(words, word => Assert.Contains(word, message));
        Assert.Empty(Directory.EnumerateFileSystemEntries(Folder));
    }

    private static NamedOnnxValue ToOnnx(string name, Tensor values)
    {
        NamedOnnxValue Of<T>()
            where T : unmanaged => NamedOnnxValue.CreateFromTensor(
                name, new DenseTensor<T>(values.contiguous().data<T>().ToArray(), [.. values.shape.Select(size => (int)size)]));

        return values.dtype switch
        {
            ScalarType.Int64 => Of<long>(),
            ScalarType.Int32 => Of<int>(),
            ScalarType.Byte => Of<byte>(),
            ScalarType.Bool => Of<bool>(),
            _ => Of<float>(),
        };
    }

    private static Tensor ToTorch(NamedOnnxValue result) => result.Value switch
    {
        DenseTensor<long> values => tensor(values.Buffer.ToArray()).reshape(Shape(values.Dimensions)),
        DenseTensor<float> values => tensor(values.Buffer.ToArray()).reshape(Shape(values.Dimensions)),
        var other => throw new InvalidCastException($"The output is a {other.GetType()}."),
    };

    private static long[] Shape(ReadOnlySpan<int> sizes) => [.. sizes.ToArray().Select(size => (long)size)];
}
