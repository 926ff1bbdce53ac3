using System.Runtime.CompilerServices;

namespace Ntkmtl.Binding;

internal static class InputCheck
{
    public static void Verify(object? input)
    {
        if (input is ITuple tuple)
        {
            for (int i = 0; i < tuple.Length; i++)
            {
                Verify(tuple[i]);
            }
        }
        else if (input is Tensor { IsInvalid: true })
        {
            throw new ArgumentException("The model's input has been disposed.");
        }
        else if (input is Tensor { requires_grad: true })
        {
            // Whatever produced this input would silently stop learning.
            throw new ArgumentException(
                "The model's input requires a gradient, but Backward differentiates the model's own parameters only. " +
                "Detach the input, or move what produces it into the trunk.");
        }
    }
}
