using Ntkmtl.Collectives;

namespace Ntkmtl.Losses;

/// <summary>A scalar cannot be masked or cut afterwards, so its method is called again on the rows that count.</summary>
internal sealed class ScalarLoss
{
    private readonly LossCall call;
    private readonly Tensor knownRows;
    private readonly long rows, labelled;

    /// <summary>By their number, the parts' losses; null where they do not average to the whole.</summary>
    private readonly Dictionary<int, Tensor[]?> cuts = [];

    public ScalarLoss(LossCall call, LabelMask mask)
    {
        this.call = call;
        Tensor missingRows = mask.MissingRows;
        knownRows = missingRows.logical_not();
        rows = call.Labels.size(0);
        labelled = knownRows.sum().ToInt64();
        if (labelled < rows && !mask.Missing[missingRows].all().ToBoolean())
        {
            throw new ArgumentException(
                $"Task '{call.Task}': some rows are partly labelled, which a scalar loss cannot mask. Return a loss per " +
                "element, or set KeepAllLabels = true if the method deals with such labels itself.");
        }

        if (labelled > 0 && labelled < rows && call.Arguments.Length > 0)
        {
            throw new ArgumentException(
                $"Task '{call.Task}': some labels are missing, and a scalar loss with further tensors cannot be called again " +
                "on the other rows. Return a loss per row.");
        }
    }

    public TaskLosses Losses(Tensor lossOfAllRows)
    {
        bool allCount = labelled == rows && rows > 0;
        Tensor total = allCount ? lossOfAllRows.reshape(1) : Share(BatchPart.Whole, call => call.Invoke())!;
        Tensor OfPart(BatchPart part) => Required(Cut(part, total))[part.Index];
        return new TaskLosses(total, full_like(total, labelled), rows, OfPart)
        {
            LabelWeights = () => knownRows.unsqueeze(1),
            CanCut = count => Cut(new BatchPart(0, count), total) is not null,
            RequireMeanOverRows = () => Required(MeanParts(new BatchPart(0, 2), total)),
        };
    }

    private Tensor[]? Cut(BatchPart part, Tensor total)
    {
        if (!cuts.TryGetValue(part.Count, out Tensor[]? parts))
        {
            // The parts outlive the pass that first asks for them.
            cuts[part.Count] = parts = MeanParts(part, total)?.Select(share => share.KeptWith(total)).ToArray();
        }

        return parts;
    }

    private Tensor[]? MeanParts(BatchPart like, Tensor total)
    {
        // Further tensors cannot be cut along with the rows.
        if (call.Arguments.Length > 0)
        {
            return null;
        }

        IEnumerable<BatchPart> all = Enumerable.Range(0, like.Count).Select(index => like with { Index = index });
        Tensor[] parts = [.. all.Select(part => Share(part, call => call.TryInvoke())).OfType<Tensor>()];
        if (parts.Length < like.Count)
        {
            return null;
        }

        double[] values = cat(parts).ToDoubles();
        double tolerance = total.dtype == ScalarType.Float64 ? 1e-9 : 1e-4;
        bool averageToWhole = Math.Abs(values.Average() - total.ToDouble()) <= tolerance * values.Average(Math.Abs);
        return averageToWhole ? parts : null;
    }

    private Tensor? Share(BatchPart part, Func<LossCall, Tensor?> invoke)
    {
        Tensor kept = part.Slice(knownRows).nonzero().flatten() + part.Rows(rows).Start;
        if (kept.numel() == 0)
        {
            return call.Output.narrow(0, 0, 0).sum().AtLeastFloat32().reshape(1);
        }

        double weight = (double)kept.numel() * part.Count / labelled;
        return invoke(call.OnRows(kept))?.reshape(1).mul(weight);
    }

    /// <summary>One process takes such a loss whole, so only several ranks get here.</summary>
    private Tensor[] Required(Tensor[]? parts) => parts ?? throw new InvalidOperationException(
        $"Task '{call.Task}': the loss method returns a scalar that is not a mean over rows, so the batch cannot be " +
        "divided among ranks. Return a loss per row.");
}
