namespace Ntkmtl.Tables;

/// <summary>The properties of <see cref="TableOptions"/> that a message can ask the user to change.</summary>
internal enum TableSetting
{
    Separator,
    Encoding,
    Decimal,
    DateOrder,
    HeaderLine,
    NoHeader,
    Sheet,
    Missing,
    Categorical,
    Numeric,
    Ignore,
    Verbatim,
    SkipBadRows,
    Targets,
    Inputs,
    Group,
}
