using FuVar.Compute;

namespace FuVar.Inputs.Reading;

/// <summary>Lets the other threads decode an image, all of which will be read, while the leader does work that cannot be shared.</summary>
internal sealed class EarlyDecoding : IDisposable
{
    private readonly Worker _leader;
    private readonly IRasterSource _image;
    private volatile bool _isOver;

    private EarlyDecoding(Worker leader, IRasterSource image) => (_leader, _image) = (leader, image);

    /// <summary>Null where there is nothing to decode, or nobody to do it.</summary>
    public static EarlyDecoding? Begin(Worker leader, IRasterSource image)
    {
        if (leader.Threads == 1 || image is not IDecodesAhead)
        {
            return null;
        }

        var decoding = new EarlyDecoding(leader, image);
        leader.OfferErrand(decoding.Help);
        return decoding;
    }

    /// <summary>Returns once every block has been taken by some thread.</summary>
    public void Help()
    {
        var chunks = new RowChunks(_image.Shape.Extent, _image.Shape.Bands);
        try
        {
            for (int chunk = 0; chunk < chunks.Count && !_isOver; chunk++)
            {
                _leader.ThrowIfCancelled();
                _image.Announce(chunks[chunk], Reads.Next);
            }
        }
        catch (Exception)
        {
            // The read that needs the block meets the same fault, and reports it.
        }

        _isOver = true;
    }

    public void Dispose()
    {
        _isOver = true;
        _leader.WithdrawErrand();
    }
}
