using System.Numerics.Tensors;
using FuVar.Assessment;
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
/// from the cube's true places, S' from the grid's, and I interpolates. W is lessened
/// where the cube does not confirm it. A pixel depends on its neighbourhood alone.
/// </summary>
internal readonly struct Regridder
{
    // The most source pixels, their values, and the most bins of ground that one piece holds. A larger piece is halved.
    private const int MostPixels = 1 << 13, MostValues = 1 << 20, MostBins = 1 << 16;
    private const int PiecePixels = MostPixels / 2, MostHeldValues = 1 << 20;

    // In coarse pixels: how far a part's sides may bulge past its corners before pieces there are read on their own.
    private const int Bend = 2;

    private readonly CubePlacement _placement;
    private readonly PixelReader _cube, _fine;
    private readonly IRasterSource? _positions;
    private readonly Footprint _footprint;
    private readonly ChannelMap _predict;
    private readonly LanczosTaps _lanczos;
    private readonly AffineMap _grid;

    /// <summary>The readers' stages must allow windows that reach outside them.</summary>
    public Regridder(Arena arena, in CubePlacement placement, in SceneFrame frame, PixelReader cube, PixelReader fine, IRasterSource? positions)
    {
        ref readonly PlacementFacts facts = ref placement.Facts;
        (_placement, _cube, _fine, _positions, _footprint) = (placement, cube, fine, positions, new Footprint(arena, facts.Ratio, facts.Sigma));
        _predict = new ChannelMap(arena, cube.Projection.IsEmpty ? placement.Weights : Projected(arena, placement.Weights, cube.Projection));
        _grid = AffineMap.Of(frame.Geometry);
        _grid = _grid with { Origin = _grid.Origin + new Place(facts.FineWindow.Row, facts.FineWindow.Column) };
        _lanczos = new LanczosTaps(arena);
    }

    /// <summary>The grid pixels that are best read at once: few enough for their source to be held, and enough for long reads.</summary>
    public static int PartPixels => MostHeldValues / Ground.RichChannels / 2;

    public bool IsEmpty => _cube.Source is null;

    /// <summary>What reading takes beyond the readers' own needs.</summary>
    public static long Bytes(RasterShape cube, Place ratio)
    {
        // A small cube is one piece, with a border of taps.
        long pixels = Math.Min(MostPixels, (cube.Rows + (3L * LanczosTaps.Count)) * (cube.Columns + (3 * LanczosTaps.Count)));
        long bins = Math.Min(MostBins, (long)(2 * pixels * ratio.Y * ratio.X));
        return (4 * Math.Min(sizeof(float) * (long)MostValues, Image.Bytes(pixels, cube.Bands))) + Image.Bytes((2 * pixels) + bins, Ground.RichChannels);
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
        int margin = LanczosTaps.Lobes + (int)Math.Ceiling(_placement.Facts.Roughness) + Bend;
        RasterWindow source = corners.Pixels(margin, margin);
        var held = new HeldCube(_cube);
        if (part.PixelCount > PiecePixels / 2 && source.PixelCount * Image.StrideOf(_cube.Channels) <= MostHeldValues)
        {
            held = held with { Window = source, Pixels = held.Read(worker, source) };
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
            (onCube, onGround) = near ? (onCube.With(pixel), onGround.With(place)) : (onCube, onGround);
        }

        RasterWindow loaded = onCube.Pixels(LanczosTaps.Lobes + margin, LanczosTaps.Lobes + margin);
        if (piece.PixelCount > 1 && loaded.PixelCount > Math.Min(MostPixels, MostValues / Image.StrideOf(_cube.Channels)))
        {
            return false;
        }

        Slab<Place> places = PositionReader.Places(arena, _positions, _placement, loaded);
        foreach (Place place in places.Span)
        {
            onGround = onGround.With(place);
        }

        if (piece.PixelCount > 1 && Ground.WindowOf(facts.Fine, _footprint, onGround).PixelCount > MostBins)
        {
            return false;
        }

        var ground = new Ground(worker, _fine, _footprint, onGround, _placement.Typical);
        var source = new CubeWindow(arena, held.Read(worker, loaded), loaded, places, ground, _lanczos, _predict);
        Image unpredicted = arena.Image(1, piece.Columns, Ground.RichChannels);
        for (int row = 0; row < piece.Rows; row++)
        {
            int first = window.IndexOf(piece.Row + row, piece.Column);
            Image line = destination.Image.SlicePixels(first, piece.Columns);
            for (int column = 0; column < piece.Columns; column++)
            {
                Place place = _grid.At(new Place(piece.Row + row, piece.Column + column)), pixel = pixels[(row * piece.Columns) + column];
                pixel = margin > 0 && pixel.IsFinite ? source.Refined(pixel, place, facts) : pixel;
                destination.Valid[first + column] = source.Interpolate(pixel, place, line.Pixel(column), unpredicted.Pixel(column));
            }

            _predict.Apply(unpredicted, line, accumulate: true);
        }

        return true;
    }

    /// <summary>The cube, of which a window may be in memory.</summary>
    private readonly record struct HeldCube(PixelReader Reader, RasterWindow Window = default, MaskedImage Pixels = default)
    {
        public MaskedImage Read(Worker worker, RasterWindow window)
        {
            if (!window.IsEmpty && window.Intersect(Window) == window)
            {
                return Pixels.Crop(worker.Arena, Window, window);
            }

            MaskedImage pixels = MaskedImage.Take(worker.Arena, window, Reader.Channels);
            if (!window.IsEmpty)
            {
                Reader.Read(worker, window, pixels);
            }

            return pixels;
        }
    }
}
