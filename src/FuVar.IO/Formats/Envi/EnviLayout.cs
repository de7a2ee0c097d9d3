using FuVar.IO.Files;
using FuVar.IO.Samples;
using FuVar.IO.Text;

namespace FuVar.IO.Envi;

/// <summary>How an ENVI data file orders and stores its numbers.</summary>
internal sealed record EnviLayout(RasterShape Shape, SampleType Type, BandAxis BandAxis, bool BigEndian, long Offset, bool IsGzip)
{
    public long FileBytes => Offset + (Shape.ValueCount * Type.Size());

    public string Interleave => BandAxis switch { BandAxis.First => "BSQ", BandAxis.Middle => "BIL", _ => "BIP" };

    public static EnviLayout From(EnviHeader header, List<string> notes)
    {
        long Required(string key) => header.Integer(key) ?? throw header.Fault($"\"{key}\" is missing");

        RasterShape shape = RasterLimits.Require(header.Path, Required("lines"), Required("samples"), Required("bands"));
        SampleType type = TypeOf(header, Required("data type"));
        if (header.Numbers("major frame offsets", 2).Concat(header.Numbers("minor frame offsets", 2)).Any(bytes => bytes != 0))
        {
            throw header.Fault("frame offsets are not supported; rewrite the image with gdal_translate -of ENVI");
        }

        BandAxis axis = header["interleave"]?.ToLowerInvariant() switch
        {
            "bsq" => BandAxis.First,
            "bil" => BandAxis.Middle,
            "bip" => BandAxis.Last,
            null when shape.Bands == 1 => BandAxis.First,
            null => throw header.Fault("\"interleave\" is missing; add \"interleave = bsq\", bil or bip"),
            string other => throw header.Fault($"\"interleave\" must be bsq, bil or bip, not \"{Excerpt.Of(other)}\""),
        };
        long? order = header.Integer("byte order");
        if (order is null && type.Size() > 1)
        {
            notes.Add("The header gives no byte order; little-endian was assumed.");
        }

        long offset = header.Integer("header offset") ?? 0;
        return order is not (null or 0 or 1) ? throw header.Fault($"\"byte order\" must be 0 or 1, not {order}")
            : offset < 0 ? throw header.Fault("\"header offset\" is negative")
            : new EnviLayout(shape, type, axis, order == 1, offset, header.Integer("file compression") is not (null or 0));
    }

    /// <summary>Opens the data of an image that is named by either of its files. The caller closes the block's bytes.</summary>
    public RawBlock OpenData(string name, List<string> notes)
    {
        string path = EnviFiles.IsHeader(name) ? EnviFiles.FindData(name, FileBytes) : name;
        bool isPacked;
        using (InputBytes stored = InputBytes.Open(path))
        {
            // The field stays in the header of a file that was unpacked by hand.
            isPacked = IsGzip && UnpackedFile.IsGzip(stored);
        }

        // One byte more than is needed reaches gzip's checksum, or shows that there is more.
        InputBytes bytes = isPacked
            ? UnpackedFile.OpenGzip($"{InputFile.VersionOf(path)}\0{FileBytes}", path, () => InputBytes.Open(path), FileBytes + 1)
            : InputBytes.Open(path);
        long length = bytes.Length;
        if (length < FileBytes)
        {
            bytes.Dispose();
            throw new FusionInputException($"{path} is truncated: it holds {length} bytes, but its header describes {FileBytes} ({Shape} of {Type.Name()}).");
        }

        if (length > FileBytes)
        {
            notes.Add($"The data file holds {(isPacked ? "more" : length)} bytes but its header describes {FileBytes}; the rest was ignored. "
                + "Check the header's sizes, data type and offset. [size-mismatch]");
        }

        return new RawBlock(bytes, Offset, Shape.Extent, Shape.Bands, Type, BandAxis) { IsSwapped = BigEndian == BitConverter.IsLittleEndian };
    }

    public static SampleType TypeOf(EnviHeader header, long code) => code switch
    {
        1 => SampleType.UInt8,
        2 => SampleType.Int16,
        3 => SampleType.Int32,
        4 => SampleType.Float32,
        5 => SampleType.Float64,
        12 => SampleType.UInt16,
        13 => SampleType.UInt32,
        14 => SampleType.Int64,
        15 => SampleType.UInt64,
        6 or 9 => throw header.Fault($"data type {code} is complex, and only real values can be fused"),
        _ => throw header.Fault($"{code} is not an ENVI data type"),
    };
}
