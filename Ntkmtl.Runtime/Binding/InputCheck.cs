using System.Collections;
using System.Reflection;

namespace Ntkmtl.Binding;

/// <summary>Checks the tensors of a model's input, in whatever tuple, list or object they come.</summary>
internal static class InputCheck
{
    private const int DeepestNesting = 3;

    public static void Verify(object? input, int depth = 0)
    {
        if (input is Tensor { IsInvalid: true } && depth == 0)
        {
            throw new ArgumentException("The model's input has been disposed.");
        }

        if (input is Tensor { IsInvalid: false, requires_grad: true })
        {
            // Whatever produced this input would silently stop learning.
            throw new ArgumentException(
                "The model's input requires a gradient, but Backward differentiates the model's own parameters only. " +
                "Detach the input, or move what produces it into the trunk.");
        }

        foreach (object? part in depth < DeepestNesting ? Parts(input) : [])
        {
            Verify(part, depth + 1);
        }
    }

    /// <summary>Fields are read, not properties, so that none of the user's code runs.</summary>
    private static IEnumerable<object?> Parts(object? input) => input switch
    {
        null or Tensor or nn.Module or string or Delegate => [],
        IDictionary dictionary => dictionary.Values.Cast<object?>(),
        IReadOnlyCollection<object?> list => list,
        _ => input.GetType().GetFields(BindingFlags.Instance | BindingFlags.Public | BindingFlags.NonPublic)
            .Where(field => !field.FieldType.IsPrimitive).Select(field => field.GetValue(input)),
    };
}
