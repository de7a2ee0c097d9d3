using FuVar.Compute;

namespace FuVar.Inputs.Reading;

/// <summary>
/// An image on its way from the caller to a method. Unlike a source it is read with a worker, so it can compute. A
/// workspace keeps its stages and binds them anew for each call. A pixel's value must not depend on the window asked for.
/// </summary>
internal abstract class RasterStage
{
    public abstract RasterShape Shape { get; }

    /// <summary>As <see cref="IRasterSource.Read"/>. Several threads may call this at once, each with its own worker.</summary>
    public abstract void Read(Worker worker, RasterWindow window, Span<float> destination);

    /// <summary>The pieces in which threads best share the reading of a large window.</summary>
    public virtual Blocks PiecesOf(RasterWindow window) => new(window, new RowChunks(window, Shape.Bands)[0].Rows, window.Columns);
}

/// <summary>The caller's image, as it is.</summary>
internal sealed class SourceStage : RasterStage
{
    /// <summary>Null between calls, so that a workspace keeps no image alive.</summary>
    public IRasterSource? Source { get; set; }

    public override RasterShape Shape => Source!.Shape;

    public override void Read(Worker worker, RasterWindow window, Span<float> destination) => Source!.Read(window, destination);
}
