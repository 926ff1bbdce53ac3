namespace Ntkmtl.Analysis;

/// <summary>
/// The extended Neural Tangent Kernel of a model's outputs on a probe batch: block Kᵢⱼ is Jᵢ·Jⱼᵀ, for the Jacobian Jᵢ of
/// task i's outputs. Its rows go by task, then by the output's own row-major order. It holds nothing to dispose.
/// </summary>
public sealed class ExtendedNtk
{
    private readonly double[] entries;
    private readonly long[][] positions;
    private readonly int[] starts;
    private readonly Func<LinearisedModel> linearised;

    private ExtendedNtk(IReadOnlyList<string> tasks, long[][] positions, double[] entries, Func<LinearisedModel> linearised)
    {
        (Tasks, this.positions, this.entries, this.linearised) = (tasks, positions, entries, linearised);
        starts = new int[tasks.Count + 1];
        for (int task = 0; task < tasks.Count; task++)
        {
            starts[task + 1] = starts[task] + positions[task].Length;
        }
    }

    /// <summary>The tasks' names.</summary>
    public IReadOnlyList<string> Tasks { get; }

    /// <summary>The number of rows: the kept outputs of all tasks.</summary>
    public int Size => starts[^1];

    /// <summary>Computes the kernel of the model in its present mode. Only <see cref="PredictLosses"/> needs targets.</summary>
    /// <param name="batch">The probe batch, from the model's <c>Bind</c>.</param>
    /// <param name="options">Which kernel, and the memory budget.</param>
    /// <exception cref="InsufficientMemoryException">It would exceed the budget. Nothing has been differentiated.</exception>
    public static ExtendedNtk Compute(TaskBatch batch, NtkOptions? options = null) => Undisturbed.Run(batch, () =>
    {
        options ??= new NtkOptions();
        var graph = new OutputGraph(batch, options, allowClosedForm: true);
        var kernel = new OutputKernel(graph, options);
        var ntk = new ExtendedNtk(
            [.. graph.Tasks.Select(task => task.Name)], kernel.Positions, kernel.Compute(),
            LinearisedModel.Capture(graph, options));
        for (int task = 0; task < ntk.Tasks.Count; task++)
        {
            if (!double.IsFinite(ntk.BlockNorm(task, task)))
            {
                throw new ArithmeticException(
                    $"The kernel of task '{ntk.Tasks[task]}' is not finite. Check the input and the weights.");
            }
        }

        return ntk;
    });

    /// <summary>For each of a task's rows of the kernel, the position in its flattened output.</summary>
    public IReadOnlyList<long> Outputs(int task) => Array.AsReadOnly(positions[Checked(task)]);

    /// <summary>A copy of the whole matrix.</summary>
    public double[,] ToMatrix() => Copy(0, Size, 0, Size);

    /// <summary>A copy of Kᵢⱼ, which says how a step for the second task moves the outputs of the first.</summary>
    public double[,] Block(int first, int second) =>
        Copy(starts[Checked(first)], positions[first].Length, starts[Checked(second)], positions[second].Length);

    /// <summary>The eigenvalues of the whole and of each diagonal block.</summary>
    public NtkSpectrum Spectrum()
    {
        using var scope = NewDisposeScope();
        Tensor whole = AsTensor();
        return new NtkSpectrum(
            Tasks, Eigenvalues(0, Size), [.. positions.Select((own, task) => Eigenvalues(starts[task], own.Length))]);

        // Rounding can leave a zero eigenvalue just below zero.
        double[] Eigenvalues(int start, int count) =>
            linalg.eigvalsh(whole.narrow(0, start, count).narrow(1, start, count)).flip(0).clamp_min(0).ToDoubles();
    }

    /// <summary>The paper's weighted form ωωᵀ ⊙ K, which is the kernel of the scaled outputs ωᵢfᵢ.</summary>
    /// <remarks>
    /// Under the loss Σωᵢℓᵢ the errors decay with the eigenvalues of <c>Weighted(√ω)</c>, not of <c>Weighted(ω)</c>.
    /// </remarks>
    public ExtendedNtk Weighted(IReadOnlyList<double> weights)
    {
        double[] byRow =
            [.. CheckedWeights(weights).SelectMany((weight, task) => Enumerable.Repeat(weight, positions[task].Length))];
        double[] scaled = new double[entries.Length];
        for (int i = 0; i < scaled.Length; i++)
        {
            scaled[i] = entries[i] * byRow[i / Size] * byRow[i % Size];
        }

        return new ExtendedNtk(Tasks, positions, scaled, () => throw new InvalidOperationException(
            "Training does not follow the weighted form. Call PredictLosses on the original kernel, and pass it the weights."));
    }

    /// <summary>
    /// The losses that plain gradient descent on the probe batch would give if the kernel stayed as it is: for each task, a
    /// list that starts with the present loss and has one more for every step. Each task keeps its own loss function.
    /// </summary>
    /// <param name="learningRate">The step size.</param>
    /// <param name="steps">The number of steps.</param>
    /// <param name="weights">The ω of the loss Σωᵢℓᵢ. By default they are the heads' preferences, which is 1 unless set.</param>
    public IReadOnlyList<IReadOnlyList<double>> PredictLosses(
        double learningRate, int steps, IReadOnlyList<double>? weights = null)
    {
        ArgumentOutOfRangeException.ThrowIfNegative(steps);
        if (!(learningRate > 0 && double.IsFinite(learningRate)))
        {
            throw new ArgumentOutOfRangeException(
                nameof(learningRate), learningRate, "The learning rate must be a positive number.");
        }

        using var gradientMode = Undisturbed.WithGradients();
        using var fullPrecision = Autocast.To(Precision.Float32);
        using var scope = NewDisposeScope();
        return linearised().Descend(AsTensor(), learningRate, steps, weights is null ? null : CheckedWeights(weights));
    }

    /// <summary>How much the tasks rely on the same directions of the parameters, from the off-diagonal blocks.</summary>
    public TaskAffinity Affinity()
    {
        double[] own = [.. Tasks.Select((_, task) => Math.Sqrt(BlockNorm(task, task)))];
        var affinity = new double[Tasks.Count, Tasks.Count];
        for (int i = 0; i < own.Length; i++)
        {
            affinity[i, i] = 1;
            for (int j = 0; j < i; j++)
            {
                affinity[i, j] = affinity[j, i] = own[i] > 0 && own[j] > 0 ? Math.Min(1, BlockNorm(i, j) / own[i] / own[j]) : 0;
            }
        }

        return new TaskAffinity(Tasks, affinity);
    }

    private Tensor AsTensor() => entries.Like(empty(0, ScalarType.Float64, CPU)).view(Size, Size);

    private double BlockNorm(int first, int second)
    {
        double sum = 0;
        for (int row = starts[first]; row < starts[first + 1]; row++)
        {
            ReadOnlySpan<double> run = entries.AsSpan((row * Size) + starts[second], positions[second].Length);
            sum += Solvers.Vectors.Dot(run, run);
        }

        return Math.Sqrt(sum);
    }

    private double[,] Copy(int top, int rows, int left, int columns)
    {
        var block = new double[rows, columns];
        int bytes = columns * sizeof(double);
        for (int row = 0; row < rows; row++)
        {
            Buffer.BlockCopy(entries, (((top + row) * Size) + left) * sizeof(double), block, row * bytes, bytes);
        }

        return block;
    }

    private int Checked(int task) => task >= 0 && task < Tasks.Count ? task
        : throw new ArgumentOutOfRangeException(nameof(task), task, $"The tasks are numbered from 0 to {Tasks.Count - 1}.");

    private double[] CheckedWeights(IReadOnlyList<double> weights)
    {
        ArgumentNullException.ThrowIfNull(weights);
        return weights.Count == Tasks.Count && weights.All(double.IsFinite) ? [.. weights]
            : throw new ArgumentException($"Give a finite weight for each of the {Tasks.Count} tasks.", nameof(weights));
    }
}
