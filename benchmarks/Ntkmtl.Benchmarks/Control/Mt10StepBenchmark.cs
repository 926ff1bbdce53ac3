using System.Diagnostics;
using Ntkmtl.Control.MetaWorld;
using Ntkmtl.Control.MuJoCo;
using Ntkmtl.Training;

namespace Ntkmtl.Benchmarks.Control;

/// <summary>Times whole MT10 episodes of random actions, beside the native calls alone on the same trajectories.</summary>
internal static class Mt10StepBenchmark
{
    private const int Episodes = 8;
    private const double Goal = 0.7;

    public static int Run(string assets)
    {
        Console.WriteLine($"{"actions/s",-22}{"C#",8}{"native",8}{"share",7}  (goal: {Goal * 100:F0}%)");
        bool met = true;
        foreach (SawyerTask task in Mt10.Load(assets).Cast<SawyerTask>())
        {
            using (task)
            {
                var times = Enumerable.Range(0, Episodes).Select(goal => Time(task, goal)).ToList();
                double actions = Episodes * task.EpisodeLength;
                double ours = actions / times.Sum(time => time.Ours), native = actions / times.Sum(time => time.Native);
                Console.WriteLine(FormattableString.Invariant(
                    $"{task.Name,-22}{ours,8:F0}{native,8:F0}{100 * ours / native,6:F0}%"));
                met &= ours >= Goal * native;
            }
        }

        return met ? 0 : 1;
    }

    private static (double Ours, double Native) Time(SawyerTask task, int goal)
    {
        var random = new RandomStream(0, Draw.Step, goal);
        float[][] actions = [.. Enumerable.Range(0, task.EpisodeLength * task.ActionSize)
            .Select(_ => (float)random.Between(-1, 1)).Chunk(task.ActionSize)];
        float[] observation = new float[task.ObservationSize];
        var path = new Vector[actions.Length];
        Simulation simulation = task.Simulation;

        // A goal's first reset lets the hand settle, once in a run. The timed one is like all later ones.
        task.Reset(goal, observation);
        long started = Stopwatch.GetTimestamp();
        task.Reset(goal, observation);
        for (int i = 0; i < actions.Length; i++)
        {
            task.Act(actions[i], observation);
            path[i] = simulation.MocapPositions[0];
        }

        double ours = Stopwatch.GetElapsedTime(started).TotalSeconds;
        task.Reset(goal, observation);
        started = Stopwatch.GetTimestamp();
        for (int i = 0; i < actions.Length; i++)
        {
            simulation.MocapPositions[0] = path[i];
            (simulation.Controls[0], simulation.Controls[1]) = (actions[i][3], -actions[i][3]);
            for (int step = 0; step < SawyerTask.StepsPerAction; step++)
            {
                Native.Step(simulation.Model, simulation.Data);
            }

            Native.Forward(simulation.Model, simulation.Data);
        }

        return (ours, Stopwatch.GetElapsedTime(started).TotalSeconds);
    }
}
