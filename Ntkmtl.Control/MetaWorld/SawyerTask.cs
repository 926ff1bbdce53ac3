using Ntkmtl.Control.MuJoCo;
using Ntkmtl.Models.Control;
using Ntkmtl.Training;

namespace Ntkmtl.Control.MetaWorld;

/// <summary>A task's name, its place in the benchmark, and the model that it takes over.</summary>
internal sealed record TaskSetup(string Name, int Index, string File, Simulation Simulation);

/// <summary>What is drawn for a goal: the place of a loose object, of something fixed to the table, or of a target.</summary>
internal readonly record struct Layout(Vector Object = default, Vector Fixture = default, Vector Target = default);

/// <summary>
/// What the tasks share: a Sawyer arm whose hand is welded to a mocap body that actions move. An observation is this frame,
/// the last frame and the target. A frame is the hand (3), its opening (1), an object's position (3) and rotation (4), and an
/// empty slot for a second object (7).
/// </summary>
internal abstract class SawyerTask : ITaskEnvironment, IDisposable
{
    public const int StepsPerAction = 5;

    private const int FrameSize = 18;
    private const int Goals = 50;
    private const int SettlingSteps = 250;
    private const double Timestep = 0.0025;
    private const double MetresPerAction = 0.01;

    private static readonly double[] PointingDown = [1, 0, 1, 0];
    private static readonly Vector MocapLow = new(-0.5, 0.4, 0.05), MocapHigh = new(0.5, 1, 0.5);
    private static readonly Vector ObservedLow = new(-0.525, 0.348, -0.0525), ObservedHigh = new(0.525, 1.025, 0.7);

    private readonly int index;
    private readonly Element hand, leftClaw, rightClaw, leftTip, rightTip;
    private readonly Element? fixture;
    private readonly double[]?[] settled = new double[Goals][];
    private readonly float[] frame = new float[FrameSize];
    private int actionsLeft;

    /// <param name="setup">The task and its model.</param>
    /// <param name="fixture">The body that <see cref="Layout.Fixture"/> places, if any.</param>
    protected SawyerTask(TaskSetup setup, string? fixture = null)
    {
        (Name, index, _, Simulation) = setup;
        if (Simulation is not { Timestep: Timestep, Controls.Length: 2, MocapPositions.Length: 1, Equalities.Length: 11 })
        {
            throw new InputException($"{setup.File}: expected steps of 2.5 ms, two actuators, one mocap body and one weld.");
        }

        (hand, leftClaw, rightClaw) = (Simulation.Body("hand"), Simulation.Body("leftclaw"), Simulation.Body("rightclaw"));
        (leftTip, rightTip) = (Simulation.Site("leftEndEffector"), Simulation.Site("rightEndEffector"));
        this.fixture = fixture is null ? null : Simulation.Body(fixture);

        // The compiled weld keeps the hand as far from the mocap body as it is in the file. The last number scales the torque:
        // Meta-World's 5, meant for MuJoCo 3, leaves the hand twisted here, while 1 gives its published starting pose.
        ((ReadOnlySpan<double>)[0, 0, 0, 0, 0, 0, -1, 0, 0, 0, 1]).CopyTo(Simulation.Equalities);
    }

    public string Name { get; }

    public int ObservationSize => (2 * FrameSize) + 3;

    public int ActionSize => 4;

    public int EpisodeLength => 500;

    public int GoalCount => Goals;

    public Simulation Simulation { get; }

    protected virtual Vector HandStart => new(0, 0.6, 0.2);

    /// <summary>The point of the object that is observed and rewarded.</summary>
    protected abstract Vector Object { get; }

    protected Vector ObjectStart { get; private set; }

    protected Vector Target { get; private set; }

    protected Vector Hand => Simulation.Position(hand).Clamp(ObservedLow, ObservedHigh);

    /// <summary>The point between the fingertips.</summary>
    protected Vector Tips => (Simulation.Position(leftTip) + Simulation.Position(rightTip)) * 0.5;

    protected Vector TipsStart { get; private set; }

    /// <summary>From 0 for closed claws to 1 for open ones.</summary>
    protected double Opening => Math.Min(Simulation.Position(leftClaw).DistanceTo(Simulation.Position(rightClaw)) / 0.1, 1);

    public void Reset(int goal, Span<float> observation)
    {
        ArgumentOutOfRangeException.ThrowIfNegative(goal);
        ArgumentOutOfRangeException.ThrowIfGreaterThanOrEqual(goal, Goals);
        ArgumentOutOfRangeException.ThrowIfNotEqual(observation.Length, ObservationSize);
        try
        {
            Layout layout = DrawLayout(new RandomStream(0, Draw.Data, index, goal));
            if (fixture is { } body)
            {
                Simulation.Mount(body, layout.Fixture);
            }

            // A goal's first episode goes through Restore too, so that it equals the later ones bit for bit.
            Simulation.Restore(settled[goal] ??= Settle());
            Simulation.Forward();
            Target = Begin(layout);
            Simulation.Forward();
            (ObjectStart, TipsStart) = (Object, Tips);
            Observe(observation);
            frame.CopyTo(observation[FrameSize..]);
            actionsLeft = EpisodeLength;
        }
        catch (ArithmeticException error)
        {
            throw Abandon(error);
        }
    }

    public ActionOutcome Act(ReadOnlySpan<float> action, Span<float> observation)
    {
        ArgumentOutOfRangeException.ThrowIfNotEqual(action.Length, ActionSize);
        ArgumentOutOfRangeException.ThrowIfNotEqual(observation.Length, ObservationSize);
        if (actionsLeft == 0)
        {
            throw new InvalidOperationException($"{Name}: no episode is under way. Reset first.");
        }

        try
        {
            ref Vector mocap = ref Simulation.MocapPositions[0];
            var move = new Vector(Bounded(action[0]), Bounded(action[1]), Bounded(action[2]));
            double grip = Bounded(action[3]);
            Drive((mocap + (move * MetresPerAction)).Clamp(MocapLow, MocapHigh), grip, StepsPerAction);
            Simulation.Forward();
            ActionOutcome outcome = Score(grip);
            if (!double.IsFinite(outcome.Reward))
            {
                throw new ArithmeticException("the reward is not finite.");
            }

            Observe(observation);
            actionsLeft--;
            return outcome;
        }
        catch (ArithmeticException error)
        {
            throw Abandon(error);
        }
    }

    public void Dispose() => Simulation.Dispose();

    protected static Vector Between(RandomStream random, Vector low, Vector high) =>
        new(random.Between(low.X, high.X), random.Between(low.Y, high.Y), random.Between(low.Z, high.Z));

    protected abstract Layout DrawLayout(RandomStream random);

    /// <summary>Sets the object's joint once the hand has settled, and returns the target.</summary>
    protected abstract Vector Begin(Layout layout);

    /// <summary>Judges the state that an action has led to, given the action's last number.</summary>
    protected abstract ActionOutcome Score(double grip);

    /// <summary>Writes the object's quaternion. Meta-World's tasks differ in its order, and some leave it 0.</summary>
    protected virtual void ObserveRotation(Span<double> quaternion)
    {
    }

    /// <summary>Writes x, y, z, w with the largest of them positive, which is what SciPy gives Meta-World.</summary>
    protected void ObserveScalarLast(Element element, Span<double> quaternion)
    {
        Span<double> scalarFirst = stackalloc double[4];
        Simulation.Orientation(element, scalarFirst);
        double largest = 0;
        foreach (double each in scalarFirst)
        {
            largest = Math.MaxMagnitude(largest, each);
        }

        for (int i = 0; i < 4; i++)
        {
            quaternion[i] = scalarFirst[(i + 1) % 4] * Math.Sign(largest);
        }
    }

    /// <summary>Puts a hinge or a slide at rest at a position.</summary>
    protected void SetJoint(Joint joint, double position) =>
        (Simulation.Positions[joint.Position], Simulation.Velocities[joint.Velocity]) = (position, 0);

    private static double Bounded(float number)
    {
        if (!float.IsFinite(number))
        {
            throw new ArithmeticException("the action is not finite.");
        }

        return Math.Clamp(number, -1, 1);
    }

    private double[] Settle()
    {
        Simulation.Reset();
        Drive(HandStart, grip: -1, SettlingSteps);
        return Simulation.Save();
    }

    private void Drive(Vector mocap, double grip, int steps)
    {
        PointingDown.CopyTo(Simulation.MocapQuaternions);
        Simulation.MocapPositions[0] = mocap;
        (Simulation.Controls[0], Simulation.Controls[1]) = (grip, -grip);
        Simulation.Step(steps);
    }

    private void Observe(Span<float> observation)
    {
        frame.CopyTo(observation[FrameSize..]);
        Hand.CopyTo(frame);
        frame[3] = (float)Opening;
        Object.CopyTo(frame.AsSpan(4));
        Span<double> quaternion = [0, 0, 0, 0];
        ObserveRotation(quaternion);
        for (int i = 0; i < quaternion.Length; i++)
        {
            frame[7 + i] = (float)quaternion[i];
        }

        frame.CopyTo(observation);
        Target.CopyTo(observation[(2 * FrameSize)..]);
    }

    private ArithmeticException Abandon(ArithmeticException error)
    {
        actionsLeft = 0;
        return new ArithmeticException($"{Name}: {error.Message}", error);
    }
}
