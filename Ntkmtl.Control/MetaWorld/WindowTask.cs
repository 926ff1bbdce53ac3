using Ntkmtl.Control.MuJoCo;
using Ntkmtl.Models.Control;
using static Ntkmtl.Control.MetaWorld.Shaping;

namespace Ntkmtl.Control.MetaWorld;

/// <summary>A task with a window whose sash slides along x.</summary>
internal abstract class WindowTask(TaskSetup setup, string handleSite) : SawyerTask(setup, fixture: "window")
{
    protected const double Travel = 0.2, HandleRadius = 0.02;

    private const double TargetRadius = 0.05;

    private readonly Element handle = setup.Simulation.Site(handleSite);

    protected Joint Sash { get; } = setup.Simulation.Joint("window_slide");

    protected override Vector HandStart => new(0, 0.4, 0.2);

    protected override Vector Object => Simulation.Position(handle);

    protected double HandleMargin => Math.Abs(TipsStart.DistanceTo(ObjectStart) - HandleRadius);

    /// <summary>Joins the score for being near the handle with that for the share of the way that the sash has come.</summary>
    protected ActionOutcome Score(double near, double way)
    {
        double distance = Math.Abs(Object.X - Target.X);
        return new(10 * Both(near, LongTail(distance, TargetRadius, Math.Abs(way - TargetRadius))), distance <= TargetRadius);
    }
}
