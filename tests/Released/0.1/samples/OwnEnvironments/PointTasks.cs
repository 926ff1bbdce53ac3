using Ntkmtl.Models.Control;

namespace OwnEnvironments;

/// <summary>A synthetic task: a point in a square sees a marker, and must get to a place that depends on it.</summary>
public abstract class PointTask(string name, double rewardScale) : ITaskEnvironment
{
    private float x, y, markerX, markerY;

    public string Name => name;

    public int ObservationSize => 4;

    public int ActionSize => 2;

    public int EpisodeLength => 10;

    public int GoalCount => 8;

    public void Reset(int goal, Span<float> observation)
    {
        (x, y) = (0, 0);
        (markerY, markerX) = MathF.SinCos(MathF.Tau * goal / GoalCount);
        Observe(observation);
    }

    public ActionOutcome Act(ReadOnlySpan<float> action, Span<float> observation)
    {
        (x, y) = (Move(x, action[0]), Move(y, action[1]));
        Observe(observation);
        var (placeX, placeY) = Place(markerX, markerY);
        double distance = float.Hypot(x - placeX, y - placeY);
        return new ActionOutcome(Reward: rewardScale * (1 - distance), Success: distance < 0.25);
    }

    protected abstract (float X, float Y) Place(float markerX, float markerY);

    private static float Move(float position, float push) => Math.Clamp(position + (0.4f * push), -1.5f, 1.5f);

    private void Observe(Span<float> observation) => ((ReadOnlySpan<float>)[x, y, markerX, markerY]).CopyTo(observation);
}

public sealed class Approach() : PointTask("approach", rewardScale: 3)
{
    protected override (float X, float Y) Place(float markerX, float markerY) => (markerX, markerY);
}

public sealed class Oppose() : PointTask("oppose", rewardScale: 10)
{
    protected override (float X, float Y) Place(float markerX, float markerY) => (-markerX, -markerY);
}
