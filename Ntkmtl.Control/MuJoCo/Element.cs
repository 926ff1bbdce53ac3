namespace Ntkmtl.Control.MuJoCo;

/// <summary>The numbers are those of mjtObj.</summary>
internal enum ElementKind
{
    Body = 1,
    Joint = 3,
    Geom = 5,
    Site = 6,
}

/// <summary>A body, geom or site of a model.</summary>
internal readonly record struct Element(ElementKind Kind, int Id);

/// <summary>Where a joint's numbers start among the positions and among the velocities.</summary>
internal readonly record struct Joint(int Position, int Velocity);
