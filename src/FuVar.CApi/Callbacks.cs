namespace FuVar.CApi;

/// <summary>fuvar_progress.</summary>
internal sealed unsafe class ProgressCallback(nint function, nint context) : IProgress<FusionProgress>
{
    public static ProgressCallback? Of(nint function, nint context) => function == 0 ? null : new(function, context);

    public void Report(FusionProgress value)
    {
        if (((delegate* unmanaged<nint, int, long, long, int>)function)(context, (int)value.Stage, value.Completed, value.Total) != 0)
        {
            throw new OperationCanceledException("The progress callback cancelled the fusion.");
        }
    }
}

/// <summary>fuvar_source.</summary>
internal readonly record struct CSource(nint Read, nint Context);

/// <summary>fuvar_sink.</summary>
internal readonly record struct CSink(int Product, nint Write, nint Context);

/// <summary>An image behind a fuvar_read.</summary>
internal sealed unsafe class CallbackSource(CSource source, RasterShape shape, string name) : IRasterSource
{
    public RasterShape Shape => shape;

    public void Read(RasterWindow window, Span<float> destination)
    {
        window.RequireInside(shape, destination.Length);
        fixed (float* values = destination)
        {
            int result = window.PixelCount == 0 ? 0 : ((delegate* unmanaged<nint, RasterWindow*, float*, int>)source.Read)(source.Context, &window, values);
            if (result != 0)
            {
                throw new RefusedCallException(Status.CallbackFailed, $"The {name} image's read callback returned {result}.");
            }
        }
    }
}

/// <summary>An image behind a fuvar_write.</summary>
internal sealed unsafe class CallbackSink(CSink sink) : IRasterSink
{
    public void Write(RasterWindow window, int band, ReadOnlySpan<float> values)
    {
        fixed (float* first = values)
        {
            int result = ((delegate* unmanaged<nint, RasterWindow*, int, float*, int>)sink.Write)(sink.Context, &window, band, first);
            if (result != 0)
            {
                throw new RefusedCallException(Status.CallbackFailed, $"The write callback for product {sink.Product} returned {result}.");
            }
        }
    }
}
