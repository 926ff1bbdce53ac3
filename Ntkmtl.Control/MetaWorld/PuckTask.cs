using Ntkmtl.Control.MuJoCo;
using Ntkmtl.Training;
using static Ntkmtl.Control.MetaWorld.Shaping;

namespace Ntkmtl.Control.MetaWorld;

/// <summary>A task with a puck near the arm and a target further out.</summary>
internal abstract class PuckTask(TaskSetup setup) : LooseObjectTask(setup)
{
    protected const double TargetRadius = 0.05;

    private readonly Element puck = setup.Simulation.Body("obj"), shape = setup.Simulation.Geom("objGeom");

    protected override Vector Object => Simulation.Position(puck);

    /// <summary>How near the puck has come to the target.</summary>
    protected double InPlace => LongTail(Object.DistanceTo(Target), TargetRadius, Placed.DistanceTo(Target));

    protected override Layout DrawLayout(RandomStream random)
    {
        var (start, target) = Apart(0.15, () => (
            Between(random, new(-0.1, 0.6, 0.02), new(0.1, 0.7, 0.02)),
            Between(random, new(-0.1, 0.8, 0.05), new(0.1, 0.9, 0.3))));
        return new Layout(Object: start, Target: target);
    }

    protected override Vector Begin(Layout layout)
    {
        Place(layout.Object);
        return layout.Target;
    }

    protected override void ObserveRotation(Span<double> quaternion) => ObserveScalarLast(shape, quaternion);
}
