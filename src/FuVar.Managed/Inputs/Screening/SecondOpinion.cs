using FuVar.Compute;
using FuVar.Inputs.Reading;

namespace FuVar.Inputs.Screening;

/// <summary>Asks the other image about a bright pixel. What both show is on the ground.</summary>
internal static class SecondOpinion
{
    // The other image is read in blocks of about this many values.
    private const int BlockValues = 1 << 18;

    /// <summary>Whether a window of the other image has a pixel that stands out from its scene, and is at least so bright.</summary>
    public static bool Shows(Worker worker, ScreenedStage other, RasterWindow window, double brightness)
    {
        PixelScreen screen = other.Screen;
        int side = (int)Math.Sqrt(BlockValues / other.Shape.Bands);
        var blocks = new Blocks(window.Intersect(other.Shape.Extent), side, side);
        for (int index = 0; index < blocks.Count && !screen.IsEmpty; index++)
        {
            using var scope = worker.Arena.Scope();
            Planes planes = Planes.Read(worker, other.Source, blocks[index]);
            for (int i = 0; i < planes.Step; i++)
            {
                bool isFill = planes.Plane(screen.Bands.Values[0])[i] == screen.Flat.Values[0].Value;
                if (!isFill && screen.Brightness(planes.Values[i..], planes.Step) >= Math.Max(brightness, ScreenedStage.Outstanding))
                {
                    return true;
                }
            }
        }

        return false;
    }
}
