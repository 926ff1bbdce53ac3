using Ntkmtl.Control.MuJoCo;
using Ntkmtl.Models.Control;
using Ntkmtl.Training;
using static Ntkmtl.Control.MetaWorld.Shaping;

namespace Ntkmtl.Control.MetaWorld;

/// <summary>Pull a drawer out.</summary>
internal sealed class DrawerOpen(TaskSetup setup) : SawyerTask(setup, fixture: "drawer")
{
    private const double Travel = 0.2;

    private readonly Element drawer = setup.Simulation.Body("drawer_link");

    protected override Vector Object => Simulation.Position(drawer) + new Vector(0, -0.16, 0);

    protected override Layout DrawLayout(RandomStream random) => new(Fixture: new(random.Between(-0.1, 0.1), 0.9, 0));

    protected override Vector Begin(Layout layout) => layout.Fixture + new Vector(0, -0.16 - Travel, 0.09);

    protected override void ObserveRotation(Span<double> quaternion) => Simulation.Orientation(drawer, quaternion);

    protected override ActionOutcome Score(double grip)
    {
        // Height counts for less, so that the hand first gets above the handle and then drops behind it.
        var weights = new Vector(3, 3, 1);
        double distance = Object.DistanceTo(Target);
        double margin = TipsStart.DistanceTo(Target + new Vector(0, Travel, 0), weights);
        double hooked = LongTail(Hand.DistanceTo(Object, weights), 0.01, margin);
        return new(5 * (hooked + LongTail(distance, 0.02, Travel)), distance <= 0.03);
    }
}
