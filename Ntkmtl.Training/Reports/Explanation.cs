namespace Ntkmtl.Training.Reports;

/// <summary>A model's answers on rows that it was not trained on, and the inputs that they rest on.</summary>
/// <param name="Scatters">For numbers.</param>
/// <param name="Confusions">For labels.</param>
/// <param name="TasksLeftOut">How many tasks have neither, for want of room.</param>
/// <param name="Effects">Null where the inputs were not examined.</param>
internal sealed record Explanation(
    IReadOnlyList<Scatter> Scatters, IReadOnlyList<Confusion> Confusions, int TasksLeftOut, InputEffects? Effects);

/// <summary>Some rows' true and predicted values.</summary>
internal sealed record Scatter(string Task, IReadOnlyList<(double True, double Predicted)> Points);

/// <summary>The number of rows, by their true label and then by the predicted one.</summary>
internal sealed record Confusion(string Task, IReadOnlyList<string> Labels, int[][] Counts);

/// <summary>By input and task, how far the error rises when the input is shuffled, in percent of a constant answer's.</summary>
/// <param name="Inputs">The inputs that matter most, in that order.</param>
/// <param name="Tasks">The tasks.</param>
/// <param name="Rises">The rises.</param>
/// <param name="Rows">The rows that were measured.</param>
internal sealed record InputEffects(IReadOnlyList<string> Inputs, IReadOnlyList<string> Tasks, double[][] Rises, int Rows);
