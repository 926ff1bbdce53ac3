using Ntkmtl.Models.Control;
using static Ntkmtl.Control.MetaWorld.Shaping;

namespace Ntkmtl.Control.MetaWorld;

/// <summary>Bring the fingertips to a point in the air. The puck plays no part.</summary>
internal sealed class Reach(TaskSetup setup) : PuckTask(setup)
{
    protected override ActionOutcome Score(double grip)
    {
        double distance = Tips.DistanceTo(Target);
        return new(10 * LongTail(distance, TargetRadius, HandStart.DistanceTo(Target)), distance <= TargetRadius);
    }
}
