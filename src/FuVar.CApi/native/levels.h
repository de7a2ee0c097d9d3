/* The managed code is compiled once for each level of x86-64, each copy with a .NET runtime of its own. Only the copy
 * that is chosen ever starts. Other architectures have one copy, which counts as level 2. */
#ifndef FUVAR_LEVELS_H
#define FUVAR_LEVELS_H

#include "fuvar.h"

/* Exports.Table lists the same functions in the same order. The first argument takes the text of an error. */
typedef struct managed {
    fuvar_status (*vector_bits)(char *, int32_t *);
    fuvar_status (*create)(char *, const fuvar_options *, fuvar_workspace **);
    fuvar_status (*destroy)(char *, fuvar_workspace *);
    fuvar_status (*plan)(char *, fuvar_workspace *, const fuvar_problem *, fuvar_needs *);
    fuvar_status (*fuse)(char *, fuvar_workspace *, const fuvar_problem *, fuvar_progress, void *);
    fuvar_status (*fit)(char *, fuvar_workspace *, const fuvar_problem *, fuvar_progress, void *);
    fuvar_status (*solve)(char *, fuvar_workspace *, const fuvar_problem *, const fuvar_sink *, size_t, fuvar_progress, void *);
    fuvar_status (*run)(char *, fuvar_workspace *, const char *const *, const fuvar_problem *, fuvar_progress, void *);
    fuvar_status (*assess)(char *, fuvar_workspace *, const char *const *, const fuvar_problem *, fuvar_progress, void *);
    fuvar_status (*cancel)(char *, fuvar_workspace *);
    fuvar_status (*product_shape)(char *, fuvar_workspace *, fuvar_product, fuvar_shape *);
    fuvar_status (*read_product)(char *, fuvar_workspace *, fuvar_product, const fuvar_window *, fuvar_layout, float *, size_t);
    fuvar_status (*table_shape)(char *, fuvar_workspace *, fuvar_table, fuvar_shape *);
    fuvar_status (*read_table)(char *, fuvar_workspace *, fuvar_table, double *, size_t);
    fuvar_status (*read_text)(char *, fuvar_workspace *, fuvar_text, char *, size_t, size_t *);
    fuvar_status (*save)(char *, fuvar_workspace *, const char *const *, fuvar_progress, void *);
    fuvar_status (*prefer_gdal)(char *, const char *);
    fuvar_status (*expand)(char *, fuvar_workspace *, const char *, const char *const *, fuvar_progress, void *);
    fuvar_status (*read_bands)(char *, fuvar_workspace *, const fuvar_window *, const int32_t *, size_t, float *, size_t);
    fuvar_status (*find_windows)(char *, fuvar_workspace *, const char *const *, const fuvar_problem *, fuvar_window *, fuvar_window *);
} managed;

/* Each starts its copy. They are weak, as a build may leave levels out. */
__attribute__((weak)) const managed *managed_table2(void), *managed_table3(void), *managed_table4(void);

/* The highest level that was built and that this processor can run. If there is none, it returns 0 and says why. */
int best_level(char *refusal, size_t room);

#endif
