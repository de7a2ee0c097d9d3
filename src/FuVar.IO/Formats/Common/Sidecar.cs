namespace FuVar.IO.Formats;

/// <summary>A file beside an image that describes it. It counts only where the image itself is silent.</summary>
/// <param name="Path">The file.</param>
/// <param name="Metadata">What it says of the bands, the place and the time.</param>
/// <param name="Codings">One for each band, or none.</param>
internal sealed record Sidecar(string Path, RasterMetadata Metadata, IReadOnlyList<BandCoding> Codings)
{
    /// <summary>Adds a note, and itself to the files, only if it had something to give: a GIS may write one at any time, with statistics alone.</summary>
    public (RasterMetadata Metadata, IReadOnlyList<BandCoding> Codings) Complete(
        RasterMetadata own, IReadOnlyList<BandCoding> codings, List<string> notes, List<string> files)
    {
        List<string> taken = [];
        T Fill<T>(T had, T offered, Func<T, bool> isGiven, string what)
        {
            bool takes = !isGiven(had) && isGiven(offered);
            taken.AddRange(takes && !taken.Contains(what) ? [what] : []);
            return takes ? offered : had;
        }

        RasterMetadata metadata = own with
        {
            Wavelengths = Fill(own.Wavelengths, Metadata.Wavelengths, list => list.Count > 0, "wavelengths"),
            Widths = Fill(own.Widths, Metadata.Widths, list => list.Count > 0, "band widths"),
            BandNames = Fill(own.BandNames, Metadata.BandNames, list => list.Count > 0, "band names"),
            BadBands = Fill(own.BadBands, Metadata.BadBands, list => list.Contains(true), "bad bands"),
            Georeference = Fill(own.Georeference, Metadata.Georeference, place => place is not null, "map position"),
            AcquisitionTime = Fill(own.AcquisitionTime, Metadata.AcquisitionTime, time => time is not null, "time"),
        };
        BandCoding[] completed =
        [
            .. codings.Zip(Codings, (had, offered) => Fill(had, offered, coding => coding.Scale != 1 || coding.Offset != 0, "scale") with
            {
                NoData = Fill(had.NoData, offered.NoData, value => value is not null, "nodata"),
            }),
        ];
        if (taken.Count > 0)
        {
            notes.Add($"Taken from {Path}: {string.Join(", ", taken)}.");
            files.Add(Path);
        }

        return (metadata, Codings.Count > 0 ? completed : codings);
    }
}
