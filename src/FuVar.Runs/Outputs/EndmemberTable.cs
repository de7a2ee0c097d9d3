using System.Globalization;
using System.Text;

namespace FuVar.Runs.Outputs;

/// <summary>Endmembers or their scaling factors as CSV: a row per band and a column per endmember, in a form that --endmembers reads.</summary>
internal static class EndmemberTable
{
    public static string NameOf(int number) => $"endmember_{number}";

    public static string Format(ReadOnlySpan<double> spectra, int count, IReadOnlyList<double> wavelengths)
    {
        int bands = spectra.Length / count;
        var text = new StringBuilder(wavelengths.Count > 0 ? "wavelength_nm," : "band,").AppendJoin(',', Enumerable.Range(1, count).Select(NameOf))
            .Append('\n');
        for (int band = 0; band < bands; band++)
        {
            text.Append(CultureInfo.InvariantCulture, $"{(wavelengths.Count > 0 ? wavelengths[band] : band + 1)}");
            for (int endmember = 0; endmember < count; endmember++)
            {
                text.Append(CultureInfo.InvariantCulture, $",{spectra[(endmember * bands) + band]:G9}");
            }

            text.Append('\n');
        }

        return text.ToString();
    }
}
