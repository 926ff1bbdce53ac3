using Ntkmtl.Numerics;

namespace Ntkmtl.Binding;

/// <summary>Finds the mistakes in a split that only show at run time.</summary>
internal static class SplitCheck
{
    public static void Verify(nn.Module model, IReadOnlyList<SplitMember> members)
    {
        using var scope = NewDisposeScope();
        (SplitMember Member, Parameter Parameter)[] labelled =
            [.. members.SelectMany(member => member.Parameters.Select(parameter => (member, parameter)))];
        var registered = new HashSet<Parameter>(model.parameters(), ReferenceEqualityComparer.Instance);
        foreach (var (member, parameter) in labelled)
        {
            if (parameter.IsInvalid)
            {
                throw new InvalidOperationException(
                    $"A parameter of '{member.Name}' has been disposed. Create the model outside the dispose scope of a step, " +
                    "and tie weights only after calling to().");
            }

            if (member.Side != Side.Outside && !registered.Contains(parameter))
            {
                throw new InvalidOperationException(
                    $"'{member.Name}' has parameters that {model.GetName()} has not registered, so no optimiser would train " +
                    "them. Assign and fill every member first, and end the constructor with RegisterComponents().");
            }
        }

        RejectTies(labelled);
        RejectUnlabelled(model, labelled.Select(entry => entry.Parameter));
        RejectHiddenParameters(model);
        if (!labelled.Any(entry => entry.Member.Side == Side.Trunk))
        {
            throw new InvalidOperationException(
                $"The trunk of {model.GetName()} has no parameters, so there is nothing to share.");
        }
    }

    private static void RejectTies((SplitMember Member, Parameter Parameter)[] labelled)
    {
        Dictionary<nint, SplitMember> owners = [];
        foreach (var (second, parameter) in labelled)
        {
            owners.TryAdd(parameter.Identity(), second);
            SplitMember first = owners[parameter.Identity()];

            // One member may be a part of several heads, since that is declared and no accident.
            bool sameOwner = first.Head == second.Head || first.Name == second.Name;
            if (first.Side != second.Side || !sameOwner)
            {
                throw new InvalidOperationException(
                    $"'{first.Name}' and '{second.Name}' share a parameter, but each parameter needs one owner. Give each its " +
                    "own, or move the layer that uses the shared one into the trunk.");
            }
        }
    }

    private static void RejectUnlabelled(nn.Module model, IEnumerable<Parameter> labelled)
    {
        var known = new HashSet<Parameter>(labelled, ReferenceEqualityComparer.Instance);
        foreach (var (name, parameter) in model.named_parameters())
        {
            if (parameter.requires_grad && !known.Contains(parameter))
            {
                throw new InvalidOperationException(
                    $"The parameter '{name}' of {model.GetName()} belongs to no labelled member, so it would never be trained. " +
                    "Label its member [SharedTrunk], [TaskHead], [HeadPart] or [OutsideSplit], and do not replace a member " +
                    "after RegisterComponents().");
            }
        }
    }

    /// <summary>A Sequential does not register its layers' members, and a list ignores later additions.</summary>
    private static void RejectHiddenParameters(nn.Module model)
    {
        foreach (var (name, module) in model.named_modules())
        {
            bool registeredNothing = !module.children().Any() && !module.parameters().Any();
            IEnumerable<object?> held = registeredNothing ? FieldValues(module) : [];
            var visible = new HashSet<Parameter>(module.parameters(), ReferenceEqualityComparer.Instance);
            if (held.Concat(SplitMember.ElementsOf(module))
                .SelectMany(component => new SplitMember(name, Side.Outside, component).Parameters)
                .Any(parameter => !parameter.IsInvalid && parameter.requires_grad && !visible.Contains(parameter)))
            {
                throw new InvalidOperationException(
                    $"'{name}' ({module.GetType().Name}) holds parameters that it has not registered, so no optimiser would " +
                    "train them. Fill it first, and end its constructor with RegisterComponents().");
            }
        }
    }

    private static IEnumerable<object?> FieldValues(nn.Module module) =>
        ObjectFields.Of(module).Select(field => field.GetValue(module));
}
