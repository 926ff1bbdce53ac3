using System.Diagnostics;

namespace Ntkmtl.Cli.Tests.Reports;

/// <summary>A test that is reported as skipped where Chromium is not on the PATH.</summary>
[AttributeUsage(AttributeTargets.Method)]
internal sealed class ChromiumFactAttribute : FactAttribute
{
    private static readonly string? Program = (
        from folder in (Environment.GetEnvironmentVariable("PATH") ?? "").Split(Path.PathSeparator)
        from name in new[] { "chromium", "chromium-browser", "google-chrome", "chrome.exe" }
        select Path.Combine(folder, name)).FirstOrDefault(File.Exists);

    public ChromiumFactAttribute() => Skip = Program is null ? "Needs chromium on the PATH." : null;

    /// <summary>The document of a local page, after it has loaded.</summary>
    public static async Task<string> Load(string page, string profile)
    {
        string[] arguments =
        [
            "--headless", "--disable-gpu", "--disable-quic", "--no-first-run", "--disable-background-networking",
            "--disable-component-update", "--disable-sync", "--host-resolver-rules=MAP * ~NOTFOUND",
            "--allow-file-access-from-files",
            $"--user-data-dir={profile}", .. Environment.IsPrivilegedProcess ? ["--no-sandbox"] : (string[])[],
            "--dump-dom", new Uri(page).AbsoluteUri,
        ];
        using var browser = Process.Start(
            new ProcessStartInfo(Program!, arguments) { RedirectStandardOutput = true, RedirectStandardError = true })!;
        using var deadline = new CancellationTokenSource(TimeSpan.FromMinutes(5));
        using CancellationTokenRegistration stop = deadline.Token.Register(() => browser.Kill(entireProcessTree: true));
        string[] streams = await Task.WhenAll(browser.StandardOutput.ReadToEndAsync(), browser.StandardError.ReadToEndAsync());
        await browser.WaitForExitAsync();
        Assert.True(browser.ExitCode == 0, streams[1]);
        return streams[0];
    }
}
