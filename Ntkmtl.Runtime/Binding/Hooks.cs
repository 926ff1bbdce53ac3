using System.Runtime.CompilerServices;

namespace Ntkmtl.Binding;

/// <summary>Tells whether a module has forward hooks, which TorchSharp keeps in protected fields.</summary>
internal static class Hooks
{
    private static bool fieldsMoved;

    public static bool AnyOn<TPre, TPost>(nn.HookableModule<TPre, TPost> module)
    {
        try
        {
            return fieldsMoved || Fields<TPre, TPost>.Count(module) > 0;
        }
        catch (MissingFieldException)
        {
            // With a TorchSharp that renamed them, assuming hooks costs speed and nothing else.
            fieldsMoved = true;
            return true;
        }
    }

    private static class Fields<TPreHook, TPostHook>
    {
        public static int Count(nn.HookableModule<TPreHook, TPostHook> module) =>
            Pre(module).Count + Post(module).Count + ModulePre(module).Count + ModulePost(module).Count;

        [UnsafeAccessor(UnsafeAccessorKind.Field, Name = "pre_hooks")]
        private static extern ref Dictionary<string, TPreHook> Pre(nn.HookableModule<TPreHook, TPostHook> module);

        [UnsafeAccessor(UnsafeAccessorKind.Field, Name = "post_hooks")]
        private static extern ref Dictionary<string, TPostHook> Post(nn.HookableModule<TPreHook, TPostHook> module);

        [UnsafeAccessor(UnsafeAccessorKind.Field, Name = "module_pre_hooks")]
        private static extern ref Dictionary<string, Action<nn.Module>> ModulePre(nn.HookableModule<TPreHook, TPostHook> module);

        [UnsafeAccessor(UnsafeAccessorKind.Field, Name = "module_post_hooks")]
        private static extern ref Dictionary<string, Action<nn.Module>> ModulePost(nn.HookableModule<TPreHook, TPostHook> module);
    }
}
