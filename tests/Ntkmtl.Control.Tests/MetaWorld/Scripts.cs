using Ntkmtl.Control.MuJoCo;

namespace Ntkmtl.Control.Tests.MetaWorld;

/// <summary>What a script reads from an observation.</summary>
internal readonly record struct View(Vector Hand, Vector Object, Vector Target)
{
    public static View Of(float[] seen) =>
        new(new(seen[0], seen[1], seen[2]), new(seen[4], seen[5], seen[6]), new(seen[36], seen[37], seen[38]));
}

/// <summary>Steers the hand to a point until it is within a distance of it, and for at least a number of actions.</summary>
internal sealed record Leg(Func<View, Vector> Point, float Grip, double Within = 0.015, int Actions = 0);

/// <summary>A controller for each task: a few legs, of which the last goes on to the end. They see only observations.</summary>
internal static class Scripts
{
    private const float Open = -1, Shut = 1;
    private const double Gain = 25;

    public static Func<float[], float[]> Start(string task)
    {
        Leg[] legs = Legs(task);
        int current = 0, actions = 0;
        return observation =>
        {
            var view = View.Of(observation);
            Leg leg = legs[current];
            Vector way = leg.Point(view) - view.Hand;
            if (++actions >= leg.Actions && way.Length < leg.Within && current + 1 < legs.Length)
            {
                (current, actions) = (current + 1, 0);
            }

            way *= Math.Min(Gain, 1 / way.Length);
            return [(float)way.X, (float)way.Y, (float)way.Z, leg.Grip];
        };
    }

    // The fingertips are 4.5 cm below the hand.
    private static Leg[] Legs(string task) => task switch
    {
        "reach" => [To(0, 0, 0.045, Open)],
        "push" or "pick-place" => [.. PickUp(0.035), Carry(0, 0, 0)],
        "door-open" => [By(0, 0.03, 0.15, Shut), By(0, 0.03, 0.01, Shut, 0.03), By(-0.08, -0.03, 0.01, Shut)],
        "drawer-open" => [By(0, 0.015, 0.15, Open), By(0, 0.015, 0, Open, 0.02), By(0, -0.04, 0, Open)],
        "drawer-close" => [By(0, -0.02, 0.15, Shut), By(0, -0.07, 0.1, Shut), By(0, -0.07, 0, Shut), To(0, 0, 0.05, Shut)],
        "button-press-topdown" => [By(0, -0.15, 0.12, Shut, 0.05), By(0, 0, 0.1, Shut), By(0, 0, 0, Shut)],
        "peg-insert-side" => [.. PickUp(0.025), Carry(0.28, 0, 0.01, 0.01), Carry(0.13, 0, 0.01)],
        "window-open" => [By(-0.03, -0.01, 0.04, Shut), By(0.03, -0.01, 0.04, Shut)],
        "window-close" => [By(0.04, -0.1, 0.03, Shut, 0.03), By(0.04, -0.02, 0.03, Shut), By(-0.06, -0.02, 0.03, Shut)],
        _ => throw new ArgumentOutOfRangeException(nameof(task)),
    };

    // A point beside the target.
    private static Leg To(double x, double y, double z, float grip) => new(view => view.Target + new Vector(x, y, z), grip);

    // A point beside the object.
    private static Leg By(double x, double y, double z, float grip, double within = 0.015) =>
        new(view => view.Object + new Vector(x, y, z), grip, within);

    private static Leg[] PickUp(double height) =>
        [By(0, 0, 0.12, Open), By(0, 0, height, Open), By(0, 0, height, Shut, 0.03) with { Actions = 20 }];

    // Brings the held object, not the hand, to a point beside the target.
    private static Leg Carry(double x, double y, double z, double within = 0.015) =>
        new(view => view.Hand + (view.Target + new Vector(x, y, z) - view.Object), Shut, within);
}
