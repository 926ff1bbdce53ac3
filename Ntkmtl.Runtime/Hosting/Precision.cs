using System.Diagnostics.CodeAnalysis;
using System.Text.Json.Serialization;

namespace Ntkmtl;

/// <summary>The number format of a network's products and convolutions. Its parameters stay as they are.</summary>
[SuppressMessage("Naming", "CA1720", Justification = "These are the names that torch gives its types.")]
public enum Precision
{
    /// <summary>That of the parameters, which is float32 unless the model has been converted.</summary>
    Float32,

    /// <summary>bfloat16, which has float32's range and about three digits.</summary>
    [JsonStringEnumMemberName("bfloat16")]
    BFloat16,
}
