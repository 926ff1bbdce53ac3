using Ntkmtl.Control.MuJoCo;
using Ntkmtl.Models.Control;

namespace Ntkmtl.Control.MetaWorld;

/// <summary>Move the puck to a point on the table.</summary>
internal sealed class Push(TaskSetup setup) : PuckTask(setup)
{
    protected override Vector Begin(Layout layout)
    {
        double resting = Object.Z;
        Place(layout.Object with { Z = resting });
        return layout.Target with { Z = resting };
    }

    protected override ActionOutcome Score(double grip)
    {
        double distance = Object.DistanceTo(Target);
        double grasp = Grasp(Flanking(0.015, 0.05), grip);
        bool atPuck = Tips.DistanceTo(Object) < 0.02 && Opening > 0;
        double reward = distance < TargetRadius ? 10 : atPuck ? 1 + (4 * grasp) + (5 * InPlace) : 2 * grasp;
        return new(reward, distance <= TargetRadius);
    }
}
