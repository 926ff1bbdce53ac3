using Ntkmtl.Control.MuJoCo;
using Ntkmtl.Models.Control;
using Ntkmtl.Training;
using static Ntkmtl.Control.MetaWorld.Shaping;

namespace Ntkmtl.Control.MetaWorld;

/// <summary>Slide a window open.</summary>
internal sealed class WindowOpen(TaskSetup setup) : WindowTask(setup, "handleOpenStart")
{
    protected override Layout DrawLayout(RandomStream random) =>
        new(Fixture: Between(random, new(-0.1, 0.7, 0.16), new(0.1, 0.9, 0.16)));

    protected override Vector Begin(Layout layout)
    {
        SetJoint(Sash, 0);
        return layout.Fixture + new Vector(Travel, 0, 0);
    }

    protected override ActionOutcome Score(double grip) =>
        Score(LongTail(Tips.DistanceTo(Object), HandleRadius, HandleMargin), Travel);
}
