namespace Ntkmtl.Control;

/// <summary>The properties of <see cref="ControlOptions"/> that a message can ask the user to change.</summary>
internal enum ControlSetting
{
    Policy,
}
