namespace Ntkmtl.Declarations;

/// <summary>Finds names that would stand for two things in generated code or in reports.</summary>
internal static class NameClashes
{
    public static IEnumerable<Mistake> In(ModelDeclaration model) => GeneratedNames.Obstacles(model)
        .Select(member => new Mistake(MistakeKind.NameClash, member, $"the generated member '{member.Name}'"))
        .Concat(AmongTasks(model))
        .Concat(model.Tasks.SelectMany(task => AmongTensors(model, task)));

    private static IEnumerable<Mistake> AmongTasks(ModelDeclaration model)
    {
        foreach (TaskDeclaration task in model.Tasks)
        {
            bool isExplained = model.Mistakes.Any(mistake => SymbolFacts.Same(mistake.Symbol, task.Member.Symbol) &&
                mistake.Kind is MistakeKind.UnnamedLoss or MistakeKind.ConflictingLabels);
            TaskDeclaration? twin = model.Tasks.TakeWhile(earlier => !ReferenceEquals(earlier, task))
                .FirstOrDefault(earlier => ShareAName(earlier, task));
            if (twin is not null && !isExplained)
            {
                string kind = twin is HeadDeclaration ? "head" : "objective";
                yield return new(MistakeKind.NameClash, task.Member.Symbol,
                    $"the {kind} '{twin.Member.Symbol.Name}', which has the same task name");
            }
            else if (task is HeadDeclaration head && GeneratedNames.IsTakenInRecords(head.Property))
            {
                yield return new(MistakeKind.NameClash, task.Member.Symbol, $"'{head.Property}' of the generated records");
            }
        }
    }

    private static bool ShareAName(TaskDeclaration first, TaskDeclaration second)
    {
        bool areOverloads = first.Member.Symbol.Name == second.Member.Symbol.Name &&
            !SymbolFacts.Same(first.Member.Symbol, second.Member.Symbol);
        bool shareProperty = first is HeadDeclaration one && second is HeadDeclaration other && one.Property == other.Property;
        return areOverloads || shareProperty || first.TaskName == second.TaskName;
    }

    /// <summary>A name that several tasks ask for is one tensor, and may be the target of another head.</summary>
    private static IEnumerable<Mistake> AmongTensors(ModelDeclaration model, TaskDeclaration task)
    {
        foreach (NamedTensor tensor in task.NamedTensors)
        {
            string name = tensor.Property;
            HeadDeclaration? head = model.Heads.FirstOrDefault(each => !each.IsOutputOnly && each.Property == name);
            NamedTensor? first = task.Arguments.Contains(tensor) ? task.Arguments.First(each => each.Property == name) : null;
            string? other = name switch
            {
                _ when GeneratedNames.IsTakenInRecords(name) => $"'{name}' of the generated records",
                _ when ReferenceEquals(head, task) => $"'Targets.{name}', which is this head's own target",
                _ when head is { HasElements: true } => $"'Targets.{name}', which holds a target for each element of a head",
                _ when first is not null && first != tensor => $"'{first.Source.Name}', which is 'Targets.{name}' too",
                _ => null,
            };
            if (other is not null)
            {
                yield return new(MistakeKind.NameClash, tensor.Source, other);
            }
        }
    }
}
