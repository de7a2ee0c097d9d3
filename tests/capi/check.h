/* The tests print only their failures. */
#include <fuvar.h>
#include <stdio.h>
#include <string.h>

#define CHECK(condition) check(condition, #condition, __FILE__, __LINE__)
#define OK(call) CHECK((call) == FUVAR_OK && *fuvar_last_error() == '\0')
#define REFUSED(call, status, phrase) CHECK((call) == (status) && strstr(fuvar_last_error(), phrase) != NULL)
#define WITH(member, value) (changed = problem, changed.member = (value), &changed)
#define SAME(a, b) (memcmp(a, b, sizeof(a)) == 0)

static fuvar_problem changed;
static _Atomic int failures;

static void check(int passed, const char *text, const char *file, int line)
{
    if (!passed) {
        fprintf(stderr, "%s:%d: %s failed. The last error is \"%s\".\n", file, line, text, fuvar_last_error());
        failures++;
    }
}
