namespace FuVar.IO.Pairs;

/// <summary>
/// An image with NaN in the pixels in which every band holds one stored number. In single bands that number is data, as 0 is over dark water.
/// </summary>
internal sealed class WithoutBackground(RasterFile file, double stored) : IRasterSource, IDecodesAhead
{
    private readonly (float Value, float HalfStep)[] _marks =
        [.. file.Codings.Select(coding => ((float)((stored * coding.Scale) + coding.Offset), (float)Math.Abs(coding.Scale / 2)))];

    public RasterShape Shape => file.Shape;

    public void Announce(RasterWindow window, Reads reads) => ((IRasterSource)file).Announce(window, reads);

    public void Read(RasterWindow window, Span<float> destination)
    {
        file.Read(window, destination);
        int pixels = (int)window.PixelCount;

        // A run of pixels at a time, so that a wide background is not walked across the bands pixel by pixel.
        const int Run = 1024;
        Span<bool> hasData = stackalloc bool[Run];
        for (int start = 0; start < pixels; start += Run)
        {
            Span<bool> seen = hasData[..Math.Min(Run, pixels - start)];
            seen.Clear();
            for (int band = 0; band < _marks.Length && seen.Contains(false); band++)
            {
                ReadOnlySpan<float> values = destination.Slice((band * pixels) + start, seen.Length);
                (float mark, float halfStep) = _marks[band];
                for (int pixel = 0; pixel < seen.Length; pixel++)
                {
                    seen[pixel] |= Math.Abs(values[pixel] - mark) > halfStep;
                }
            }

            for (int first = 0, length; seen[first..].IndexOf(false) is >= 0 and int skip; first += length)
            {
                first += skip;
                length = seen[first..].IndexOf(true) is >= 0 and int run ? run : seen.Length - first;
                for (int band = 0; band < _marks.Length; band++)
                {
                    destination.Slice((band * pixels) + start + first, length).Fill(float.NaN);
                }
            }
        }
    }
}
