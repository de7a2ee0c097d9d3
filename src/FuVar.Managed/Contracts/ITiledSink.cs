namespace FuVar;

/// <summary>A sink that stores a band in tiles. Many rows of one tile are one long write, which the file cache takes fastest.</summary>
internal interface ITiledSink : IRasterSink
{
    (int Rows, int Columns) Tile { get; }
}
