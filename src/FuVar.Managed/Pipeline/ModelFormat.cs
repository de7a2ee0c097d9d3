using System.Runtime.InteropServices;
using FuVar.Memory;
using FuVar.Methods;
using FuVar.Patches;

namespace FuVar.Pipeline;

/// <summary>
/// The saved model, little-endian: the signature, an int32 version, the body's int32 length and 64-bit FNV-1a hash, and
/// the body. The body is the fields in the order below; a table is its int32 rows and columns, then its values.
/// <see cref="FormerFormats"/> has what differs in versions 1 and 2. A loaded model is saved in the version that it came in.
/// </summary>
internal static class ModelFormat
{
    private const int LargestBody = 1 << 29;

    private static ReadOnlySpan<byte> Signature => "FuVarMdl"u8;

    public static void Write(Stream stream, FittedScene fit)
    {
        if (fit.Former is not null)
        {
            stream.Write(fit.Former);
            return;
        }

        using var body = new MemoryStream();
        using var writer = new BinaryWriter(body);
        (SceneFrame frame, int side, int halo, int solverHalo) = fit.Grid;
        SolverSettings s = fit.Settings;
        Put<int>(writer,
            [(int)fit.Method.Kind, frame.Coarse.Rows, frame.Coarse.Columns, frame.Coarse.Bands, frame.Fine.Rows, frame.Fine.Columns, frame.Fine.Bands]);
        Put<double>(writer, [frame.Geometry.Y.Ratio, frame.Geometry.Y.Offset, frame.Geometry.X.Ratio, frame.Geometry.X.Offset]);
        Put<int>(writer, [side, halo, solverHalo, s.EndmemberCount]);
        Put<double>(writer, [s.LambdaA, s.Lambda1, s.Lambda2, s.Anchor, s.Rho]);
        Put<int>(writer, [s.OuterIterations, s.InnerIterations]);
        writer.Write(s.Tolerance);
        Put<int>(writer, [(int)s.TotalVariation, s.Seed, fit.SpreadIsEstimated ? 1 : 0]);
        Put<double>(writer, [fit.Spread.SigmaY, fit.Spread.SigmaX, fit.Spread.ShiftY, fit.Spread.ShiftX, fit.MisfitLimit, fit.Brightness, fit.Bias]);
        VisitTables(fit, FittedScene.LatestVersion, new TableWriter(writer));
        Put<int>(writer, [fit.GivenTileSize, frame.Margins.Top, frame.Margins.Left, frame.Margins.Bottom, frame.Margins.Right]);
        writer.Write(fit.Given.MaxShift ?? -1);
        writer.Write(fit.Given.ScreenPixels ? 1 : 0);
        stream.Write(Sealed(FittedScene.LatestVersion, body.ToArray()));
    }

    public static void Read(Stream stream, FittedScene fit)
    {
        byte[] body = ReadBody(stream, out int version);
        try
        {
            ReadFields(new BinaryReader(new MemoryStream(body)), version, fit);
        }
        catch (EndOfStreamException)
        {
            throw Damaged();
        }

        if (version < FittedScene.LatestVersion)
        {
            fit.Former = Sealed(version, body);
            FormerFormats.Upgrade(fit);
        }
    }

    private static byte[] Sealed(int version, byte[] body)
    {
        using var sealedBody = new MemoryStream();
        using var writer = new BinaryWriter(sealedBody);
        writer.Write(Signature);
        Put<int>(writer, [version, body.Length]);
        writer.Write(Hash(body));
        writer.Write(body);
        return sealedBody.ToArray();
    }

    private static void ReadFields(BinaryReader r, int version, FittedScene fit)
    {
        fit.Method = MethodCatalog.Of((FusionMethod)r.ReadInt32());
        var frame = new SceneFrame(Shape(), Shape(), new GridGeometry(Axis(), Axis()));
        ProblemChecks.Check(frame);
        fit.Grid = new TileGrid(frame, r.ReadInt32(), r.ReadInt32(), r.ReadInt32());
        fit.Settings = new SolverSettings(
            r.ReadInt32(), r.ReadDouble(), r.ReadDouble(), r.ReadDouble(), r.ReadDouble(), r.ReadDouble(),
            r.ReadInt32(), r.ReadInt32(), r.ReadDouble(), (TotalVariation)r.ReadInt32(), r.ReadInt32());
        fit.SpreadIsEstimated = r.ReadInt32() != 0;
        fit.Spread = new GaussianSpread(r.ReadDouble(), r.ReadDouble(), r.ReadDouble(), r.ReadDouble());
        (fit.MisfitLimit, fit.Brightness, fit.Bias) = (r.ReadDouble(), r.ReadDouble(), r.ReadDouble());
        VisitTables(fit, version, new TableReader(r));
        if (version > 1)
        {
            fit.Method = fit.Endmembers.Rows == 0 ? MethodCatalog.ForEstimate(fit.Method) : fit.Method;
            fit.GivenTileSize = r.ReadInt32();
            fit.Grid = fit.Grid with { Frame = frame with { Margins = new Margins(r.ReadInt32(), r.ReadInt32(), r.ReadInt32(), r.ReadInt32()) } };
            fit.Given = (r.ReadDouble() is >= 0 and var shift ? shift : null, r.ReadInt32() != 0);
        }

        RasterShape Shape() => new(r.ReadInt32(), r.ReadInt32(), r.ReadInt32());

        AxisGeometry Axis() => new(r.ReadDouble(), r.ReadDouble());
    }

    private static byte[] ReadBody(Stream stream, out int version)
    {
        using var input = new BinaryReader(stream, System.Text.Encoding.UTF8, leaveOpen: true);
        if (!Signature.SequenceEqual(input.ReadBytes(Signature.Length)))
        {
            throw new FusionInputException("This is not a saved FuVar scene model.");
        }

        try
        {
            (version, int length, ulong hash) = (input.ReadInt32(), input.ReadInt32(), input.ReadUInt64());
            if (version is < 1 or > FittedScene.LatestVersion)
            {
                throw new FusionInputException(
                    $"The scene model has format version {version}; this release reads up to version {FittedScene.LatestVersion}. Use a later release.");
            }

            byte[] body = input.ReadBytes(Math.Clamp(length, 0, LargestBody));
            return body.Length == length && Hash(body) == hash ? body : throw Damaged();
        }
        catch (EndOfStreamException)
        {
            throw Damaged();
        }
    }

    private static FusionInputException Damaged() => new("The scene model is cut short or damaged.");

    private static void VisitTables(FittedScene fit, int version, ITableVisitor visitor)
    {
        visitor.Visit(fit.CoarseBands);
        visitor.Visit(fit.CoarseScales);
        visitor.Visit(fit.FineBands);
        visitor.Visit(fit.FineScales);
        visitor.Visit(fit.History);
        Visit([fit.SpreadTable, fit.SensorResponse, fit.Response, fit.Gain, fit.Guided, fit.Basis, fit.Endmembers, fit.Scaling, fit.Mixings]);
        if (version == 1)
        {
            return;
        }

        if (version == 2)
        {
            FormerFormats.ReadInputs(visitor, fit.Inputs);
        }
        else
        {
            fit.Inputs.VisitTables(visitor);
            visitor.Visit(fit.ResultChecks);
        }

        Visit([fit.SensorChecks, fit.OtherDate, fit.Uncertainty]);

        void Visit(ReadOnlySpan<Table<double>> tables)
        {
            foreach (Table<double> table in tables)
            {
                visitor.Visit(table);
            }
        }
    }

    private static void Put<T>(BinaryWriter writer, ReadOnlySpan<T> values)
        where T : unmanaged => writer.Write(MemoryMarshal.AsBytes(values));

    private static ulong Hash(ReadOnlySpan<byte> bytes)
    {
        ulong hash = 0xCBF29CE484222325;
        foreach (byte value in bytes)
        {
            hash = (hash ^ value) * 0x100000001B3;
        }

        return hash;
    }
}
