/* A .NET runtime aborts the process when it starts on a processor that lacks an instruction it was compiled for, so the
 * choice is made here, before any managed code runs. */
#include "levels.h"

#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#if defined(__x86_64__)
#include <cpuid.h>

static bool has(unsigned flags, unsigned wanted)
{
    return (flags & wanted) == wanted;
}

/* The N of x86-64-vN. Wide registers count only if the operating system saves them, which XCR0 says. */
static int processor_level(void)
{
    const unsigned saves_ymm = 0x06, saves_zmm = 0xe6;
    unsigned unused, basic = 0, structured = 0, extended = 0, saved = 0;
    __get_cpuid(1, &unused, &unused, &basic, &unused);
    __get_cpuid_count(7, 0, &unused, &structured, &unused, &unused);
    __get_cpuid(0x80000001, &unused, &unused, &extended, &unused);
    if (has(basic, bit_OSXSAVE)) {
        __asm__ volatile("xgetbv" : "=a"(saved), "=d"(unused) : "c"(0));
    }

    bool v2 = has(basic, bit_SSE3 | bit_SSSE3 | bit_SSE4_1 | bit_SSE4_2 | bit_POPCNT | bit_CMPXCHG16B);
    bool v3 = has(saved, saves_ymm) && has(basic, bit_AVX | bit_FMA | bit_F16C | bit_MOVBE)
        && has(structured, bit_AVX2 | bit_BMI | bit_BMI2) && has(extended, bit_LZCNT);
    bool v4 = has(saved, saves_zmm) && has(structured, bit_AVX512F | bit_AVX512BW | bit_AVX512CD | bit_AVX512DQ | bit_AVX512VL);
    return !v2 ? 1 : !v3 ? 2 : !v4 ? 3 : 4;
}
#else
static int processor_level(void)
{
    return 2;
}
#endif

/* The last digits of a result depend on the vector width, so unlike machines can be held to one. */
static int allowed_level(void)
{
    const char *bits = getenv("FUVAR_VECTOR_BITS");
    return bits == NULL || *bits == '\0' || strcmp(bits, "512") == 0 ? 4 : strcmp(bits, "256") == 0 ? 3 : strcmp(bits, "128") == 0 ? 2 : 0;
}

int best_level(char *refusal, size_t room)
{
    const bool built[] = {false, false, managed_table2 != NULL, managed_table3 != NULL, managed_table4 != NULL};
    int present = processor_level(), allowed = allowed_level(), usable = present < allowed ? present : allowed;
    for (int level = usable; level >= 2; level--) {
        if (built[level]) {
            return level;
        }
    }

    if (allowed == 0) {
        snprintf(refusal, room, "FUVAR_VECTOR_BITS must be 128, 256 or 512.");
    } else if (present < 2) {
        snprintf(refusal, room, "This processor lacks SSE4.2 or POPCNT, without which FuVar cannot run.");
    } else {
        snprintf(refusal, room, "This FuVar was built for a level above x86-64-v%d, which is all that %s allows. Build it without FUVAR_INSTRUCTION_SET.",
            usable, usable < present ? "FUVAR_VECTOR_BITS" : "this processor");
    }

    return 0;
}
