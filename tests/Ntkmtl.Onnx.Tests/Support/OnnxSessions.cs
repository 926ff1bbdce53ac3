using Microsoft.ML.OnnxRuntime;

namespace Ntkmtl.Testing;

internal static class OnnxSessions
{
    /// <summary>Opens a file on one thread, with the optimisations that a user gets by default.</summary>
    public static InferenceSession Open(string path)
    {
        OrtEnv.Instance().DisableTelemetryEvents();
        using var options = new SessionOptions { IntraOpNumThreads = 1 };
        return new InferenceSession(path, options);
    }
}
