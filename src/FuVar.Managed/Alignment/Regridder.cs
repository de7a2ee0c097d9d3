using System.Numerics.Tensors;
using FuVar.Compute;
using FuVar.Kernels;
using FuVar.Memory;
using FuVar.Patches;
using FuVar.Reading;

namespace FuVar.Alignment;

/// <summary>
/// The cube as it would have been sampled on the regular grid. It is aliased, so interpolating it would misplace its
/// detail. Only what the fine image F cannot predict is interpolated: I(Y − W S F) + W S' F, where S sees the fine image
/// from the cube's true places, S' from the grid's, and I interpolates. A pixel depends on its neighbourhood alone.
/// </summary>
internal readonly struct Regridder
{
    // The most source pixels, their values, and the most bins of ground that one piece holds. A larger piece is halved.
    private const int MostPixels = 1 << 14, MostValues = 1 << 20, MostBins = 1 << 17;

    // A footprint that sees less of the fine image predicts nothing.
    private const float LeastShare = 0.1f;
    private const int Lobes = 3, Taps = 2 * Lobes, Phases = 256, RoughSteps = 4;

    private readonly CubePlacement _placement;
    private readonly PixelReader _cube, _fine;
    private readonly IRasterSource? _positions;
    private readonly Footprint _footprint;
    private readonly ChannelMap _predict;
    private readonly Slab<float> _lanczos;
    private readonly AffineMap _grid;

    /// <summary>The readers' stages must allow windows that reach outside them.</summary>
    public Regridder(Arena arena, in CubePlacement placement, in SceneFrame frame, PixelReader cube, PixelReader fine, IRasterSource? positions)
    {
        ref readonly PlacementFacts facts = ref placement.Facts;
        (_placement, _cube, _fine, _positions, _footprint) = (placement, cube, fine, positions, new Footprint(arena, facts.Ratio, facts.Sigma));
        _predict = new ChannelMap(arena, cube.Projection.IsEmpty ? placement.Weights : Projected(arena, placement.Weights, cube.Projection));
        _grid = AffineMap.Of(frame.Geometry);
        _grid = _grid with { Origin = _grid.Origin + facts.Centroid + new Place(facts.FineWindow.Row, facts.FineWindow.Column) };
        _lanczos = arena.TakeUncleared<float>((Phases + 1) * Taps);
        for (int phase = 0; phase <= Phases; phase++)
        {
            Span<float> taps = _lanczos.Span.Slice(phase * Taps, Taps);
            for (int tap = 0; tap < Taps; tap++)
            {
                double distance = tap - (Lobes - 1) - ((double)phase / Phases);
                taps[tap] = distance == 0 ? 1 : (float)(Lobes * double.SinPi(distance) * double.SinPi(distance / Lobes) / (Math.PI * Math.PI * distance * distance));
            }

            TensorPrimitives.Divide(taps, TensorPrimitives.Sum<float>(taps), taps);
        }
    }

    /// <summary>The most grid pixels in a window that <see cref="Read"/> takes as one piece.</summary>
    public static int PiecePixels => MostPixels / 2;

    public bool IsEmpty => _lanczos.IsEmpty;

    /// <summary>What reading takes beyond the readers' own needs.</summary>
    public static long Bytes => (sizeof(float) * (long)MostValues) + (3 * Image.Bytes(MostPixels + (MostBins / 2), Image.StrideUnit));

    /// <summary>Fills a piece of an image that covers a window of the regular grid.</summary>
    public void Read(Worker worker, RasterWindow piece, RasterWindow window, MaskedImage destination)
    {
        using var scope = worker.Arena.Scope();
        if (piece.PixelCount <= PiecePixels && TryRead(worker, piece, window, destination))
        {
            return;
        }

        (int rows, int columns) = piece.Rows > piece.Columns ? (piece.Rows / 2, 0) : (0, piece.Columns / 2);
        Read(worker, piece with { Rows = rows > 0 ? rows : piece.Rows, Columns = columns > 0 ? columns : piece.Columns }, window, destination);
        Read(worker, new RasterWindow(piece.Row + rows, piece.Column + columns, piece.Rows - rows, piece.Columns - columns), window, destination);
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

    private bool TryRead(Worker worker, RasterWindow piece, RasterWindow window, MaskedImage destination)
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

        RasterWindow loaded = onCube.Pixels(Lobes + margin, Lobes + margin);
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

        var ground = new Ground(worker, _fine, _footprint, onGround);
        Source source = Load(worker, loaded, places, ground);
        Image unpredicted = arena.Image(1, piece.Columns, Image.StrideUnit);
        for (int row = 0; row < piece.Rows; row++)
        {
            int first = window.IndexOf(piece.Row + row, piece.Column);
            Image line = destination.Image.SlicePixels(first, piece.Columns);
            for (int column = 0; column < piece.Columns; column++)
            {
                Place place = _grid.At(new Place(piece.Row + row, piece.Column + column)), pixel = pixels[(row * piece.Columns) + column];
                pixel = margin > 0 && pixel.IsFinite ? Refined(source, pixel, place) : pixel;
                destination.Valid[first + column] = Interpolate(source, ground, pixel, place, line.Pixel(column), unpredicted.Pixel(column));
            }

            _predict.Apply(unpredicted, line, accumulate: true);
        }

        return true;
    }

    private Source Load(Worker worker, RasterWindow window, Slab<Place> places, in Ground ground)
    {
        var source = new Source(window, places, MaskedImage.Take(worker.Arena, window, _cube.Channels), MaskedImage.Take(worker.Arena, window, Image.StrideUnit));
        if (!window.IsEmpty)
        {
            _cube.Read(worker, window, source.Cube);
        }

        for (int i = 0; i < places.Length; i++)
        {
            source.Cube.Valid[i] &= places[i].IsFinite;
            source.Seen.Valid[i] = ground.See(places[i], source.Seen.Image.Pixel(i)) > LeastShare && source.Cube.Valid[i];
        }

        Masks.FillInvalid(source.Seen.Image, source.Seen.Valid, 0);
        return source;
    }

    /// <summary>Newton's steps on the pixels' own positions, from where their smooth part puts a place.</summary>
    private Place Refined(in Source source, Place start, Place place)
    {
        (Place pixel, double reach, int columns) = (start, _placement.Facts.Roughness, source.Window.Columns);
        for (int step = 0; step < RoughSteps; step++)
        {
            var corner = new Place(Math.Floor(pixel.Y), Math.Floor(pixel.X));
            ReadOnlySpan<Place> near = source.Places.Span[source.Window.IndexOf((int)corner.Y, (int)corner.X)..];
            Place at = NodeGrid.Bilinear(near[0], near[1], near[columns], near[columns + 1], pixel - corner);
            Place moved = at.IsFinite ? pixel + _placement.Facts.Map.StepBack(place - at) - start : pixel - start;
            pixel = start + new Place(Math.Clamp(moved.Y, -reach, reach), Math.Clamp(moved.X, -reach, reach));
        }

        return pixel;
    }

    /// <summary>Writes I(Y) and S' F − I(S F), and returns whether the nearest pixel was measured.</summary>
    private bool Interpolate(in Source source, in Ground ground, Place pixel, Place place, Span<float> values, Span<float> unpredicted)
    {
        unpredicted.Clear();
        if (!pixel.IsFinite || !source.Cube.Valid[source.Window.IndexOf((int)Math.Floor(pixel.Y + 0.5), (int)Math.Floor(pixel.X + 0.5))])
        {
            values.Clear();
            return false;
        }

        (int row, int column) = ((int)Math.Floor(pixel.Y), (int)Math.Floor(pixel.X));
        Place share = pixel - new Place(row, column);
        ReadOnlySpan<float> down = TapsAt(share.Y), across = TapsAt(share.X);
        (row, column) = (row - (Lobes - 1) - source.Window.Row, column - (Lobes - 1) - source.Window.Column);
        (int measured, int seen) = (0, 0);
        for (int i = 0; i < Taps; i++)
        {
            int first = ((row + i) * source.Window.Columns) + column;
            (measured, seen) = (measured + Masks.Count(source.Cube.Valid.Slice(first, Taps)), seen + Masks.Count(source.Seen.Valid.Slice(first, Taps)));
        }

        Span<float> interpolated = stackalloc float[Image.StrideUnit];
        if (measured == Taps * Taps)
        {
            WindowSums.Weighted(source.Cube.Image, row, column, down, across, values);
            WindowSums.Weighted(source.Seen.Image, row, column, down, across, interpolated);
        }
        else
        {
            InterpolateAroundGaps(source, row, column, share, values, interpolated);
        }

        if (ground.See(place, unpredicted) > LeastShare && (seen == measured || IsSeenNearby(source, row, column)))
        {
            // Outer pixels that see no ground take the prediction at the place itself, which their small weights allow.
            float unseen = seen == measured ? 0 : UnseenWeight(source, row, column, down, across);
            for (int band = 0; band < unpredicted.Length; band++)
            {
                unpredicted[band] = (unpredicted[band] * (1 - unseen)) - interpolated[band];
            }
        }
        else
        {
            unpredicted.Clear();
        }

        return true;
    }

    private static bool IsSeenNearby(in Source source, int row, int column)
    {
        int first = ((row + Lobes - 1) * source.Window.Columns) + column + Lobes - 1;
        return Masks.Count(source.Seen.Valid.Slice(first, 2)) + Masks.Count(source.Seen.Valid.Slice(first + source.Window.Columns, 2)) == 4;
    }

    private static float UnseenWeight(in Source source, int row, int column, ReadOnlySpan<float> down, ReadOnlySpan<float> across)
    {
        float weight = 0;
        for (int tap = 0; tap < Taps * Taps; tap++)
        {
            int index = ((row + (tap / Taps)) * source.Window.Columns) + column + (tap % Taps);
            weight += source.Cube.Valid[index] && !source.Seen.Valid[index] ? down[tap / Taps] * across[tap % Taps] : 0;
        }

        return weight;
    }

    /// <summary>The weight of the missing pixels goes to the nearest four, in their bilinear shares.</summary>
    private void InterpolateAroundGaps(in Source source, int row, int column, Place share, Span<float> values, Span<float> interpolated)
    {
        ReadOnlySpan<float> down = TapsAt(share.Y), across = TapsAt(share.X);
        (double missing, double near) = (0, 0);
        values.Clear();
        interpolated.Clear();
        for (int pass = 0; pass < 2; pass++)
        {
            for (int tap = 0; tap < Taps * Taps; tap++)
            {
                (int i, int j) = Math.DivRem(tap, Taps);
                int index = ((row + i) * source.Window.Columns) + column + j;
                double bilinear = Math.Max(1 - Math.Abs(i - (Lobes - 1) - share.Y), 0) * Math.Max(1 - Math.Abs(j - (Lobes - 1) - share.X), 0);
                if (pass == 0)
                {
                    (missing, near) = source.Cube.Valid[index] ? (missing, near + bilinear) : (missing + (down[i] * across[j]), near);
                }
                else if (source.Cube.Valid[index])
                {
                    float weight = (float)((down[i] * across[j]) + (missing * bilinear / near));
                    TensorPrimitives.MultiplyAdd<float>(source.Cube.Image.Pixel(index), weight, values, values);
                    TensorPrimitives.MultiplyAdd<float>(source.Seen.Image.Pixel(index), weight, interpolated, interpolated);
                }
            }
        }
    }

    private ReadOnlySpan<float> TapsAt(double share) => _lanczos.Span.Slice((int)((share * Phases) + 0.5) * Taps, Taps);

    /// <summary>A window of the cube, with where its pixels lie and what each sees of the fine image.</summary>
    private readonly record struct Source(RasterWindow Window, Slab<Place> Places, MaskedImage Cube, MaskedImage Seen);
}
