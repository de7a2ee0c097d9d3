using System.Runtime.InteropServices;
using System.Text;

namespace FuVar.Native.Libraries;

/// <summary>Sets a variable of the C environment, which .NET's own copy does not reach, until it is disposed. Does nothing on Windows.</summary>
internal readonly unsafe ref struct NativeVariable
{
    private static readonly delegate* unmanaged<byte*, nint> Get = (delegate* unmanaged<byte*, nint>)SharedLibrary.CFunction("getenv");
    private static readonly delegate* unmanaged<byte*, byte*, int, int> Set = (delegate* unmanaged<byte*, byte*, int, int>)SharedLibrary.CFunction("setenv");
    private static readonly delegate* unmanaged<byte*, int> Unset = (delegate* unmanaged<byte*, int>)SharedLibrary.CFunction("unsetenv");

    private readonly string _name;
    private readonly string? _before;

    public NativeVariable(string name, string value)
    {
        (_name, _before) = (name, Read(name));
        Write(name, value);
    }

    public static string? Read(string name)
    {
        fixed (byte* key = Terminated(name))
        {
            return Get is null ? null : Marshal.PtrToStringUTF8(Get(key));
        }
    }

    public void Dispose() => Write(_name, _before);

    // Another thread may be reading the environment, so it is left alone where it already agrees.
    private static void Write(string name, string? value)
    {
        if (Set is null || Unset is null || Read(name) == value)
        {
            return;
        }

        fixed (byte* key = Terminated(name), text = Terminated(value))
        {
            _ = value is null ? Unset(key) : Set(key, text, 1);
        }
    }

    private static byte[] Terminated(string? text) => Encoding.UTF8.GetBytes(text + '\0');
}
