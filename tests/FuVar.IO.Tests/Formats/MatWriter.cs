using System.Runtime.InteropServices;
using System.Text;
using FuVar.IO.Files;

namespace FuVar.IO.Tests.Formats;

/// <summary>Writes MAT files of doubles through matio. Values are given column-major, as MATLAB holds them.</summary>
internal static class MatWriter
{
    public const int Version5 = 0x100, Version73 = 0x200;

    private delegate nint CreateFile(byte[] path, nint header, int version);

    private delegate nint CreateVariable(byte[] name, int kind, int type, int rank, long[] sizes, double[] values, int options);

    private delegate int WriteVariable(nint file, nint variable, int compression);

    private delegate void Release(nint item);

    public static string Write(string path, int version, params (string Name, long[] Sizes, double[] Values)[] variables)
    {
        Needs.Present(NativeLibraries.Matio != 0, "matio is not installed.");
        nint file = Bind<CreateFile>("Mat_CreateVer")(Encoding.UTF8.GetBytes(path + "\0"), 0, version);
        foreach ((string name, long[] sizes, double[] values) in variables)
        {
            nint variable = Bind<CreateVariable>("Mat_VarCreate")(Encoding.UTF8.GetBytes(name + "\0"), 6, 9, sizes.Length, sizes, values, 0);
            Assert.Equal(0, Bind<WriteVariable>("Mat_VarWrite")(file, variable, 1));
            Bind<Release>("Mat_VarFree")(variable);
        }

        Bind<Release>("Mat_Close")(file);
        return path;
    }

    private static T Bind<T>(string name) => Marshal.GetDelegateForFunctionPointer<T>(NativeLibrary.GetExport(NativeLibraries.Matio, name));
}
