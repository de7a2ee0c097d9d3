namespace FuVar.Methods;

/// <summary>How far a sample of the result is at odds with the images. Zeros if that was not measured.</summary>
/// <param name="Misfit">What the result, seen through the PSF, misses of the cube's detail, as a share of that detail.</param>
/// <param name="Texture">The result's finest detail in its worst band, as a multiple of what the cube's detail and the fine image's sharpness imply.</param>
internal readonly record struct Contradiction(double Misfit, double Texture)
{
    // A flat image misses all of the detail, and no more.
    private const double MostMisfit = 1, MostTexture = 2.5;

    public bool IsPlain => Misfit > MostMisfit || Texture > MostTexture;

    public void Tell(Findings findings)
    {
        if (IsPlain)
        {
            string fault = Texture > MostTexture
                ? FormattableString.Invariant($"has {Texture:0.0} times the fine detail that the two images support")
                : FormattableString.Invariant($"differs from the cube, when it is blurred back, by {Misfit:0.0} times the cube's own detail");
            findings.Warnings.Add(
                $"A sample of the result {fault}. Look at it before you use it. The default method and an estimated PSF are the safest. [contradicts-cube]");
        }
    }
}
