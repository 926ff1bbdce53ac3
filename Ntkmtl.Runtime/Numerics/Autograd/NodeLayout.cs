namespace Ntkmtl.Numerics;

/// <summary>
/// Where libtorch's autograd nodes keep their edges and their leaves. TorchSharp does not expose the graph, and the offsets
/// depend on the C++ compiler, so they are found by looking at a small graph whose shape is known.
/// </summary>
internal sealed unsafe class NodeLayout
{
    /// <summary>An edge is a shared pointer to a node and the number of that node's input.</summary>
    private const int WordsPerEdge = 3;

    /// <summary>The searches stay within the first words of a node, which is larger than this.</summary>
    private const int WordsBeforeEdges = 28, WordsBeforeLeaf = 64;

    private readonly delegate* unmanaged<nint, nint> nodeOfTensor;
    private int edgesWord, leafWord;

    /// <summary>The first word of every node that stands for a leaf: its table of virtual functions.</summary>
    private nint leafClass;

    private NodeLayout(nint nodeOfTensor) => this.nodeOfTensor = (delegate* unmanaged<nint, nint>)nodeOfTensor;

    /// <summary>The layout of the loaded libtorch, or null if the known graph does not read as it should.</summary>
    public static NodeLayout? Find()
    {
        nint function = Libtorch.Export(
            "_ZN5torch8autograd4impl14grad_fn_unsafeERKN2at6TensorE",
            "?grad_fn_unsafe@impl@autograd@torch@@YAPEAUNode@23@AEBVTensor@at@@@Z");
        if (function == 0 || !Environment.Is64BitProcess)
        {
            return null;
        }

        using var scope = NewDisposeScope();
        using var ordinaryTensors = inference_mode(false);
        using var gradientMode = enable_grad(true);
        Tensor[] leaves = [.. Enumerable.Range(0, 3).Select(_ => ones(1, ScalarType.Float32, CPU, requires_grad: true))];
        Tensor[] inner = Array.ConvertAll(leaves, leaf => leaf.neg());
        var layout = new NodeLayout(function);
        return layout.FindEdges(inner[0].mul(inner[1]), cat(inner), inner) && layout.FindLeaves(inner, leaves) ? layout : null;
    }

    /// <summary>The node that computed a tensor, or 0 for a leaf.</summary>
    public nint NodeOf(Tensor tensor)
    {
        nint node = nodeOfTensor(tensor.Handle);
        GC.KeepAlive(tensor);
        return node;
    }

    public int EdgeCount(nint node) => (int)((Word(node, edgesWord + 1) - Word(node, edgesWord)) / (WordsPerEdge * sizeof(nint)));

    /// <summary>The node behind an operand, or 0 for one that needs no gradient.</summary>
    public nint Edge(nint node, int index) => Word(Word(node, edgesWord), index * WordsPerEdge);

    public bool IsLeaf(nint node) => Word(node, 0) == leafClass;

    /// <summary>A handle to a leaf node's tensor. It belongs to the node.</summary>
    public nint LeafHandle(nint node) => node + (leafWord * sizeof(nint));

    private static nint Word(nint address, int index) => ((nint*)address)[index];

    private bool FindEdges(Tensor ofTwo, Tensor ofThree, Tensor[] operands)
    {
        nint two = NodeOf(ofTwo), three = NodeOf(ofThree);
        for (edgesWord = 1; two != 0 && three != 0 && edgesWord < WordsBeforeEdges; edgesWord++)
        {
            // Only words that span both lists exactly are followed as pointers.
            if (SpansEdges(two, 2) && SpansEdges(three, 3))
            {
                return operands.Index().All(operand => Edge(three, operand.Index) == NodeOf(operand.Item));
            }
        }

        return false;
    }

    /// <summary>A C++ vector is the address of its start, of its end, and of the end of its room.</summary>
    private bool SpansEdges(nint node, int count)
    {
        nint start = Word(node, edgesWord), end = Word(node, edgesWord + 1), room = Word(node, edgesWord + 2);
        return start > ushort.MaxValue && end - start == count * WordsPerEdge * sizeof(nint) && room >= end;
    }

    private bool FindLeaves(Tensor[] inner, Tensor[] leaves)
    {
        nint[] nodes = Array.ConvertAll(inner, tensor => Edge(NodeOf(tensor), 0));
        leafClass = Word(nodes[0], 0);
        for (leafWord = edgesWord; leafWord < WordsBeforeLeaf; leafWord++)
        {
            if (nodes.Zip(leaves).All(pair => Word(pair.First, leafWord) == pair.Second.Identity()))
            {
                return nodes.All(IsLeaf) && !inner.Select(NodeOf).Any(IsLeaf);
            }
        }

        return false;
    }
}
