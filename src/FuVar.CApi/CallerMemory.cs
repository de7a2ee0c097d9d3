using System.Buffers;
using System.Runtime.InteropServices;

namespace FuVar.CApi;

/// <summary>Checks the pointers and sizes that a caller passes.</summary>
internal static unsafe class CallerMemory
{
    // Far above any release's structs, so that an uninitialised size is refused rather than followed.
    private const int LargestStruct = 4096;

    public static ref T Required<T>(T* pointer, string name)
        where T : unmanaged => ref *(pointer is not null ? pointer : throw new ArgumentException($"{name} is NULL."));

    /// <summary>A buffer that the library writes. Room beyond what a span can hold is never needed.</summary>
    public static Span<T> Destination<T>(T* values, nuint count)
        where T : unmanaged => values is not null || count == 0
            ? new Span<T>(values, (int)Math.Min(count, int.MaxValue))
            : throw new ArgumentException("values is NULL.");

    /// <summary>A buffer that the library reads, for the length of the call.</summary>
    public static ReadOnlyMemory<T> Source<T>(T* values, nuint count, string name)
        where T : unmanaged => count == 0 && values is null ? default
            : values is null ? throw new ArgumentException($"{name}.values is NULL.")
            : count is > 0 and <= int.MaxValue ? new Borrowed<T>(values, (int)count).Memory
            : throw new ArgumentException($"{name}.count must be from 1 to {int.MaxValue}; it is {count}.");

    /// <summary>An array of UTF-8 texts that ends in NULL, or is NULL itself.</summary>
    public static List<string> Strings(nint array)
    {
        List<string> texts = [];
        for (var item = (nint*)array; item is not null && *item != 0; item++)
        {
            texts.Add(Marshal.PtrToStringUTF8(*item)!);
        }

        return texts;
    }

    /// <summary>Copies a struct that starts with its size. Members that an older caller lacks are zero.</summary>
    public static T ReadSized<T>(T* pointer, string name)
        where T : unmanaged
    {
        Span<byte> given = SizedBytes(pointer, name);
        if (given.Length > sizeof(T) && given[sizeof(T)..].ContainsAnyExcept((byte)0))
        {
            throw new RefusedCallException(Status.Unsupported, $"{name} sets a member past the {sizeof(T)} bytes that this release knows.");
        }

        T copy = default;
        given[..Math.Min(given.Length, sizeof(T))].CopyTo(new Span<byte>(&copy, sizeof(T)));
        return copy;
    }

    /// <summary>Fills a struct that starts with its size, up to that size, which stays.</summary>
    public static void WriteSized<T>(T* pointer, string name, T value)
        where T : unmanaged
    {
        Span<byte> room = SizedBytes(pointer, name);
        room[sizeof(nuint)..].Clear();
        new Span<byte>(&value, Math.Min(room.Length, sizeof(T)))[sizeof(nuint)..].CopyTo(room[sizeof(nuint)..]);
    }

    private static Span<byte> SizedBytes<T>(T* pointer, string name)
        where T : unmanaged
    {
        nuint size = Required((nuint*)pointer, name);
        return size is > 0 and <= LargestStruct && size % (nuint)sizeof(nuint) == 0
            ? new Span<byte>(pointer, (int)size)
            : throw new ArgumentException($"{name}.size is {size}. Set it to sizeof the struct, which is {sizeof(T)} in this release.");
    }

    private sealed class Borrowed<T>(T* values, int count) : MemoryManager<T>
        where T : unmanaged
    {
        public override Span<T> GetSpan() => new(values, count);

        public override MemoryHandle Pin(int elementIndex = 0) => new(values + elementIndex);

        public override void Unpin()
        {
        }

        protected override void Dispose(bool disposing)
        {
        }
    }
}
