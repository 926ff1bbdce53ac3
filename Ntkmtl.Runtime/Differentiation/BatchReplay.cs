using Ntkmtl.Binding;
using Ntkmtl.Numerics;

namespace Ntkmtl.Differentiation;

/// <summary>
/// A private copy of a batch, to evaluate after the optimiser's step with the same fields, modes and dropout masks.
/// </summary>
internal sealed class BatchReplay : IDisposable
{
    private readonly List<Tensor> copies = [];
    private readonly BoundBatch batch;
    private readonly TrainingModes modes;
    private readonly FieldSnapshot fields;
    private readonly Tensor randomState;
    private readonly ScalarType recordedType;
    private readonly Device recordedDevice;
    private readonly bool wasAutocast = AutocastSwitch.IsOn;

    /// <summary>The parameters before the optimiser's step, where the replay is to be audited.</summary>
    private readonly (Parameter Parameter, Tensor Values)[]? parameters;

    /// <param name="original">The batch.</param>
    /// <param name="audited">Whether <see cref="Reproduces"/> will be asked. That costs a copy of the parameters.</param>
    public BatchReplay(BoundBatch original, bool audited)
    {
        using var scope = NewDisposeScope();
        batch = original.Copy(copy => Own(copy));
        modes = new TrainingModes(Model);
        fields = FieldSnapshot.Take(Model, tensor => Own(tensor.detach().clone()));
        randomState = Own(random.get_rng_state());
        (recordedType, recordedDevice) = (Sample.dtype, Sample.device);

        // Only the CPU's random state can be restored, so only there must the losses be the same.
        if (audited && original.RunsUserCode && Model.parameters().All(Tensors.IsPlainMemory))
        {
            parameters = [.. Model.parameters().Select(parameter => (parameter, Own(parameter.detach().clone())))];
        }
    }

    /// <summary>The losses of this rank's rows as the step saw them.</summary>
    public double[] OriginalLosses { get; set; } = [];

    private nn.Module Model => batch.Split.Model;

    private Parameter Sample => Model.parameters().First();

    private bool IsConverted =>
        Sample.dtype != recordedType || Sample.device.type != recordedDevice.type || Sample.device.index != recordedDevice.index;

    /// <summary>The losses of this rank's rows under the model's present parameters.</summary>
    public TaskTotals Evaluate()
    {
        using var scope = NewDisposeScope();
        using var snapshot = new ModelSnapshot(Model);
        using var samePrecision = AutocastSwitch.During(wasAutocast);
        modes.Restore();
        random.set_rng_state(randomState);

        // The model may have been converted since the batch was recorded.
        bool converted = IsConverted;
        Tensor Convert(Tensor tensor) =>
            converted ? tensor.to(tensor.dtype == recordedType ? Sample.dtype : tensor.dtype, Sample.device) : tensor;

        // The model may dispose or overwrite what it finds in a field, and there may be a second pass.
        FieldSnapshot present = fields.Apply(tensor => Convert(tensor).clone());
        try
        {
            return ModelGraph.Evaluate(converted ? batch.Map(Convert) : batch);
        }
        finally
        {
            present.Apply(tensor => tensor);
        }
    }

    /// <summary>
    /// Whether the earlier parameters give the earlier losses again. If not, the losses read something that has changed and that
    /// no copy covers, such as a static field or a closure. Null where this replay is not audited.
    /// </summary>
    public bool? Reproduces()
    {
        if (parameters is null || Array.Exists(parameters, entry => entry.Parameter.IsInvalid) || IsConverted)
        {
            return null;
        }

        using var scope = NewDisposeScope();
        (Parameter Parameter, Tensor Values)[] present =
            [.. parameters.Select(entry => entry with { Values = entry.Parameter.detach().clone() })];
        Array.ForEach(parameters, entry => entry.Parameter.Restore(entry.Values));
        try
        {
            double tolerance = recordedType is ScalarType.Float32 or ScalarType.Float64 ? 1e-4 : 2e-2;
            bool IsAsBefore(double loss, double original) => Math.Abs(loss - original) <= tolerance * Math.Abs(original);
            return Evaluate().Losses.Zip(OriginalLosses, IsAsBefore).All(same => same);
        }
        finally
        {
            Array.ForEach(present, entry => entry.Parameter.Restore(entry.Values));
        }
    }

    public void Dispose() => copies.ForEach(copy => copy.Dispose());

    private Tensor Own(Tensor tensor)
    {
        copies.Add(tensor.DetachFromDisposeScope());
        return tensor;
    }
}
