namespace FuVar.IO.Sensors;

/// <summary>The settings that messages about sensors point to, as the reader knows them.</summary>
internal static class SettingNames
{
    public static string BandNames => Caller.Names("--ms-bands", "ImageInput.BandNames");

    public static string EstimatedResponse => Caller.Names("--response estimate", "an estimated response");
}
