using System.Reflection;
using Ntkmtl.Numerics;

namespace Ntkmtl.Binding;

/// <summary>
/// The tensors and numbers that a user can assign to the fields of a model's modules between steps, such as a batch's row
/// weights. A batch that is evaluated again needs them as they were.
/// </summary>
internal sealed class FieldSnapshot
{
    private readonly (nn.Module Owner, FieldInfo Field, object? Value)[] fields;

    private FieldSnapshot((nn.Module Owner, FieldInfo Field, object? Value)[] fields) => this.fields = fields;

    /// <param name="model">The model.</param>
    /// <param name="copy">Copies a tensor, since the user may dispose or overwrite the original.</param>
    public static FieldSnapshot Take(nn.Module model, Func<Tensor, Tensor> copy) => new(
    [
        .. from owner in model.modules().Prepend(model)
           from field in ObjectFields.Of(owner)
           where !field.IsInitOnly && HoldsData(field.FieldType)
           let value = field.GetValue(owner)
           where !IsTrainedOrDisposed(value)
           select (owner, field, value is Tensor tensor ? copy(tensor) : value),
    ]);

    /// <summary>Puts the values into their fields, and returns a snapshot that undoes this.</summary>
    public FieldSnapshot Apply(Func<Tensor, Tensor> convert)
    {
        var displaced = new FieldSnapshot([.. fields.Select(entry => entry with { Value = entry.Field.GetValue(entry.Owner) })]);
        foreach (var (owner, field, value) in fields)
        {
            field.SetValue(owner, value is Tensor tensor ? convert(tensor) : value);
        }

        return displaced;
    }

    private static bool HoldsData(Type declared)
    {
        Type type = Nullable.GetUnderlyingType(declared) ?? declared;
        return type == typeof(Tensor) || type.IsPrimitive || type.IsEnum;
    }

    /// <summary>What an optimiser moves must be seen as it is after the step.</summary>
    private static bool IsTrainedOrDisposed(object? value) =>
        value is Parameter or Tensor { IsInvalid: true } or Tensor { requires_grad: true, is_leaf: true };
}
