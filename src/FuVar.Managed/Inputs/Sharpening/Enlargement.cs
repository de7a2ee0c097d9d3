namespace FuVar.Inputs.Sharpening;

/// <summary>How a band's own pixels, its cells, lie on the fine grid. Cell (0, 0) starts at the fine pixel (PhaseY, PhaseX).</summary>
/// <param name="Factor">A cell's side in fine pixels: 1 for the finest bands.</param>
/// <param name="PhaseY">Less than the factor.</param>
/// <param name="PhaseX">Less than the factor.</param>
internal readonly record struct Enlargement(int Factor, int PhaseY, int PhaseX)
{
    /// <summary>A sample of the image holds too few larger cells to learn from, and their halo would outgrow a tile.</summary>
    public const int LargestFactor = 12;

    public static Enlargement None => new(1, 0, 0);

    /// <summary>The cells that a window of fine pixels touches, and a margin of cells around them.</summary>
    public RasterWindow CellsOf(RasterWindow window, int margin)
    {
        (int top, int left) = (CellOf(window.Row - PhaseY), CellOf(window.Column - PhaseX));
        (int bottom, int right) = (CellOf(window.EndRow - 1 - PhaseY), CellOf(window.EndColumn - 1 - PhaseX));
        return new RasterWindow(top - margin, left - margin, bottom - top + 1 + (2 * margin), right - left + 1 + (2 * margin));
    }

    private int CellOf(int offset) => ((offset + Factor) / Factor) - 1;
}

/// <summary>Bands that share their cells and are sharpened together.</summary>
/// <param name="Cells">Where their pixels lie.</param>
/// <param name="Sigma">The Gaussian, in fine pixels, through which the mean over a cell sees what the finest bands see.</param>
internal readonly record struct BandGroup(Enlargement Cells, float Sigma);
