namespace FuVar.Patches;

/// <summary>One axis of both grids. A fine pixel belongs to the coarse pixel that holds its centre.</summary>
internal readonly record struct AxisFrame(AxisGeometry Geometry, int CoarseCount, int FineCount)
{
    /// <summary>The first coarse pixel that holds a fine one.</summary>
    public int First => CoarseOf(0);

    public int End => CoarseOf(FineCount - 1) + 1;

    public int CoarseOf(int fine) => Math.Clamp((int)Math.Floor((fine + 0.5 - Geometry.Offset) / Geometry.Ratio), 0, CoarseCount - 1);

    /// <summary>The first fine pixel of a coarse pixel.</summary>
    public int FineEdge(int coarse) =>
        coarse <= First ? 0
        : coarse >= End ? FineCount
        : Math.Clamp((int)Math.Ceiling(Geometry.Offset + (coarse * Geometry.Ratio) - 0.5), 1, FineCount - 1);

    /// <summary>The geometry of windows that start at this coarse pixel and its first fine one.</summary>
    public AxisGeometry From(int coarse) => Geometry with { Offset = Geometry.Offset + (coarse * Geometry.Ratio) - FineEdge(coarse) };

    /// <summary>Whether a window's fine pixels show a coarse pixel in full: it neither overhangs the image nor lies at a cut.</summary>
    public bool SeesWhole(int coarse, int windowFirst, int windowEnd)
    {
        double start = Geometry.Offset + (coarse * Geometry.Ratio), slack = Geometry.Ratio / 4;
        bool atCut = (coarse == windowFirst && coarse > First) || (coarse == windowEnd - 1 && windowEnd < End);
        return !atCut && start >= -slack && start + Geometry.Ratio <= FineCount + slack;
    }
}

/// <summary>Fine pixels on each side of a frame that are solved with it but are not part of the result.</summary>
internal readonly record struct Margins(int Top, int Left, int Bottom, int Right);

/// <summary>The sizes of both images and how they lie on each other.</summary>
internal readonly record struct SceneFrame(RasterShape Coarse, RasterShape Fine, GridGeometry Geometry)
{
    /// <summary>About a tile with its halo.</summary>
    public const int SmallSide = 224;

    public Margins Margins { get; init; }

    /// <summary>The fine pixels that make the result.</summary>
    public RasterWindow Shown => new(Margins.Top, Margins.Left, Fine.Rows - Margins.Top - Margins.Bottom, Fine.Columns - Margins.Left - Margins.Right);

    /// <summary>The coarse pixels that hold them.</summary>
    public RasterWindow ShownCoarse
    {
        get
        {
            (RasterWindow shown, int row, int column) = (Shown, Y.CoarseOf(Margins.Top), X.CoarseOf(Margins.Left));
            return new RasterWindow(row, column, Y.CoarseOf(shown.EndRow - 1) + 1 - row, X.CoarseOf(shown.EndColumn - 1) + 1 - column);
        }
    }

    public AxisFrame Y => new(Geometry.Y, Coarse.Rows, Fine.Rows);

    public AxisFrame X => new(Geometry.X, Coarse.Columns, Fine.Columns);

    /// <summary>The coarse pixels that hold fine ones.</summary>
    public RasterWindow Overlap => new(Y.First, X.First, Y.End - Y.First, X.End - X.First);

    /// <summary>Whether the scene is small enough to fit and solve in one piece.</summary>
    public bool IsSmall => Shown.PixelCount <= SmallSide * SmallSide && Math.Max(Shown.Rows, Shown.Columns) <= 2 * SmallSide;

    public RasterWindow FineOf(RasterWindow coarse)
    {
        (int row, int column) = (Y.FineEdge(coarse.Row), X.FineEdge(coarse.Column));
        return new RasterWindow(row, column, Y.FineEdge(coarse.EndRow) - row, X.FineEdge(coarse.EndColumn) - column);
    }

    /// <summary>A window of shown pixels, counted from the result's corner.</summary>
    public RasterWindow InResult(RasterWindow fine) => fine with { Row = fine.Row - Margins.Top, Column = fine.Column - Margins.Left };

    /// <summary>A bound on the fine pixels of any window of so many coarse ones.</summary>
    public RasterWindow LargestFine(int coarseRows, int coarseColumns) => new(
        0, 0, (int)Math.Min(Fine.Rows, Math.Ceiling(coarseRows * Geometry.Y.Ratio) + 1),
            (int)Math.Min(Fine.Columns, Math.Ceiling(coarseColumns * Geometry.X.Ratio) + 1));
}
