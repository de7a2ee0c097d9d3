using System.Numerics.Tensors;
using FuVar.Compute;
using FuVar.Inputs.Placing;
using FuVar.Inputs.Reading;
using FuVar.Kernels;
using FuVar.Memory;
using FuVar.Patches;
using FuVar.Spatial;

namespace FuVar.Inputs.Regridding;

/// <summary>
/// The cube as it would have been sampled on the regular grid. It is aliased, so interpolating it would misplace its
/// detail. Only what the fine image F cannot predict is interpolated: I(Y − W S F) + W S' F, where S sees the fine image
/// from the cube's true places and through its PSF, S' from the grid's and through the frame's, and I interpolates.
/// W is lessened where the cube does not confirm it. A pixel depends on its neighbourhood and on the window's rows alone.
/// </summary>
internal readonly struct Regridder
{
    // The most source pixels, their values, and the most bins of ground that one piece holds. A larger piece is halved.
    private const int MostPixels = 5 << 12, MostValues = 1 << 20, MostBins = 3 << 16, MostNodes = 16 * MostPixels;
    private const int MostHeldValues = 1 << 20;

    // In coarse pixels: how far a part's sides may bulge past its corners before pieces there are read on their own.
    private const int Bend = 2;

    // The rows past a window in which jitter is sought. A strip's outer rows are only its halo, so more would be wasted.
    private const int JitterRows = LanczosTaps.Lobes + 1;

    private readonly CubePlacement _placement;
    private readonly PixelReader _cube, _fine;
    private readonly IRasterSource? _positions;
    private readonly Footprint _footprint, _frameFootprint;
    private readonly Projection _forJitter;
    private readonly ChannelMap _predict;
    private readonly LanczosTaps _lanczos;
    private readonly AffineMap _grid;

    /// <summary>The readers' stages must allow windows that reach outside them.</summary>
    public Regridder(Worker worker, in CubePlacement placement, in AffineMap grid, PixelReader cube, PixelReader fine, IRasterSource? positions)
    {
        Arena arena = worker.Arena;
        (_placement, _cube, _fine, _positions, _grid) = (placement, cube, fine, positions, grid);
        var frameRatio = new Place(grid.PerRow.Y, grid.PerColumn.X);
        _footprint = new Footprint(arena, placement.Facts.Ratio, placement.Facts.Sigma, frameRatio);
        _frameFootprint = placement.Group.FrameSigma == default ? _footprint : new Footprint(arena, frameRatio, placement.Group.FrameSigma);
        _predict = new ChannelMap(arena, cube.Projection.IsEmpty ? placement.Weights : Projected(arena, placement.Weights, cube.Projection));
        _forJitter = placement.Group.Jitter > 0 ? new Projection(worker, placement.JitterOfCube, []) : default;
        _lanczos = new LanczosTaps(arena);
    }

    /// <summary>The grid pixels that are best read at once: few enough for their source to be held, and enough for long reads.</summary>
    public static int PartPixels => MostHeldValues / CubePlacement.Features / 2;

    public bool IsEmpty => _cube.Source is null;

    /// <summary>What reading takes beyond the readers' own needs.</summary>
    public static long Bytes(RasterShape cube, Place ratio)
    {
        // A small cube is one piece, with a border of taps.
        long border = (3 * LanczosTaps.Count) + (2 * JitterSearch.ReachOf(JitterSearch.WidestWindow));
        long pixels = Math.Min(MostPixels, (cube.Rows + border) * (cube.Columns + border));
        long bins = Math.Min(MostBins, (long)(2 * pixels * ratio.Y * ratio.X));
        long jitter = JitterSearch.Bytes(pixels, 16 * pixels) + Image.Bytes(bins, 1);
        return (4 * Math.Min(sizeof(float) * (long)MostValues, Image.Bytes(pixels, cube.Bands))) + Image.Bytes(bins, CubePlacement.Features)
            + Math.Max(jitter, Image.Bytes(2 * pixels, CubePlacement.Features)) + Image.Bytes(4 * pixels, 1);
    }

    private int JitterReach => _forJitter.IsEmpty ? 0 : JitterSearch.ReachOf(_placement.Group.JitterWindow);

    // A turned piece needs room for its corners. A cube with jitter is seldom turned.
    private int PiecePixels => JitterReach > 0 ? 3 * MostPixels / 4 : 3 * MostPixels / 5;

    /// <summary>The most columns of a part of so many rows. Jitter is sought far around each piece, so there a part is as much as one piece holds.</summary>
    public int PartColumns(int rows)
    {
        if (JitterReach == 0)
        {
            return PartPixels / rows;
        }

        // Past the pixels that are searched, a pixel and a footprint are seen.
        const int Seen = 6;
        (int down, int margin) = (rows + (2 * (JitterRows + 1)), 2 * (LanczosTaps.Lobes + JitterReach + 1));
        Place bins = _placement.Facts.Ratio / new Place(_footprint.Y.Bin, _footprint.X.Bin);
        int columns = Math.Min(MostPixels / down, (int)(MostBins / (bins.Y * bins.X * (down + Seen))) - Seen) - margin;
        return (columns >= margin ? Math.Min(columns * rows, PiecePixels) : PartPixels) / rows;
    }

    /// <summary>Fills a part of an image that covers a window of the regular grid.</summary>
    public void Read(Worker worker, RasterWindow part, RasterWindow window, MaskedImage destination)
    {
        using var scope = worker.Arena.Scope();
        Bounds corners = Bounds.Empty;
        for (int corner = 0; corner < 4; corner++)
        {
            corners = corners.With(
                _placement.PixelAt(_grid.At(new Place(corner < 2 ? part.Row : part.EndRow, corner % 2 == 0 ? part.Column : part.EndColumn))));
        }

        // Pieces are narrow, and reading each on its own would take most of the time.
        int margin = LanczosTaps.Lobes + (int)Math.Ceiling(_placement.Facts.Roughness) + Bend + JitterReach;
        RasterWindow source = corners.Pixels(margin, margin);
        var held = new HeldCube(_cube, _forJitter);
        if (part.PixelCount > (JitterReach > 0 ? PiecePixels : PiecePixels / 4) && source.PixelCount * Image.StrideOf(_cube.Channels) <= MostHeldValues)
        {
            held = held.Read(worker, source, source);
        }

        ReadPieces(worker, held, part, window, destination);
    }

    private void ReadPieces(Worker worker, in HeldCube held, RasterWindow piece, RasterWindow window, MaskedImage destination)
    {
        if (piece.PixelCount <= PiecePixels && TryRead(worker, held, piece, window, destination))
        {
            return;
        }

        (int rows, int columns) = piece.Rows > piece.Columns ? (piece.Rows / 2, 0) : (0, piece.Columns / 2);
        ReadPieces(worker, held, piece with { Rows = rows > 0 ? rows : piece.Rows, Columns = columns > 0 ? columns : piece.Columns }, window, destination);
        ReadPieces(worker, held, new RasterWindow(piece.Row + rows, piece.Column + columns, piece.Rows - rows, piece.Columns - columns), window, destination);
    }

    private static Matrix Projected(Arena arena, Matrix weights, in Projection projection)
    {
        // The last pixel is zero, and takes the projection's origin out again.
        Image spectra = arena.Image(1, weights.Rows + 1, weights.Columns), projected = arena.ImageUncleared(1, weights.Rows + 1, projection.Channels);
        Matrix result = arena.Matrix(weights.Rows, projection.Channels);
        for (int row = 0; row < weights.Rows; row++)
        {
            TensorPrimitives.ConvertTruncating<double, float>(weights.Row(row), spectra.Pixel(row));
        }

        projection.Apply(spectra, projected);
        for (int i = 0; i < result.Values.Length; i++)
        {
            result.Values[i] = projected[0, i / result.Columns, i % result.Columns] - projected[0, weights.Rows, i % result.Columns];
        }

        return result;
    }

    private bool TryRead(Worker worker, in HeldCube held, RasterWindow piece, RasterWindow window, MaskedImage destination)
    {
        Arena arena = worker.Arena;
        using var scope = arena.Scope();
        ref readonly PlacementFacts facts = ref _placement.Facts;
        int margin = (int)Math.Ceiling(facts.Roughness);
        Span<Place> pixels = arena.TakeUncleared<Place>((int)piece.PixelCount);
        (Bounds onCube, Bounds onGround) = (Bounds.Empty, Bounds.Empty);
        for (int i = 0; i < pixels.Length; i++)
        {
            Place place = _grid.At(Place.Of(piece, i)), pixel = _placement.PixelAt(place);
            bool near = pixel.Y > -1 - margin && pixel.X > -1 - margin && pixel.Y < facts.Cube.Rows + margin && pixel.X < facts.Cube.Columns + margin;
            pixels[i] = near ? pixel : new Place(double.NaN, double.NaN);
            (onCube, onGround) = near ? (onCube.With(pixel), onGround.With(place + _placement.Group.PsfShift)) : (onCube, onGround);
        }

        RasterWindow loaded = onCube.Pixels(LanczosTaps.Lobes + margin, LanczosTaps.Lobes + margin);
        RasterWindow searched = loaded.IsEmpty ? loaded : loaded.Grown(JitterReach);
        if (piece.PixelCount > 1 && (searched.PixelCount > 2 * MostPixels || loaded.PixelCount * Image.StrideOf(_cube.Channels) > MostValues))
        {
            return false;
        }

        Slab<Place> own = PlacesOf(arena, loaded), around = searched == loaded ? own : PlacesNear(arena, window, loaded, ref searched);
        foreach (Place place in own.Span)
        {
            onGround = onGround.With(place);
        }

        foreach (Place place in around.Span)
        {
            onGround = onGround.With(place);
        }

        // A pixel may lie up to one of its own from its place.
        Place reach = JitterReach > 0 && !onGround.IsEmpty ? facts.Ratio : default;
        var seen = new Bounds(onGround.Least - reach, onGround.Most + reach);
        var widest = new Footprint(
            _footprint.Y.Taps >= _frameFootprint.Y.Taps ? _footprint.Y : _frameFootprint.Y,
            _footprint.X.Taps >= _frameFootprint.X.Taps ? _footprint.X : _frameFootprint.X);
        bool tooLarge = searched.PixelCount > MostPixels || FineBins.WindowOf(facts.Fine, widest, seen).PixelCount > MostBins
            || (JitterReach > 0 && JitterCosts.LatticeOf(onGround, facts.Ratio).PixelCount > MostNodes);
        if (piece.PixelCount > 1 && tooLarge)
        {
            return false;
        }

        FineBins bins = FineBins.Read(worker, _fine, widest, seen, _placement.Typical) with { Footprint = _footprint };
        HeldCube cube = held.Read(worker, searched, loaded);
        Span<Place> jitter = JitterReach == 0 || loaded.IsEmpty ? default : Jitter(arena, cube, around, bins);
        var source = new CubeWindow(arena, cube.Pixels, loaded, own, jitter, bins, _lanczos, _predict);
        Image unpredicted = arena.Image(1, piece.Columns, CubePlacement.Features);
        Span<float> scratch = arena.TakeUncleared<float>(bins.Values.RowLength);
        SeparableMap onGrid = (bins with { Footprint = _frameFootprint })
            .OnLattice(arena, _grid.Origin + _placement.Group.PsfShift, new Place(_grid.PerRow.Y, _grid.PerColumn.X), piece);
        for (int row = 0; row < piece.Rows; row++)
        {
            onGrid.ApplyRow(bins.Values, row, scratch, unpredicted.Values);
            int first = window.IndexOf(piece.Row + row, piece.Column);
            Image line = destination.Image.SlicePixels(first, piece.Columns);
            for (int column = 0; column < piece.Columns; column++)
            {
                Place place = _grid.At(new Place(piece.Row + row, piece.Column + column)) + _placement.Group.PsfShift;
                Place pixel = pixels[(row * piece.Columns) + column];
                pixel = margin > 0 && pixel.IsFinite ? source.Refined(pixel, place, facts) : pixel;
                destination.Valid[first + column] = source.Interpolate(pixel, line.Pixel(column), unpredicted.Pixel(column));
            }

            _predict.Apply(unpredicted, line, accumulate: true);
        }

        return true;
    }

    private Slab<Place> PlacesOf(Arena arena, RasterWindow window)
    {
        Slab<Place> places = PositionReader.Places(arena, _positions, _placement, window);
        foreach (ref Place place in places.Span)
        {
            place += _placement.Group.PsfShift;
        }

        return places;
    }

    /// <summary>The places of the pixels that are searched: NaN beyond the window's rows. The search loses the outer rows that have none.</summary>
    private Slab<Place> PlacesNear(Arena arena, RasterWindow window, RasterWindow loaded, ref RasterWindow searched)
    {
        Slab<Place> places = PlacesOf(arena, searched);
        (int top, int bottom) = (loaded.Row, loaded.EndRow);
        for (int i = 0; i < places.Length; i++)
        {
            double onGrid = _grid.StepBack(places[i] - _grid.Origin).Y;
            if (onGrid > window.Row - JitterRows && onGrid < window.EndRow - 1 + JitterRows)
            {
                int row = searched.Row + (i / searched.Columns);
                (top, bottom) = (Math.Min(top, row), Math.Max(bottom, row + 1));
            }
            else
            {
                places[i] = new Place(double.NaN, double.NaN);
            }
        }

        int first = searched.IndexOf(top, searched.Column);
        searched = searched with { Row = top, Rows = bottom - top };
        return places.Slice(first, (int)searched.PixelCount);
    }

    /// <summary>How far each pixel of the inner window lies from its place.</summary>
    private Span<Place> Jitter(Arena arena, in HeldCube cube, Slab<Place> places, in FineBins bins)
    {
        RasterWindow inner = cube.Inner;
        Span<Place> kept = arena.TakeUncleared<Place>((int)inner.PixelCount);
        using var scope = arena.Scope();
        Span<Place> offsets = arena.TakeUncleared<Place>(places.Length);
        var costs = new JitterCosts(arena, _placement, bins, cube.ForJitter, places);
        new JitterSearch(arena, costs, _placement.Facts.Map, _placement.Group.Sensor).Locate(arena, _placement.Group.JitterWindow, JitterEstimate.Mean,
            offsets, inner.Within(cube.Window));
        for (int row = 0; row < inner.Rows; row++)
        {
            offsets.Slice(cube.Window.IndexOf(inner.Row + row, inner.Column), inner.Columns).CopyTo(kept[(row * inner.Columns)..]);
        }

        return kept;
    }
}
