using Ntkmtl.Control.MuJoCo;
using Ntkmtl.Models.Control;
using Ntkmtl.Training;
using static Ntkmtl.Control.MetaWorld.Shaping;

namespace Ntkmtl.Control.MetaWorld;

/// <summary>Push an open drawer shut.</summary>
internal sealed class DrawerClose(TaskSetup setup) : SawyerTask(setup, fixture: "drawer")
{
    private const double TargetRadius = 0.05, HandleRadius = 0.005;

    private readonly Element drawer = setup.Simulation.Body("drawer_link");
    private readonly Joint slide = setup.Simulation.Joint("goal_slidey");

    protected override Vector Object => Simulation.Position(drawer) + new Vector(0, -0.16, 0.05);

    protected override Layout DrawLayout(RandomStream random) => new(Fixture: new(random.Between(-0.1, 0.1), 0.9, 0));

    protected override Vector Begin(Layout layout)
    {
        SetJoint(slide, -0.15);
        return layout.Fixture + new Vector(0, -0.16, 0.09);
    }

    protected override ActionOutcome Score(double grip)
    {
        double distance = Object.DistanceTo(Target);
        if (distance <= TargetRadius + 0.015)
        {
            return new(10, Success: true);
        }

        double shut = LongTail(distance, TargetRadius, Math.Abs(ObjectStart.DistanceTo(Target) - TargetRadius));
        double near = Gaussian(Tips.DistanceTo(Object), HandleRadius, Math.Abs(TipsStart.DistanceTo(ObjectStart) - HandleRadius));
        return new(10 * Both(Both(near, Math.Max(grip, 0)), shut), Success: false);
    }
}
