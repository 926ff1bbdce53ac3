using static TorchSharp.torch;

namespace Ntkmtl.Problems.Tabular;

/// <summary>Turns rows of one table into a network's input.</summary>
internal interface IRowEncoder
{
    /// <summary>Each input column, with the places in an encoded row that come from it.</summary>
    IEnumerable<(string Name, long[] Places)> Columns { get; }

    /// <summary>A matrix with a row for each of these.</summary>
    Tensor Encode(ReadOnlySpan<int> rows);

    /// <summary>Says where the table holds values that the network cannot see as they are, in a line for each kind.</summary>
    IEnumerable<string> Warnings();
}
