using Ntkmtl.Control.MuJoCo;
using Ntkmtl.Models.Control;
using Ntkmtl.Training;
using static Ntkmtl.Control.MetaWorld.Shaping;

namespace Ntkmtl.Control.MetaWorld;

/// <summary>Pull a door open by its handle.</summary>
internal sealed class DoorOpen(TaskSetup setup) : SawyerTask(setup, fixture: "door")
{
    private readonly Element handle = setup.Simulation.Geom("handle");
    private readonly Joint hinge = setup.Simulation.Joint("doorjoint");

    protected override Vector Object => Simulation.Position(handle);

    protected override Layout DrawLayout(RandomStream random) =>
        new(Fixture: Between(random, new(0, 0.85, 0.15), new(0.1, 0.95, 0.15)));

    protected override Vector Begin(Layout layout)
    {
        SetJoint(hinge, 0);
        return layout.Fixture + new Vector(-0.3, -0.45, 0);
    }

    protected override void ObserveRotation(Span<double> quaternion) => ObserveScalarLast(handle, quaternion);

    protected override ActionOutcome Score(double grip)
    {
        if (Math.Abs(Object.X - Target.X) <= 0.08)
        {
            return new(10, Success: true);
        }

        double angle = -Simulation.Positions[hinge.Position];
        double ajar = angle > double.DegreesToRadians(2) ? 1 : 0;
        double wide = LongTail(double.DegreesToRadians(120) - angle, 0, 0.5, double.DegreesToRadians(60));
        double behindHandle = LongTail(Hand.DistanceTo(Object + new Vector(0, 0.03, -0.01)), 0.06, 0.5);
        double ready = Both(Both(AboveFunnel(), behindHandle), (grip + 1) / 2);
        return new((2 * ready) + (1.6 * ajar) + (6.4 * wide), Success: false);
    }

    // The hand should come down on the handle from above, inside a funnel around it.
    private double AboveFunnel()
    {
        double outside = Hand.DistanceTo(Object - new Vector(0.05, 0, 0), new Vector(1, 1, 0)) - 0.12;
        double height = outside > 0 ? 0.4 + (0.04 * Math.Log(outside)) : 0;
        return LongTail(height - Hand.Z, 0.01, height / 2);
    }
}
