namespace Ntkmtl.Methods;

/// <summary>A lasting matrix in the shape of the Jacobian, with a row for every task. It starts at zero.</summary>
internal static class RowHistory
{
    private const string Rows = "rows", Visits = "rows.steps";

    /// <summary>Replaces the present tasks' rows, and returns the new ones.</summary>
    /// <param name="state">Where the matrix is kept.</param>
    /// <param name="step">The step.</param>
    /// <param name="update">From the old rows, which it must not change, and how many steps each has seen with this one.</param>
    public static Tensor Update(WeighterState state, TaskStep step, Func<Tensor, double[], Tensor> update)
    {
        Tensor jacobian = step.Jacobian();
        double[] visits = state.Vector(Visits, step.TaskCount);
        Tensor? kept = state.GetTensor(Rows);
        if (kept is not null && kept.size(1) != jacobian.size(1))
        {
            step.AddNote(
                NoteKind.HistoryRestarted,
                "The trainable shared parameters have changed, so the method's history of gradients starts again.");
            Array.Clear(visits);
            kept = null;
        }

        foreach (int task in step.Tasks)
        {
            visits[task]++;
        }

        Tensor all = kept?.to(jacobian.dtype, jacobian.device)
            ?? zeros(step.TaskCount, jacobian.size(1), jacobian.dtype, jacobian.device);
        Tensor? present = step.Tasks.Count == step.TaskCount ? null
            : step.Tasks.Select(task => (double)task).ToArray().Like(jacobian).to(ScalarType.Int64);
        Tensor rows = update(present is null ? all : all.index_select(0, present), step.ToLabelledTasks(visits));
        state.SetTensor(Rows, present is null ? rows : all.index_copy(0, present, rows));
        return rows;
    }
}
