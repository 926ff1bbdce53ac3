using Ntkmtl.Models.Control;
using static Ntkmtl.Control.MetaWorld.Shaping;

namespace Ntkmtl.Control.MetaWorld;

/// <summary>Lift the puck to a point in the air.</summary>
internal sealed class PickPlace(TaskSetup setup) : PuckTask(setup)
{
    protected override ActionOutcome Score(double grip)
    {
        double distance = Object.DistanceTo(Target);
        double grasp = Grasp(Both(Pad(LeftPadY - Object.Y), Pad(Object.Y - RightPadY)), grip);
        double reward = Both(grasp, InPlace) + (IsLifted(within: 0.02) ? 1 + (5 * InPlace) : 0);
        return new(distance < TargetRadius ? 10 : reward, distance <= 0.07);
    }

    // Here a pad must be on its own side of the puck. Meta-World's margin reads as if it used the pad's starting place, but
    // that array is a view of the live state. We keep what it computes.
    private static double Pad(double gap) => LongTail(gap, 0.015, 0.05, Math.Abs(Math.Abs(gap) - 0.05));
}
