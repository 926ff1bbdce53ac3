using System.Text;
using Ntkmtl.Training;

namespace Ntkmtl.Control.MuJoCo;

/// <summary>
/// A MuJoCo model and its state, for one thread at a time. Its spans point into native memory: do not keep them. Any error or
/// warning of MuJoCo's becomes an <see cref="ArithmeticException"/>, after which only <see cref="Reset"/> makes it run again.
/// </summary>
internal sealed class Simulation : IDisposable
{
    private const int EqualityLength = 11;

    private readonly string file;
    private bool failed;

    /// <exception cref="InputException">The library or the model cannot be loaded.</exception>
    public Simulation(string file)
    {
        MuJoCoLibrary.Require();
        this.file = file;
        Model = Compile(file);
        try
        {
            Data = MakeData();
        }
        catch
        {
            Model.Dispose();
            throw;
        }
    }

    public ModelHandle Model { get; }

    public DataHandle Data { get; }

    public double Timestep => Model.Field<double>(ModelOffset.OptTimestep);

    public Span<double> Positions => Data.Array<double>(DataOffset.Qpos, Count(ModelOffset.Nq));

    public Span<double> Velocities => Data.Array<double>(DataOffset.Qvel, Count(ModelOffset.Nv));

    public Span<double> Controls => Data.Array<double>(DataOffset.Ctrl, Count(ModelOffset.Nu));

    public Span<Vector> MocapPositions => Data.Array<Vector>(DataOffset.MocapPos, Count(ModelOffset.Nmocap));

    public Span<double> MocapQuaternions => Data.Array<double>(DataOffset.MocapQuat, 4 * Count(ModelOffset.Nmocap));

    /// <summary>The parameters of the equality constraints, 11 for each.</summary>
    public Span<double> Equalities => Model.Array<double>(ModelOffset.EqData, EqualityLength * Count(ModelOffset.Neq));

    public Element Body(string name) => new(ElementKind.Body, Find(ElementKind.Body, name));

    public Element Geom(string name) => new(ElementKind.Geom, Find(ElementKind.Geom, name));

    public Element Site(string name) => new(ElementKind.Site, Find(ElementKind.Site, name));

    public Joint Joint(string name)
    {
        int Address(int offset) => Model.Array<int>(offset, Count(ModelOffset.Njnt))[Find(ElementKind.Joint, name)];
        return new Joint(Address(ModelOffset.JntQposadr), Address(ModelOffset.JntDofadr));
    }

    /// <summary>Where a part is in the world, as of the last <see cref="Forward"/>.</summary>
    public Vector Position(Element element)
    {
        var (count, positions, _) = FieldsOf(element.Kind);
        return Data.Array<Vector>(positions, Count(count))[element.Id];
    }

    /// <summary>Writes a part's rotation in the world as w, x, y, z. Only for a body is the sign continuous over time.</summary>
    public void Orientation(Element element, Span<double> quaternion)
    {
        var (count, _, matrices) = FieldsOf(element.Kind);
        if (element.Kind == ElementKind.Body)
        {
            Data.Array<double>(DataOffset.Xquat, 4 * Count(count)).Slice(4 * element.Id, 4).CopyTo(quaternion);
        }
        else
        {
            Native.MatrixToQuaternion(quaternion[..4], Data.Array<double>(matrices, 9 * Count(count)).Slice(9 * element.Id, 9));
        }
    }

    /// <summary>Fixes a body at another place in its parent. This changes the model, and so outlasts a reset.</summary>
    public void Mount(Element body, Vector position)
    {
        ArgumentOutOfRangeException.ThrowIfNotEqual((int)body.Kind, (int)ElementKind.Body);
        Model.Array<Vector>(ModelOffset.BodyPos, Count(ModelOffset.Nbody))[body.Id] = position;
    }

    /// <summary>Wipes the state, and returns to the model's own pose.</summary>
    public void Reset()
    {
        Native.ResetData(Model, Data);
        failed = false;
    }

    public void Step(int count)
    {
        for (int i = 0; i < count; i++)
        {
            Run(Native.Step);
        }
    }

    /// <summary>Brings all that follows from the state up to date. A step alone leaves it one step behind.</summary>
    public void Forward()
    {
        // Unlike mj_step, mj_forward checks nothing.
        Run(Native.CheckPositions);
        Run(Native.CheckVelocities);
        Run(Native.Forward);
        Run(Native.CheckAccelerations);
    }

    /// <summary>Copies all that the coming steps depend on, the solver's starting point included.</summary>
    public double[] Save() => [.. StateFields().SelectMany(each => Data.Array<double>(each.Offset, each.Length).ToArray())];

    /// <summary>Resets to a state from <see cref="Save"/>.</summary>
    public void Restore(ReadOnlySpan<double> state)
    {
        Reset();
        foreach (var (offset, length) in StateFields())
        {
            state[..length].CopyTo(Data.Array<double>(offset, length));
            state = state[length..];
        }
    }

    public void Dispose()
    {
        Data.Dispose();
        Model.Dispose();
    }

    private static ModelHandle Compile(string file)
    {
        // The compiler catches MuJoCo's errors by itself, and reports them in this buffer.
        Span<byte> error = new byte[2000];
        ModelHandle model = Native.LoadXml(file, 0, error, error.Length - 1);
        Native.FreeLastXml();
        string? complaint = MuJoCoLibrary.TakeComplaint();
        if (model.IsInvalid || complaint is not null)
        {
            model.Dispose();
            throw Unloadable(file, complaint ?? Encoding.UTF8.GetString(error[..error.IndexOf((byte)0)]));
        }

        return model;
    }

    private static InputException Unloadable(string file, string? cause) =>
        new($"{file}: MuJoCo cannot load this model ({PlainText.Of(cause)}).");

    private static (int Count, int Positions, int Matrices) FieldsOf(ElementKind kind) => kind switch
    {
        ElementKind.Body => (ModelOffset.Nbody, DataOffset.Xpos, DataOffset.Xmat),
        ElementKind.Geom => (ModelOffset.Ngeom, DataOffset.GeomXpos, DataOffset.GeomXmat),
        ElementKind.Site => (ModelOffset.Nsite, DataOffset.SiteXpos, DataOffset.SiteXmat),
        _ => throw new ArgumentOutOfRangeException(nameof(kind)),
    };

    private DataHandle MakeData()
    {
        // Each struct's first array starts its buffer. A build with another layout fails this before we follow any pointer.
        if (Model.Field<nint>(ModelOffset.Buffer) != Model.Field<nint>(ModelOffset.Qpos0)
            || Count(ModelOffset.Nbody) < 1 || Count(ModelOffset.Nq) < Count(ModelOffset.Nv) || !double.IsNormal(Timestep))
        {
            throw MuJoCoLibrary.UnknownLayout();
        }

        // When the handler returns from "Stack overflow", mj_stackAlloc hands out memory past the limit. So we allocate more
        // than a step can ever take (at most a few matrices of constraints, degrees of freedom or bodies) and keep the model's
        // limit for the report. Pages that are never touched cost nothing.
        int limit = Count(ModelOffset.Nstack);
        long side = 16L + Count(ModelOffset.Njmax) + Count(ModelOffset.Nq) + Count(ModelOffset.Nbody)
            + Count(ModelOffset.Nu) + Count(ModelOffset.Na);
        long room = Math.Max(limit, 8 * side * side);
        if (room > int.MaxValue)
        {
            throw Unloadable(file, "it is too large");
        }

        Model.Field<int>(ModelOffset.Nstack) = (int)room;
        DataHandle data = Native.MakeData(Model);
        if (data.IsInvalid)
        {
            throw Unloadable(file, MuJoCoLibrary.TakeComplaint());
        }

        if (data.Field<int>(DataOffset.Nstack) != room
            || data.Field<nint>(DataOffset.Buffer) != data.Field<nint>(DataOffset.Qpos))
        {
            data.Dispose();
            throw MuJoCoLibrary.UnknownLayout();
        }

        data.Field<int>(DataOffset.Nstack) = limit;
        return data;
    }

    private void Run(Action<ModelHandle, DataHandle> function)
    {
        // MuJoCo gives each kind of warning only once between resets, so a second failure would pass unseen.
        if (failed)
        {
            throw new InvalidOperationException("The simulation has failed, and needs a reset.");
        }

        function(Model, Data);
        if (MuJoCoLibrary.TakeComplaint() is { } complaint)
        {
            failed = true;
            throw new ArithmeticException($"MuJoCo reports: {complaint}");
        }
    }

    private (int Offset, int Length)[] StateFields() =>
    [
        (DataOffset.Qpos, Count(ModelOffset.Nq)),
        (DataOffset.Qvel, Count(ModelOffset.Nv)),
        (DataOffset.Act, Count(ModelOffset.Na)),
        (DataOffset.QaccWarmstart, Count(ModelOffset.Nv)),
        (DataOffset.Ctrl, Count(ModelOffset.Nu)),
        (DataOffset.MocapPos, 3 * Count(ModelOffset.Nmocap)),
        (DataOffset.MocapQuat, 4 * Count(ModelOffset.Nmocap)),
    ];

    private int Count(int offset) => Model.Field<int>(offset);

    private int Find(ElementKind kind, string name)
    {
        int id = Native.NameToId(Model, kind, name);
        if (id < 0)
        {
            throw new InputException($"{file}: the model has no {kind.ToString().ToLowerInvariant()} named '{name}'.");
        }

        return id;
    }
}
