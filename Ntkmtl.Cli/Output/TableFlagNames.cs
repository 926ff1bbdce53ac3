using Ntkmtl.Tables;

namespace Ntkmtl.Cli.Output;

/// <summary>The flag that stands for each setting of the table reader.</summary>
internal static class TableFlagNames
{
    public static string Of(TableSetting setting) => setting switch
    {
        TableSetting.Separator => "--separator",
        TableSetting.Encoding => "--encoding",
        TableSetting.Decimal => "--decimal",
        TableSetting.DateOrder => "--date-order",
        TableSetting.HeaderLine => "--header",
        TableSetting.NoHeader => "--no-header",
        TableSetting.Sheet => "--sheet",
        TableSetting.Missing => "--missing",
        TableSetting.Categorical => "--categorical",
        TableSetting.Numeric => "--numeric",
        TableSetting.Ignore => "--ignore",
        TableSetting.Verbatim => "--verbatim",
        TableSetting.SkipBadRows => "--skip-bad-rows",
        TableSetting.Targets => "--targets",
        TableSetting.Inputs => "--inputs",
        TableSetting.Group => "--group",
        _ => setting.ToString(),
    };
}
