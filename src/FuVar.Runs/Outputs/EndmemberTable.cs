using System.Globalization;
using System.Text;

namespace FuVar.Runs.Outputs;

/// <summary>Endmembers or their scaling factors as CSV: a row per band and a column per endmember, in a form that is read as endmembers again.</summary>
internal static class EndmemberTable
{
    public static string Format(ReadOnlySpan<double> spectra, IReadOnlyList<string> names, IReadOnlyList<double> wavelengths)
    {
        int bands = spectra.Length / names.Count;
        var text = new StringBuilder(wavelengths.Count > 0 ? "wavelength_nm," : "band,").AppendJoin(',', names.Select(CsvCell.Of)).Append('\n');
        for (int band = 0; band < bands; band++)
        {
            text.Append(CultureInfo.InvariantCulture, $"{(wavelengths.Count > 0 ? wavelengths[band] : band + 1)}");
            for (int endmember = 0; endmember < names.Count; endmember++)
            {
                text.Append(CultureInfo.InvariantCulture, $",{spectra[(endmember * bands) + band]:G9}");
            }

            text.Append('\n');
        }

        return text.ToString();
    }
}
