using Ntkmtl.Control.MuJoCo;
using Ntkmtl.Models.Control;
using Ntkmtl.Training;
using static Ntkmtl.Control.MetaWorld.Shaping;

namespace Ntkmtl.Control.MetaWorld;

/// <summary>Pick up a peg, and put its head into a hole in the side of a box.</summary>
internal sealed class PegInsertSide(TaskSetup setup) : LooseObjectTask(setup, fixture: "box")
{
    private const double TargetRadius = 0.07;

    // Missing the hole counts for more than not being deep enough in it.
    private static readonly Vector Weights = new(1, 2, 2);

    private readonly Element shaft = setup.Simulation.Site("pegGrasp"), head = setup.Simulation.Site("pegHead");
    private readonly (Element Worst, Element Best) belowHole = Zone(setup.Simulation, 1), aboveHole = Zone(setup.Simulation, 2);
    private double margin;

    protected override Vector Object => Simulation.Position(shaft);

    protected override Layout DrawLayout(RandomStream random)
    {
        var (peg, box) = Apart(0.1, () => (
            Between(random, new(0, 0.5, 0.02), new(0.2, 0.7, 0.02)),
            Between(random, new(-0.35, 0.4, -0.001), new(-0.25, 0.7, 0.001))));
        return new Layout(peg, box, box + new Vector(0.03, 0, 0.13));
    }

    protected override Vector Begin(Layout layout)
    {
        // As in Meta-World, this is measured before the peg moves to its start.
        margin = Simulation.Position(head).DistanceTo(layout.Target, Weights);
        Place(layout.Object);
        return layout.Target;
    }

    protected override void ObserveRotation(Span<double> quaternion) => ObserveScalarLast(shaft, quaternion);

    protected override ActionOutcome Score(double grip)
    {
        double distance = Simulation.Position(head).DistanceTo(Target, Weights);
        if (distance <= TargetRadius)
        {
            return new(10, Success: true);
        }

        double inPlace = Both(LongTail(distance, TargetRadius, margin), Both(HeadClearOf(belowHole), HeadClearOf(aboveHole)));
        double reward = IsLifted(within: 0.08) ? 1 + (6 * inPlace) : Both(Grasp(Flanking(0.0075, 0.03), grip), inPlace);
        return new(reward, Success: false);
    }

    private static (Element, Element) Zone(Simulation simulation, int number) => (
        simulation.Site($"bottom_right_corner_collision_box_{number}"),
        simulation.Site($"top_left_corner_collision_box_{number}"));

    private double HeadClearOf((Element Worst, Element Best) zone) =>
        ClearOf(Simulation.Position(head), Simulation.Position(zone.Worst), Simulation.Position(zone.Best));
}
