using FuVar.Compute;
using FuVar.Inputs.Reading;
using FuVar.Memory;

namespace FuVar.Inputs.Sharpening;

/// <summary>The fine image with its coarser bands sharpened.</summary>
internal sealed class SharpenedStage(RasterStage input) : RasterStage
{
    // A piece is read at once, in long runs. It is sharpened in square blocks, which stay in the second-level cache.
    private const int BlockSide = 128, PieceValues = 1 << 20;

    public SharpeningModel Model { get; set; } = null!;

    public override RasterShape Shape => input.Shape;

    /// <summary>The largest window that a read asks of the input.</summary>
    public static RasterWindow LargestPiece(RasterShape shape) =>
        new RasterWindow(0, 0, BlockSide, PieceColumns(shape.Bands)).Grown(CellGrid.LargestHalo).Sized(shape);

    /// <summary>What a read takes, if reading the input takes <paramref name="inputBytes"/>.</summary>
    public static long Bytes(RasterShape shape, long inputBytes)
    {
        RasterWindow block = new RasterWindow(0, 0, BlockSide, BlockSide).Sized(shape);
        return (LargestPiece(shape).PixelCount * shape.Bands * sizeof(float)) + Math.Max(inputBytes, GroupSharpener.Bytes(block, shape.Bands));
    }

    /// <summary>Tall enough that the halo adds little work.</summary>
    public override Blocks PiecesOf(RasterWindow window) => Model.IsEmpty ? input.PiecesOf(window) : new(window, BlockSide, PieceColumns(Shape.Bands));

    public override void Read(Worker worker, RasterWindow window, Span<float> destination)
    {
        if (Model.IsEmpty)
        {
            input.Read(worker, window, destination);
            return;
        }

        Arena arena = worker.Arena;
        using var scope = arena.Scope();
        var features = new FineFeatures(arena, Model);
        var result = new Planes(window, destination);
        Blocks pieces = PiecesOf(window);
        for (int i = 0; i < pieces.Count; i++)
        {
            using var pieceScope = arena.Scope();
            Planes read = Planes.Read(worker, input, pieces[i].Grown(Model.Halo).Intersect(Shape.Extent));
            read.CopyTo(result, pieces[i], Shape.Bands);
            var blocks = new Blocks(pieces[i], BlockSide, BlockSide);
            for (int group = 0; group < Model.Groups.Columns; group++)
            {
                using var groupScope = arena.Scope();
                var sharpener = new GroupSharpener(arena, Model, group, features);
                for (int block = 0; block < blocks.Count; block++)
                {
                    sharpener.Sharpen(arena, read, blocks[block], result);
                }
            }
        }
    }

    private static int PieceColumns(int bands) => Math.Max(PieceValues / BlockSide / BlockSide / bands, 1) * BlockSide;
}
