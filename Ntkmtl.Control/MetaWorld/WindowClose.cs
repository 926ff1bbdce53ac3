using Ntkmtl.Control.MuJoCo;
using Ntkmtl.Models.Control;
using Ntkmtl.Training;
using static Ntkmtl.Control.MetaWorld.Shaping;

namespace Ntkmtl.Control.MetaWorld;

/// <summary>Slide an open window shut.</summary>
internal sealed class WindowClose(TaskSetup setup) : WindowTask(setup, "handleCloseStart")
{
    protected override Layout DrawLayout(RandomStream random) => new(Fixture: new(0, random.Between(0.75, 0.9), 0.2));

    protected override Vector Begin(Layout layout)
    {
        SetJoint(Sash, Travel);
        return layout.Fixture;
    }

    protected override ActionOutcome Score(double grip) =>
        Score(Gaussian(Tips.DistanceTo(Object), HandleRadius, HandleMargin), Math.Abs(ObjectStart.X - Target.X));
}
