using System.Diagnostics.CodeAnalysis;
using Ntkmtl.Weighting;

namespace Ntkmtl;

/// <summary>
/// A method of balancing tasks. Make one with <see cref="Create"/> or a constructor, and use it for one model. To add a
/// method, derive from this class and override <see cref="Weigh"/>.
/// </summary>
[DynamicallyAccessedMembers(DynamicallyAccessedMemberTypes.PublicProperties | DynamicallyAccessedMemberTypes.AllFields)]
public abstract partial class TaskWeighter : IDisposable
{
    private bool disposed;

    /// <summary>The built-in methods and those that were registered, by name.</summary>
    public static IReadOnlyList<MethodDescription> Methods => MethodCatalog.Descriptions;

    /// <summary>The largest norm of the shared gradient that a step adds; null for no clipping.</summary>
    [Option("max_norm", "clip the shared gradient to this norm")]
    public double? MaxNorm { get; init => field = value is null ? null : Require.Positive(value.Value, "max_norm"); }

    /// <summary>Seeds the method's own random numbers; null counts as 0. It must be set before the first step.</summary>
    [Option(MethodOption.Seed, "seed of the method's own random numbers, if it draws any")]
    public long? Seed
    {
        get;
        set
        {
            if (State.Steps > 0)
            {
                throw new InvalidOperationException("The seed must be set before the first step.");
            }

            field = value;
            State.Seed(value ?? 0);
        }
    }

    /// <summary>
    /// What the method needs beside the losses, as a hint to the loop around it. Override it in a method of your own that needs
    /// anything other than <see cref="MethodNeeds.TaskGradients"/>.
    /// </summary>
    public virtual MethodNeeds Needs => MethodNeeds.TaskGradients;

    /// <summary>How the method uses a step. Override it in a method of your own that has any of these traits.</summary>
    public virtual MethodTraits Traits => default;

    /// <summary>Where a method keeps what lasts between steps, so that it is saved, and undone when a step fails.</summary>
    protected WeighterState State { get; } = new();

    /// <summary>Makes a method from text such as <c>ntkmtl-sr</c> or <c>ntkmtl:n=4,exponent=0.75</c>.</summary>
    /// <exception cref="ArgumentException">The name, an option or a value is not valid.</exception>
    public static TaskWeighter Create(string method) => MethodCatalog.Create(method);

    /// <summary>
    /// Lets <see cref="Create"/> make a method of your own, under the name in its <see cref="MethodAttribute"/>.
    /// </summary>
    /// <exception cref="ArgumentException">It has no name, another method has that name, or an option is not valid.</exception>
    public static void Register<T>()
        where T : TaskWeighter, new() => MethodCatalog.Register(CatalogEntry.Of<T>());

    /// <summary>Lets <see cref="Create"/> make a method of your own under a name.</summary>
    /// <exception cref="ArgumentException">Another method has that name, or an option is not valid.</exception>
    public static void Register<T>(string name)
        where T : TaskWeighter, new() => MethodCatalog.Register(CatalogEntry.Of<T>(name));

    /// <summary>Tells the method that an epoch has ended. Any method accepts this, and some need it.</summary>
    /// <param name="scores">Each task's validation Δm% against its single-task baseline; higher is worse.</param>
    public void EndEpoch(IReadOnlyList<double>? scores = null)
    {
        using var exclusive = Enter();
        double[] ofRankZero = replica.Ranks.FromRankZero<double>([.. scores ?? []]);
        bool noneGiven = ofRankZero.Length == 0 && (scores is null || scores.Count > 0);
        scores = noneGiven ? null : ofRankZero;
        if (scores is not null && ((State.TaskCount > 0 && scores.Count != State.TaskCount) || !scores.All(double.IsFinite)))
        {
            throw new ArgumentException($"EndEpoch needs a finite score for each task, but got [{string.Join(", ", scores)}].");
        }

        using var transaction = State.Begin();
        OnEpochEnd(scores);
        State.Epochs++;
        transaction.Commit();
    }

    /// <summary>
    /// Writes the method's state, random state included, and leaves the stream open. Call it after the optimiser's step.
    /// </summary>
    public void Save(Stream stream)
    {
        using var exclusive = Enter();
        SettleReplay();
        StateFile.Write(stream, MethodIdentity.Of(this), State.Contents);
    }

    /// <summary>Restores what <see cref="Save"/> wrote for the same method and options, and leaves the stream open.</summary>
    /// <exception cref="InvalidDataException">The state is damaged, newer or another method's. Nothing is changed.</exception>
    public void Load(Stream stream)
    {
        using var exclusive = Enter();
        State.Replace(StateFile.Read(stream, MethodIdentity.Of(this)));
        DropReplay();
    }

    /// <summary>The text that <see cref="Create"/> takes, with the options that differ from their defaults.</summary>
    public override string ToString() => MethodCatalog.Text(this, withSeed: true);

    /// <summary>Frees the tensors that the method keeps between steps.</summary>
    public void Dispose()
    {
        Dispose(true);
        GC.SuppressFinalize(this);
    }

    /// <summary>Chooses one step's weights. Tensors made here are disposed when the step ends.</summary>
    protected abstract TaskWeights Weigh(TaskStep batch);

    /// <summary>Runs in <see cref="EndEpoch"/>, before <see cref="WeighterState.Epochs"/> advances.</summary>
    protected virtual void OnEpochEnd(IReadOnlyList<double>? scores)
    {
    }

    /// <inheritdoc cref="Dispose()"/>
    protected virtual void Dispose(bool disposing)
    {
        if (disposing)
        {
            DropReplay();
            State.Replace(new StateContents());
            disposed = true;
        }
    }
}
