using System.Numerics;
using Ntkmtl.Training;

namespace Ntkmtl.Problems.Rooms;

internal enum Surface
{
    Floor,
    Wall,
    Ceiling,
    Cabinet,
    Ball,
}

/// <summary>What a ray meets: how far along it, which way the surface faces, and what it is.</summary>
internal readonly record struct Hit(float Distance, Vector3 Normal, Surface Surface, Vector3 Colour);

/// <summary>A random box-shaped room with cabinets and balls on its floor. Lengths are in metres, and y is up.</summary>
internal sealed class Room
{
    // Each kind of surface leans towards a colour, but the kinds overlap, so that shape matters too.
    private static readonly Vector3[] Tints =
        [new(0.8f, 0.5f, 0.3f), new(0.8f, 0.8f, 0.6f), new(1, 1, 1), new(0.3f, 0.5f, 0.8f), new(0.9f, 0.3f, 0.4f)];

    private readonly Vector3 size;
    private readonly Vector3[] shellColours;
    private readonly Thing[] things;

    public Room(RandomStream random)
    {
        float Between(double low, double high) => (float)random.Between(low, high);
        Vector3 Colour(Surface surface) =>
            Vector3.Lerp(Tints[(int)surface], new Vector3(Between(0.1, 1), Between(0.1, 1), Between(0.1, 1)), 0.45f);

        size = new Vector3(Between(3, 6), Between(2.4, 3), Between(4, 7));
        shellColours = [Colour(Surface.Floor), Colour(Surface.Wall), Colour(Surface.Ceiling)];
        Eye = new Vector3(size.X * Between(0.3, 0.7), Between(1.1, 1.6), size.Z - 0.2f);
        Lamp = size * new Vector3(Between(0.3, 0.7), 0.75f, Between(0.7, 0.95));
        Gaze = Quaternion.CreateFromYawPitchRoll(Between(-0.5, 0.5), Between(-0.25, 0.05), 0);
        things = new Thing[2 + random.Next(3)];
        for (int i = 0; i < things.Length; i++)
        {
            Surface surface = random.Next(2) == 0 ? Surface.Cabinet : Surface.Ball;
            Vector3 half = surface == Surface.Ball
                ? new(Between(0.35, 0.7))
                : new(Between(0.3, 0.7), Between(0.3, 0.9), Between(0.3, 0.6));
            var centre = new Vector3(Between(half.X, size.X - half.X), half.Y, Between(half.Z, size.Z - half.Z - 1.5));
            things[i] = new Thing(surface, centre, half, Colour(surface));
        }
    }

    public Vector3 Eye { get; }

    /// <summary>Turns the camera's frame, which looks along -z, into the room's.</summary>
    public Quaternion Gaze { get; }

    public Vector3 Lamp { get; }

    /// <summary>The first surface on the ray from the eye, with the distance in lengths of <paramref name="ray"/>.</summary>
    public Hit Cast(Vector3 ray)
    {
        Vector3 exits = Vector3.Max(-Eye / ray, (size - Eye) / ray);
        float distance = Smallest(exits);
        Vector3 normal = Facing(ray, exits, distance);
        Surface surface = normal.Y > 0 ? Surface.Floor : normal.Y < 0 ? Surface.Ceiling : Surface.Wall;
        var nearest = new Hit(distance, normal, surface, shellColours[(int)surface]);
        foreach (Thing thing in things)
        {
            nearest = thing.Cast(Eye, ray) is { Distance: > 0 } hit && hit.Distance < nearest.Distance ? hit : nearest;
        }

        return nearest;
    }

    private static float Smallest(Vector3 values) => Math.Min(values.X, Math.Min(values.Y, values.Z));

    /// <summary>The normal, against the ray, of the axis whose plane lies at this distance.</summary>
    private static Vector3 Facing(Vector3 ray, Vector3 planes, float distance)
    {
        Vector3 axis = planes.X == distance ? Vector3.UnitX : planes.Y == distance ? Vector3.UnitY : Vector3.UnitZ;
        return Vector3.Dot(axis, ray) > 0 ? -axis : axis;
    }

    private sealed record Thing(Surface Surface, Vector3 Centre, Vector3 Half, Vector3 Colour)
    {
        public Hit? Cast(Vector3 eye, Vector3 ray)
        {
            Vector3 offset = Centre - eye;
            if (Surface == Surface.Ball)
            {
                float closest = Vector3.Dot(offset, ray) / ray.LengthSquared();
                float inside = (Half.X * Half.X) - (offset - (closest * ray)).LengthSquared();
                float distance = closest - MathF.Sqrt(inside / ray.LengthSquared());
                return inside < 0 ? null : new Hit(distance, Vector3.Normalize((distance * ray) - offset), Surface, Colour);
            }

            Vector3 low = (offset - Half) / ray, high = (offset + Half) / ray, entries = Vector3.Min(low, high);
            float entry = -Smallest(-entries);
            return entry > Smallest(Vector3.Max(low, high)) ? null : new Hit(entry, Facing(ray, entries, entry), Surface, Colour);
        }
    }
}
