using Ntkmtl.Control.MuJoCo;
using Ntkmtl.Training;

namespace Ntkmtl.Control.Tests.MetaWorld;

public sealed class SimulationTests : ToolTest
{
    [MuJoCoFact(needsModels: false)]
    public void Every_field_shows_what_the_model_says()
    {
        using Simulation simulation = Load();
        simulation.Forward();

        Assert.Equal(0.004, simulation.Timestep);
        Assert.Equal([0, 0, 1, 1, 0, 0, 0, 0, 0], simulation.Positions.ToArray());
        Assert.Equal((8, 1), (simulation.Velocities.Length, simulation.Controls.Length));
        Assert.Equal([new Vector(4, 5, 6)], simulation.MocapPositions.ToArray());
        Assert.Equal([0, 0, 1, 0], simulation.MocapQuaternions.ToArray());
        Assert.Equal([0, 3, 0, 0, 0, 0, 0, 0, 0, 0], simulation.Equalities[..10].ToArray());
        Assert.Equal(new Joint(7, 6), simulation.Joint("rail"));
        Assert.Equal(new Vector(2, 0, 1), simulation.Position(simulation.Body("cart")));
        Assert.Equal(new Vector(2, 0, 1.5), simulation.Position(simulation.Geom("load")));
        Assert.Equal(new Vector(2, -0.25, 1), simulation.Position(simulation.Site("mark")));
        Assert.Equal([0, 0, 0, 1], Orientation(simulation.Body("cart")));
        Assert.Equal([0, 0, 1, 0], Orientation(simulation.Geom("load")));
        Assert.Equal([0, 1, 0, 0], Orientation(simulation.Site("mark")));

        simulation.Mount(simulation.Body("cart"), new Vector(3, 0, 1));
        simulation.Reset();
        simulation.Forward();
        Assert.Equal(new Vector(3, 0, 1.5), simulation.Position(simulation.Geom("load")));

        double[] Orientation(Element part)
        {
            double[] quaternion = new double[4];
            simulation.Orientation(part, quaternion);
            return [.. quaternion.Select(Math.Abs)];
        }
    }

    [MuJoCoFact(needsModels: false)]
    public void A_box_falls_as_semi_implicit_Euler_says()
    {
        using Simulation simulation = Load();
        simulation.Step(50);
        simulation.Forward();

        Assert.Equal(-9.81 * 0.2, simulation.Velocities[2], 1e-12);
        Assert.Equal(1 - (9.81 * 0.004 * 0.004 * 50 * 51 / 2), simulation.Position(simulation.Body("box")).Z, 1e-12);
    }

    [MuJoCoFact(needsModels: false)]
    public void A_restored_state_goes_on_exactly_as_the_saved_one_did()
    {
        using Simulation simulation = Load();
        simulation.Controls[0] = 0.5;
        simulation.Step(115);
        double[] saved = simulation.Save();
        simulation.Step(50);
        double[] expected = simulation.Save();

        simulation.Restore(saved);
        simulation.Step(50);

        Assert.NotEqual(saved, expected);
        Assert.Equal(expected, simulation.Save());
    }

    // The first is an error, on which MuJoCo would exit. All three strike as the box lands.
    [MuJoCoTheory(needsModels: false)]
    [InlineData("nstack='400'", "Stack overflow")]
    [InlineData("nconmax='2'", "contact buffer is full")]
    [InlineData("njmax='5'", "constraint buffer is full")]
    public void Running_out_of_room_is_an_exception_each_time(string size, string cause)
    {
        using Simulation simulation = Load(size);
        AssertFailsAndRecovers(simulation, cause, () => simulation.Step(200));
    }

    [MuJoCoTheory(needsModels: false)]
    [InlineData("QPOS", double.NaN)]
    [InlineData("QVEL", double.PositiveInfinity)]
    [InlineData("CTRL", double.NaN)]
    [InlineData("QACC", 9e9)]
    public void A_bad_state_is_an_exception_and_not_a_silent_reset(string cause, double value)
    {
        using Simulation simulation = Load();
        foreach (Action advance in (Action[])[() => simulation.Step(1), simulation.Forward])
        {
            AssertFailsAndRecovers(simulation, cause, () =>
            {
                Span<double> numbers =
                    cause == "QPOS" ? simulation.Positions : cause == "QVEL" ? simulation.Velocities : simulation.Controls;
                numbers[0] = value;
                advance();
            });
        }
    }

    [MuJoCoFact(needsModels: false)]
    public void Misuse_is_an_exception_and_never_touches_foreign_memory()
    {
        Simulation simulation = Load();
        Assert.Contains("no site named 'box'", Assert.Throws<InputException>(() => simulation.Site("box")).Message);
        Assert.Throws<IndexOutOfRangeException>(() => simulation.Position(new Element(ElementKind.Site, 1)));
        Assert.Throws<ArgumentOutOfRangeException>(() => simulation.Orientation(simulation.Site("mark"), new double[3]));
        Assert.Throws<ArgumentOutOfRangeException>(() => simulation.Mount(simulation.Site("mark"), default));

        simulation.Dispose();
        simulation.Dispose();
        Assert.Throws<ObjectDisposedException>(() => simulation.Step(1));
        Assert.Throws<ObjectDisposedException>(() => simulation.Positions.Length);
    }

    [MuJoCoTheory(needsModels: false)]
    [InlineData("colour='red'", "colour")]
    [InlineData("nstack='1'", "Stack overflow")]
    public void A_model_that_does_not_compile_is_named_with_the_cause(string size, string cause)
    {
        string message = Assert.Throws<InputException>(() => Load(size)).Message;
        Assert.All([PathOf("modèle.xml"), cause], word => Assert.Contains(word, message));
        Assert.DoesNotContain('\n', message);
    }

    [Fact]
    public void A_missing_or_wrong_library_says_what_to_install()
    {
        string runtime = Path.GetDirectoryName(typeof(object).Assembly.Location)!;
        string other = Directory.GetFiles(runtime, "*IO.Compression.Native.*")[0];
        (Action Load, string Cause)[] cases =
        [
            (() => MuJoCoLibrary.Open(PathOf("absent.so")), "cannot load"),
            (() => MuJoCoLibrary.Open(Houses), "cannot load"),
            (() => MuJoCoLibrary.Open(other), "is not MuJoCo"),
            (() => MuJoCoLibrary.CheckVersion("newer.so", 330), "330"),
        ];
        Assert.All(cases, each =>
        {
            string message = Assert.Throws<InputException>(each.Load).Message;
            Assert.All([each.Cause, "apt install libmujoco2.2.2", "NTKMTL_MUJOCO"], word => Assert.Contains(word, message));
        });
    }

    private static void AssertFailsAndRecovers(Simulation simulation, string cause, Action fail)
    {
        simulation.Reset();
        simulation.Step(10);
        double[] healthy = simulation.Save();
        for (int round = 0; round < 2; round++)
        {
            Assert.Contains(cause, Assert.Throws<ArithmeticException>(fail).Message);
            Assert.Throws<InvalidOperationException>(() => simulation.Step(1));
            simulation.Reset();
            simulation.Step(10);
            Assert.Equal(healthy, simulation.Save());
        }

        Assert.False(File.Exists("MUJOCO_LOG.TXT"));
    }

    private Simulation Load(string size = "") => new(Write("modèle.xml", [$"""
        <mujoco>
          <option timestep="0.004"/>
          <size {size}/>
          <worldbody>
            <geom type="plane" size="1 1 1"/>
            <body name="box" pos="0 0 1"><freejoint/><geom type="box" size=".1 .1 .1" condim="6"/></body>
            <body name="cart" pos="2 0 1" quat="0 0 0 1">
              <joint name="rail" type="slide" axis="1 0 0"/>
              <geom name="load" size=".1" pos="0 0 .5" quat="0 1 0 0"/>
              <site name="mark" pos="0 .25 0" quat="0 0 1 0"/>
            </body>
            <body pos="-2 0 1"><joint name="follower" type="slide" axis="1 0 0"/><geom size=".1"/></body>
            <body mocap="true" pos="4 5 6" quat="0 0 1 0"/>
          </worldbody>
          <equality><joint joint1="follower" joint2="rail" polycoef="0 3 0 0 0"/></equality>
          <actuator><motor joint="rail" gear="1000"/></actuator>
        </mujoco>
        """]));
}
