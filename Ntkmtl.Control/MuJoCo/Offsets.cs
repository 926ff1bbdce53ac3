namespace Ntkmtl.Control.MuJoCo;

/// <summary>offsetof(mjModel, field) in a 64-bit MuJoCo 2.2.2.</summary>
internal static class ModelOffset
{
    public const int Nq = 0;
    public const int Nv = 4;
    public const int Nu = 8;
    public const int Na = 12;
    public const int Nbody = 16;
    public const int Njnt = 20;
    public const int Ngeom = 24;
    public const int Nsite = 28;
    public const int Neq = 112;
    public const int Nmocap = 156;
    public const int Njmax = 208;
    public const int Nstack = 216;
    public const int OptTimestep = 232;
    public const int Buffer = 1088;
    public const int Qpos0 = 1096;
    public const int BodyPos = 1208;
    public const int JntQposadr = 1288;
    public const int JntDofadr = 1296;
    public const int EqData = 2504;
}

/// <summary>offsetof(mjData, field) in a 64-bit MuJoCo 2.2.2.</summary>
internal static class DataOffset
{
    public const int Nstack = 0;
    public const int Buffer = 40360;
    public const int Qpos = 40376;
    public const int Qvel = 40384;
    public const int Act = 40392;
    public const int QaccWarmstart = 40400;
    public const int Ctrl = 40408;
    public const int MocapPos = 40432;
    public const int MocapQuat = 40440;
    public const int Xpos = 40480;
    public const int Xquat = 40488;
    public const int Xmat = 40496;
    public const int GeomXpos = 40536;
    public const int GeomXmat = 40544;
    public const int SiteXpos = 40552;
    public const int SiteXmat = 40560;
}
