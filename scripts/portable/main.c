/* The portable command: it hands over to the copy that suits the processor. */
#include "../../src/FuVar.CApi/native/levels.h"

#include <stdio.h>

/* Weak, as a build may leave levels out. */
__attribute__((weak)) int managed_main2(int, char **), managed_main3(int, char **), managed_main4(int, char **);

int main(int count, char **arguments)
{
    char refusal[256];
    int level = best_level(refusal, sizeof refusal);
    if (level == 0) {
        fprintf(stderr, "error: %s\n", refusal);
        return 1;
    }

    return (level == 4 ? managed_main4 : level == 3 ? managed_main3 : managed_main2)(count, arguments);
}
