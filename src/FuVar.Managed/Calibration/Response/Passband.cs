namespace FuVar.Calibration.Response;

/// <summary>A run of hyperspectral bands, and the share of a multispectral band's energy that their sum fails to explain.</summary>
internal readonly record struct Passband(int First, int Count, double Misfit = 1)
{
    public int End => First + Count;

    public int Centre => First + ((Count - 1) / 2);
}
