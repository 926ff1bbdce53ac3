using Ntkmtl.Control.MuJoCo;
using Ntkmtl.Models.Control;
using Ntkmtl.Training;
using static Ntkmtl.Control.MetaWorld.Shaping;

namespace Ntkmtl.Control.MetaWorld;

/// <summary>Press a button from above.</summary>
internal sealed class ButtonPressTopdown(TaskSetup setup) : SawyerTask(setup, fixture: "box")
{
    private readonly Element button = setup.Simulation.Body("button");
    private readonly Element released = setup.Simulation.Site("buttonStart"), pressed = setup.Simulation.Site("hole");

    protected override Vector HandStart => new(0, 0.4, 0.2);

    protected override Vector Object => Simulation.Position(button) + new Vector(0, 0, 0.193);

    protected override Layout DrawLayout(RandomStream random) =>
        new(Fixture: Between(random, new(-0.1, 0.8, 0.115), new(0.1, 0.9, 0.115)));

    protected override Vector Begin(Layout layout) => Simulation.Position(pressed);

    protected override void ObserveRotation(Span<double> quaternion) => Simulation.Orientation(button, quaternion);

    protected override ActionOutcome Score(double grip)
    {
        double height = Math.Abs(Object.Z - Target.Z), gap = Tips.DistanceTo(Object);
        double near = LongTail(gap, 0.01, TipsStart.DistanceTo(Object));
        double down = gap <= 0.03 ? LongTail(height, 0.005, Math.Abs(Simulation.Position(released).Z - Target.Z)) : 0;
        return new(5 * (Both(1 - Opening, near) + down), height <= 0.024);
    }
}
