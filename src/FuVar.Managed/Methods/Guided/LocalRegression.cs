using System.Runtime.CompilerServices;
using FuVar.Kernels;
using FuVar.Memory;
using FuVar.Patches;
using FuVar.Spatial;
using FuVar.Statistics;

namespace FuVar.Methods.Guided;

/// <summary>Regresses what the estimate still misses on the guide's leading channels in each window.</summary>
internal static class LocalRegression
{
    /// <summary>Further channels gain nothing in so small a window.</summary>
    public const int Inputs = 6;

    /// <summary>A bound on the arena floats per coarse pixel: the sums, the solutions and a few images of coefficients.</summary>
    public const int MostFloatsPerPixel = (Inputs * Image.StrideUnit) + (((2 * Inputs) + 6) * (GuidedModel.MaximumComponents + 1));

    // In coarse pixels: about three of them to an input, and the widest window of seven taps.
    private const double WindowSigma = 1.16;

    // The guide's noise has unit variance, of which denoising leaves a part.
    private const float NoiseRidge = 0.7f;

    // The pull on the prior: at least, at the usual error, and where the guide explains half of the error.
    private const float LeastPull = 0.3f, UsualPull = 2, EvenOddsPull = 30;

    /// <summary>From the guide's coarse detail and the coarse detail that is missed: per pixel, one padded row of coefficients for each input.</summary>
    [MethodImpl(Simd.Hot)]
    public static Image Solve(Arena arena, Image inputs, Image errors, Matrix prior, float usualError, float caution)
    {
        Image solutions = arena.ImageUncleared(inputs.Rows, inputs.Columns, Inputs * errors.Stride);
        using var scope = arena.Scope();
        Image products = WindowSystems.Products(arena, inputs, errors), priors = arena.Image(1, Inputs, Inputs);
        for (int i = 0; i < Inputs; i++)
        {
            PaddedPixel.Of(arena, prior.Row(i)).Span.CopyTo(priors.Pixel(i));
        }

        SeparableMap window = GaussianWindow.Map(arena, inputs, WindowSigma);
        Image systems = arena.ImageUncleared(1, products.Columns, products.Channels), trial = arena.ImageUncleared(1, products.Columns, products.Channels);
        Span<float> pulls = arena.Take<float>(inputs.Columns), explained = arena.Take<float>(inputs.Columns);
        for (int row = 0; row < inputs.Rows; row++)
        {
            window.ApplyRow(products, row, trial.Values, systems.Values);
            systems.Values.Span.CopyTo(trial.Values);
            pulls.Fill(1);
            WindowSystems.Solve(trial, priors, pulls, NoiseRidge, explained, []);
            for (int column = 0; column < pulls.Length; column++)
            {
                pulls[column] = caution * Pull(systems.Pixel(column)[WindowSystems.ErrorLane], explained[column], usualError);
            }

            WindowSystems.Solve(systems, priors, pulls, NoiseRidge, explained, solutions.Row(row));
        }

        return solutions;
    }

    /// <summary>
    /// A large error is mostly changed ground, where a regression would fit chance, so the pull grows with it. But an
    /// error that the guide explains is a material or region that the scene's map does not know, and is let go.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static float Pull(float error, float explained, float usualError)
    {
        float odds = float.MaxNative(error - explained, 0) / (explained + (1e-6f * (error + usualError)));
        return LeastPull + float.MinNative(UsualPull * error / usualError, EvenOddsPull * odds * odds);
    }
}
