using System.Numerics.Tensors;
using FuVar.Memory;

namespace FuVar.Simulation;

/// <summary>A cube that was measured on a turned grid of the sensor's own, and then resampled on to the map.</summary>
internal readonly record struct Orthorectification(Displacement Displacement, Footprint Footprint)
{
    public Image Sample(Arena arena, Image ground, int rows, int columns)
    {
        SimulationOptions options = Displacement.Options;
        (double sin, double cos) = Math.SinCos(double.DegreesToRadians(options.SensorTurn));
        Image coarse = arena.Image(rows, columns, ground.Channels);
        Dictionary<(int, int), float[]> measured = [];
        for (int i = 0; i < coarse.PixelCount; i++)
        {
            (int row, int column) = Math.DivRem(i, columns);
            (double down, double right) = Displacement.At(row, column);
            (double y, double x) = (row + (down / options.Ratio), column + (right / options.Ratio));
            foreach ((int line, double lineWeight) in Taps((y * cos) - (x * sin), options.Resampling))
            {
                foreach ((int sample, double weight) in Taps((y * sin) + (x * cos), options.Resampling))
                {
                    if (!measured.TryGetValue((line, sample), out float[]? pixel))
                    {
                        measured[(line, sample)] = pixel = new float[coarse.Stride];
                        Footprint.See(arena, ground, ((line * cos) + (sample * sin) + 0.5) * options.Ratio,
                            ((sample * cos) - (line * sin) + 0.5) * options.Ratio, pixel);
                    }

                    TensorPrimitives.MultiplyAdd<float>(pixel, (float)(lineWeight * weight), coarse.Pixel(i), coarse.Pixel(i));
                }
            }
        }

        return coarse;
    }

    private static (int Index, double Weight)[] Taps(double place, ProviderEnlargement kernel)
    {
        int first = (int)Math.Floor(place);
        double t = place - first, s = 1 - t;
        return kernel switch
        {
            ProviderEnlargement.Nearest => [(t < 0.5 ? first : first + 1, 1)],
            ProviderEnlargement.Bilinear => [(first, s), (first + 1, t)],
            _ => [(first - 1, -t * s * s / 2), (first, 1 + (t * t * ((1.5 * t) - 2.5))), (first + 1, 1 + (s * s * ((1.5 * s) - 2.5))),
                (first + 2, -s * t * t / 2)],
        };
    }
}
