/* The library's exports. The .NET runtime does not survive fork, so that is checked here, before any managed code runs. */
#define _POSIX_C_SOURCE 200809L
#include "levels.h"

#include <pthread.h>
#include <signal.h>
#include <stdbool.h>
#include <stdio.h>

/* Guarded.ErrorBytes is the same. */
static _Thread_local char last_error[4096];
static pthread_once_t first_call = PTHREAD_ONCE_INIT;
static const managed *level;
static char why_no_level[256];
static bool forked;

static void note_fork(void)
{
    forked = true;
}

static void start(void)
{
    int best = best_level(why_no_level, sizeof why_no_level);
    if (best == 0) {
        return;
    }

    /* The runtime sets SIGPIPE to be ignored as it starts, which is the host's decision. */
    struct sigaction hosts_choice;
    sigaction(SIGPIPE, NULL, &hosts_choice);
    level = best == 4 ? managed_table4() : best == 3 ? managed_table3() : managed_table2();
    sigaction(SIGPIPE, &hosts_choice, NULL);
    pthread_atfork(NULL, NULL, note_fork);
}

static fuvar_status admit(void)
{
    pthread_once(&first_call, start);
    if (level == NULL) {
        snprintf(last_error, sizeof last_error, "%s", why_no_level);
        return FUVAR_UNSUPPORTED_PROCESSOR;
    }

    if (forked) {
        snprintf(last_error, sizeof last_error,
            "This process was forked from one that had used libfuvar. Fork before the first call, or start a new program (in Python, the spawn method).");
        return FUVAR_UNSUPPORTED;
    }

    return FUVAR_OK;
}

#define FORWARD(function, ...)       \
    fuvar_status refusal = admit(); \
    return refusal != FUVAR_OK ? refusal : level->function(last_error, __VA_ARGS__)

const char *fuvar_version(void)
{
    return FUVAR_VERSION;
}

const char *fuvar_last_error(void)
{
    return last_error;
}

fuvar_status fuvar_vector_bits(int32_t *bits)
{
    FORWARD(vector_bits, bits);
}

fuvar_status fuvar_create(const fuvar_options *options, fuvar_workspace **workspace)
{
    if (workspace != NULL) {
        *workspace = NULL;
    }

    FORWARD(create, options, workspace);
}

fuvar_status fuvar_destroy(fuvar_workspace *workspace)
{
    if (workspace == NULL) {
        last_error[0] = '\0';
        return FUVAR_OK;
    }

    FORWARD(destroy, workspace);
}

fuvar_status fuvar_plan(fuvar_workspace *workspace, const fuvar_problem *problem, fuvar_needs *needs)
{
    FORWARD(plan, workspace, problem, needs);
}

fuvar_status fuvar_fuse(fuvar_workspace *workspace, const fuvar_problem *problem, fuvar_progress progress, void *context)
{
    FORWARD(fuse, workspace, problem, progress, context);
}

fuvar_status fuvar_fit(fuvar_workspace *workspace, const fuvar_problem *problem, fuvar_progress progress, void *context)
{
    FORWARD(fit, workspace, problem, progress, context);
}

fuvar_status fuvar_solve(
    fuvar_workspace *workspace, const fuvar_problem *problem, const fuvar_sink *sinks, size_t count, fuvar_progress progress, void *context)
{
    FORWARD(solve, workspace, problem, sinks, count, progress, context);
}

fuvar_status fuvar_run(fuvar_workspace *workspace, const char *const *settings, const fuvar_problem *images, fuvar_progress progress, void *context)
{
    FORWARD(run, workspace, settings, images, progress, context);
}

fuvar_status fuvar_assess(fuvar_workspace *workspace, const char *const *settings, const fuvar_problem *images, fuvar_progress progress, void *context)
{
    FORWARD(assess, workspace, settings, images, progress, context);
}

fuvar_status fuvar_cancel(fuvar_workspace *workspace)
{
    FORWARD(cancel, workspace);
}

fuvar_status fuvar_product_shape(fuvar_workspace *workspace, fuvar_product product, fuvar_shape *shape)
{
    FORWARD(product_shape, workspace, product, shape);
}

fuvar_status fuvar_read_product(
    fuvar_workspace *workspace, fuvar_product product, const fuvar_window *window, fuvar_layout layout, float *values, size_t count)
{
    FORWARD(read_product, workspace, product, window, layout, values, count);
}

fuvar_status fuvar_table_shape(fuvar_workspace *workspace, fuvar_table table, fuvar_shape *shape)
{
    FORWARD(table_shape, workspace, table, shape);
}

fuvar_status fuvar_read_table(fuvar_workspace *workspace, fuvar_table table, double *values, size_t count)
{
    FORWARD(read_table, workspace, table, values, count);
}

fuvar_status fuvar_read_text(fuvar_workspace *workspace, fuvar_text text, char *buffer, size_t room, size_t *length)
{
    FORWARD(read_text, workspace, text, buffer, room, length);
}

fuvar_status fuvar_save(fuvar_workspace *workspace, const char *const *settings, fuvar_progress progress, void *context)
{
    FORWARD(save, workspace, settings, progress, context);
}

fuvar_status fuvar_prefer_gdal(const char *path)
{
    FORWARD(prefer_gdal, path);
}

fuvar_status fuvar_expand(fuvar_workspace *workspace, const char *factors, const char *const *settings, fuvar_progress progress, void *context)
{
    FORWARD(expand, workspace, factors, settings, progress, context);
}

fuvar_status fuvar_read_bands(fuvar_workspace *workspace, const fuvar_window *window, const int32_t *bands, size_t band_count, float *values, size_t count)
{
    FORWARD(read_bands, workspace, window, bands, band_count, values, count);
}

fuvar_status fuvar_find_windows(
    fuvar_workspace *workspace, const char *const *settings, const fuvar_problem *images, fuvar_window *hyperspectral, fuvar_window *multispectral)
{
    FORWARD(find_windows, workspace, settings, images, hyperspectral, multispectral);
}
