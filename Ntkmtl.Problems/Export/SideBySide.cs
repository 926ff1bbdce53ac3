using Ntkmtl.Onnx.Graph;

namespace Ntkmtl.Problems.Export;

/// <summary>
/// Makes a matrix of blocks whose columns may go anywhere in it. Columns that are treated alike can then share their
/// operators, which keeps the time for one row low.
/// </summary>
internal sealed class SideBySide
{
    private readonly List<Node> blocks = [];
    private readonly List<int> places = [];

    /// <summary>Adds a block of [rows, columns], with the place of each column. A block with none is left out.</summary>
    public void Add(Node block, IEnumerable<int> ofColumns)
    {
        int before = places.Count;
        places.AddRange(ofColumns);
        if (places.Count > before)
        {
            blocks.Add(block);
        }
    }

    public Node Join()
    {
        Node joined = blocks is [var only] ? only : Node.Concat(blocks, 1);
        long[] order = [.. places.Index().OrderBy(column => column.Item).Select(column => column.Index)];
        return order.SequenceEqual(order.Order()) ? joined : joined.Gather(Node.Vector(order), 1);
    }
}
