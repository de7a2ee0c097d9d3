namespace FuVar.Pipeline;

/// <summary>A sink that needs only some strips. The others are solved without the factors that it alone would need.</summary>
internal interface ISampledSink : IRasterSink
{
    bool Wants(int strip);
}
