using Ntkmtl.Control.MuJoCo;
using Ntkmtl.Training;
using static Ntkmtl.Control.MetaWorld.Shaping;

namespace Ntkmtl.Control.MetaWorld;

/// <summary>A task with an object that lies free on the table, and that the claws can grasp.</summary>
internal abstract class LooseObjectTask : SawyerTask
{
    private const int ArmJoints = 9;

    private readonly Element leftPad, rightPad;

    protected LooseObjectTask(TaskSetup setup, string? fixture = null)
        : base(setup, fixture)
    {
        (leftPad, rightPad) = (Simulation.Body("leftpad"), Simulation.Body("rightpad"));
        if (Simulation is not { Positions.Length: ArmJoints + 7, Velocities.Length: ArmJoints + 6 })
        {
            throw new InputException($"{setup.File}: expected the arm's {ArmJoints} joints, and then one free joint.");
        }
    }

    /// <summary>Where the object's body was put.</summary>
    protected Vector Placed { get; private set; }

    protected double LeftPadY => Simulation.Position(leftPad).Y;

    protected double RightPadY => Simulation.Position(rightPad).Y;

    /// <summary>Whether the object is a centimetre above its start, and the claws are near it and not shut.</summary>
    protected bool IsLifted(double within) => Tips.DistanceTo(Object) < within && Opening > 0 && Object.Z - 0.01 > Placed.Z;

    /// <summary>Draws two points that are at least a distance apart as seen from above.</summary>
    protected static (Vector First, Vector Second) Apart(double distance, Func<(Vector, Vector)> draw)
    {
        while (true)
        {
            var (first, second) = draw();
            if (first.DistanceTo(second, new Vector(1, 1, 0)) >= distance)
            {
                return (first, second);
            }
        }
    }

    /// <summary>Puts the object at rest at a place, turned as it was.</summary>
    protected void Place(Vector position)
    {
        Placed = position;
        position.CopyTo(Simulation.Positions[ArmJoints..]);
        Simulation.Velocities[ArmJoints..].Clear();
    }

    /// <summary>How well both pads lie between two distances from the object, along the axis on which the claws close.</summary>
    protected double Flanking(double near, double far)
    {
        double Pad(double y) => LongTail(Math.Abs(y - Object.Y), near, far, Math.Abs(Math.Abs(y - Placed.Y) - far));
        return Both(Pad(LeftPadY), Pad(RightPadY));
    }

    /// <summary>Half of this score is for having the claws around the object, and half for then closing them.</summary>
    protected double Grasp(double flanking, double grip)
    {
        const double Radius = 0.005;
        var across = new Vector(1, 0, 1);
        double centred = LongTail(Tips.DistanceTo(Object, across), Radius, TipsStart.DistanceTo(Placed, across) - Radius);
        double caging = Both(flanking, centred);
        return (caging + (caging > 0.97 ? Both(caging, Math.Max(grip, 0)) : 0)) / 2;
    }
}
