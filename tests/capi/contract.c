/* Checks what fuvar.h promises, from C, against the built library. It prints only failures. */
#define _POSIX_C_SOURCE 200809L
#include "check.h"

#include <math.h>
#include <pthread.h>
#include <signal.h>
#include <stdlib.h>
#include <sys/wait.h>
#include <unistd.h>

enum { ROWS = 24, COLUMNS = 18, RATIO = 3, BANDS = 12, FINE_BANDS = 3, P = 3 };
enum { PIXELS = ROWS * COLUMNS, COARSE_PIXELS = PIXELS / RATIO / RATIO, VALUES = PIXELS * BANDS, SIGNALS = 32 };

static float planes[BANDS * COARSE_PIXELS], pixels[BANDS * COARSE_PIXELS], fine[FINE_BANDS * PIXELS], expected[VALUES];
static const fuvar_options options = {.size = sizeof options, .threads = 2, .endmember_count = P, .outer_iterations = 3, .inner_iterations = 4};
static const fuvar_problem problem = {
    .size = sizeof problem,
    .hyperspectral = {planes, BANDS * COARSE_PIXELS, ROWS / RATIO, COLUMNS / RATIO, BANDS, FUVAR_BAND_SEQUENTIAL},
    .multispectral = {fine, FINE_BANDS * PIXELS, ROWS, COLUMNS, FINE_BANDS, FUVAR_BAND_SEQUENTIAL},
};
static fuvar_workspace *workspace;

static void observe(void)
{
    for (int i = 0; i < VALUES; i++) {
        int band = i / PIXELS, y = i / COLUMNS % ROWS, x = i % COLUMNS, coarse = y / RATIO * (COLUMNS / RATIO) + x / RATIO;
        float value = 3 + sinf(0.4f * x + 0.3f * band) + cosf(0.5f * y) * band / BANDS;
        pixels[coarse * BANDS + band] = planes[band * COARSE_PIXELS + coarse] += value / (RATIO * RATIO);
        fine[band * FINE_BANDS / BANDS * PIXELS + i % PIXELS] += value * FINE_BANDS / BANDS;
    }
}

static int gives_expected(const fuvar_options *with, const fuvar_problem *pair)
{
    float fused[VALUES];
    fuvar_workspace *own;
    OK(fuvar_create(with, &own));
    OK(fuvar_fuse(own, pair, NULL, NULL));
    OK(fuvar_read_product(own, FUVAR_PRODUCT_FUSED, NULL, FUVAR_BAND_SEQUENTIAL, fused, VALUES));
    OK(fuvar_destroy(own));
    return SAME(fused, expected);
}

static void layouts_and_windows_agree(void)
{
    float part[2][3][BANDS];
    OK(fuvar_read_product(workspace, FUVAR_PRODUCT_FUSED, &(fuvar_window){5, 7, 2, 3}, FUVAR_PIXEL_INTERLEAVED, **part, 6 * BANDS));
    for (int i = 0; i < 6 * BANDS; i++) {
        int band = i / 6, y = i / 3 % 2, x = i % 3;
        CHECK(part[y][x][band] == expected[band * PIXELS + (5 + y) * COLUMNS + 7 + x]);
    }

    fuvar_image interleaved = {pixels, BANDS * COARSE_PIXELS, ROWS / RATIO, COLUMNS / RATIO, BANDS, FUVAR_PIXEL_INTERLEAVED};
    CHECK(gives_expected(&options, WITH(hyperspectral, interleaved)));
}

/* For the published method, Zh = Mh A and Zm = (Psi o Mh) A. */
static void products_and_tables_fit_the_model(void)
{
    static float fused[VALUES], later[VALUES], abundances[P * PIXELS];
    double endmembers[P * BANDS], scaling[P * BANDS];
    fuvar_options paper = options;
    fuvar_workspace *own;
    fuvar_shape shape;
    paper.method = FUVAR_METHOD_FUVAR_PAPER;
    paper.tolerance = &(double){0};
    OK(fuvar_create(&paper, &own));
    OK(fuvar_fuse(own, &problem, NULL, NULL));
    OK(fuvar_read_product(own, FUVAR_PRODUCT_FUSED, NULL, FUVAR_BAND_SEQUENTIAL, fused, VALUES));
    OK(fuvar_read_product(own, FUVAR_PRODUCT_MULTISPECTRAL_DATE, NULL, FUVAR_BAND_SEQUENTIAL, later, VALUES));
    OK(fuvar_read_product(own, FUVAR_PRODUCT_ABUNDANCES, NULL, FUVAR_BAND_SEQUENTIAL, abundances, P * PIXELS));
    OK(fuvar_read_table(own, FUVAR_TABLE_ENDMEMBERS, endmembers, P * BANDS));
    OK(fuvar_read_table(own, FUVAR_TABLE_SCALING, scaling, P * BANDS));
    for (int i = 0; i < VALUES; i += 37) {
        double now = 0, then = 0;
        for (int p = 0; p < P; p++) {
            double part = endmembers[p * BANDS + i / PIXELS] * abundances[p * PIXELS + i % PIXELS];
            now += part;
            then += part * scaling[p * BANDS + i / PIXELS];
        }

        CHECK(fabs(now - fused[i]) < 1e-4 && fabs(then - later[i]) < 1e-4);
    }

    const fuvar_shape tables[] = {{P, BANDS, 1}, {P, BANDS, 1}, {FINE_BANDS, BANDS, 1}, {1, 4, 1}, {3, 2, 1}};
    for (fuvar_table table = FUVAR_TABLE_ENDMEMBERS; table <= FUVAR_TABLE_HISTORY; table++) {
        OK(fuvar_table_shape(own, table, &shape));
        CHECK(memcmp(&shape, &tables[table], sizeof shape) == 0);
    }

    OK(fuvar_product_shape(own, FUVAR_PRODUCT_CHANGE, &shape));
    CHECK(shape.rows == ROWS && shape.columns == COLUMNS && shape.bands == 1);
    OK(fuvar_destroy(own));
}

/* Each message names the setting that was spoilt, so the library's idea of the structs matches the header's. */
static void every_member_reaches_its_setting(void)
{
    const double bad = -7, numbers[] = {1, 1, 1, 1, 1};
    const struct { fuvar_options options; const char *phrase; } cases[] = {
        {{.method = 9}, "method"}, {{.threads = -1}, "thread count"}, {{.max_memory_bytes = -1}, "memory limit"},
        {{.backend = "abacus"}, "abacus"}, {{.tile_size = 1}, "tile size"}, {{.endmember_count = 999}, "endmember count"},
        {{.outer_iterations = -1}, "outer"}, {{.inner_iterations = -1}, "inner"}, {{.total_variation = 2}, "total variation"},
        {{.tolerance = &bad}, "tolerance"}, {{.lambda_a = &bad}, "λA"}, {{.lambda_1 = &bad}, "λ1"}, {{.lambda_2 = &bad}, "λ2"},
        {{.anchor = &bad}, "anchor"}, {{.rho = &bad}, "ρ"}, {{.max_shift = &bad}, "shift"},
    };
    for (size_t i = 0; i < sizeof cases / sizeof *cases; i++) {
        fuvar_options spoilt = cases[i].options;
        fuvar_workspace *none = workspace;
        spoilt.size = sizeof spoilt;
        REFUSED(fuvar_create(&spoilt, &none), FUVAR_INVALID_INPUT, cases[i].phrase);
        CHECK(none == NULL);
    }

    const fuvar_numbers five = {numbers, 5};
    REFUSED(fuvar_fuse(workspace, WITH(response, five), NULL, NULL), FUVAR_INVALID_INPUT, "response");
    REFUSED(fuvar_fuse(workspace, WITH(wavelengths, five), NULL, NULL), FUVAR_INVALID_INPUT, "wavelength");
    REFUSED(fuvar_fuse(workspace, WITH(endmembers, five), NULL, NULL), FUVAR_INVALID_INPUT, "endmembers");
    REFUSED(fuvar_fuse(workspace, WITH(psf_weights, five), NULL, NULL), FUVAR_INVALID_INPUT, "5 weights");
    REFUSED(fuvar_fuse(workspace, WITH(psf_rows, 7), NULL, NULL), FUVAR_INVALID_INPUT, "7 × 0");
    REFUSED(fuvar_fuse(workspace, WITH(psf_gaussian, &(fuvar_gaussian){.sigma_x = -1}), NULL, NULL), FUVAR_INVALID_INPUT, "sigma");
    REFUSED(fuvar_fuse(workspace, WITH(geometry, (&(fuvar_geometry){3, 3, 0, 2})), NULL, NULL), FUVAR_INVALID_INPUT, "2 to 20 of 18");
}

static void older_and_newer_callers_work(void)
{
    struct { fuvar_options known; int64_t added; } newer = {options, 0};
    fuvar_options older = options;
    fuvar_workspace *none;
    older.size = offsetof(fuvar_options, tolerance);
    older.rho = &(double){-1};
    newer.known.size = sizeof newer;
    changed = problem;
    changed.size = offsetof(fuvar_problem, geometry);
    changed.psf_rows = 7;
    CHECK(gives_expected(&older, &changed));
    CHECK(gives_expected(&newer.known, &problem));
    newer.added = 1;
    REFUSED(fuvar_create(&newer.known, &none), FUVAR_UNSUPPORTED, "this release");
    REFUSED(fuvar_create(&(fuvar_options){.threads = 1}, &none), FUVAR_INVALID_ARGUMENT, "options.size");
    REFUSED(fuvar_fuse(workspace, WITH(size, sizeof problem - 1), NULL, NULL), FUVAR_INVALID_ARGUMENT, "problem.size");
    REFUSED(fuvar_fuse(workspace, WITH(size, (size_t)1 << 40), NULL, NULL), FUVAR_INVALID_ARGUMENT, "problem.size");

    struct { fuvar_needs known; int64_t added; } more = {{.size = sizeof more}, 5};
    fuvar_needs fewer = {.size = offsetof(fuvar_needs, threads), .threads = -5};
    OK(fuvar_plan(workspace, WITH(hyperspectral.values, NULL), &more.known));
    OK(fuvar_plan(workspace, &problem, &fewer));
    CHECK(more.known.size == sizeof more && more.known.threads == 2 && more.known.tiles == 1 && more.added == 0);
    CHECK(fewer.working_bytes == more.known.working_bytes && fewer.result_bytes >= 4 * P * PIXELS && fewer.threads == -5);
}

/* Programs of release 1.0 pass these sizes, and whatever lies past them is not theirs. */
static void the_first_release_s_structs_keep_their_layout(void)
{
    fuvar_options first = options;
    CHECK(offsetof(fuvar_options, max_shift) == 104 && offsetof(fuvar_problem, hyperspectral_source) == 160);
    changed = problem;
    memset((char *)&first + 104, 0xff, sizeof first - 104);
    memset((char *)&changed + 160, 0xff, sizeof changed - 160);
    first.size = 104;
    changed.size = 160;
    CHECK(gives_expected(&first, &changed));
}

static void wrong_arguments_are_refused(void)
{
    float room[VALUES];
    double few[2];
    fuvar_shape shape;
    fuvar_workspace *stale;
    OK(fuvar_create(&(fuvar_options){.size = sizeof(fuvar_options), .max_memory_bytes = 1000}, &stale));
    REFUSED(fuvar_product_shape(stale, FUVAR_PRODUCT_FUSED, &shape), FUVAR_INVALID_ARGUMENT, "no result");
    REFUSED(fuvar_fuse(stale, &problem, NULL, NULL), FUVAR_OUT_OF_MEMORY, "at least");
    OK(fuvar_destroy(stale));
    REFUSED(fuvar_destroy(stale), FUVAR_INVALID_ARGUMENT, "destroyed");
    REFUSED(fuvar_fuse(stale, &problem, NULL, NULL), FUVAR_INVALID_ARGUMENT, "destroyed");
    REFUSED(fuvar_cancel((fuvar_workspace *)&shape), FUVAR_INVALID_ARGUMENT, "fuvar_create");
    REFUSED(fuvar_fuse(NULL, &problem, NULL, NULL), FUVAR_INVALID_ARGUMENT, "workspace is NULL");
    REFUSED(fuvar_create(NULL, NULL), FUVAR_INVALID_ARGUMENT, "workspace is NULL");
    OK(fuvar_destroy(NULL));

    REFUSED(fuvar_plan(workspace, &problem, NULL), FUVAR_INVALID_ARGUMENT, "needs is NULL");
    REFUSED(fuvar_product_shape(workspace, FUVAR_PRODUCT_FUSED, NULL), FUVAR_INVALID_ARGUMENT, "shape is NULL");
    REFUSED(fuvar_product_shape(workspace, 4, &shape), FUVAR_INVALID_ARGUMENT, "fuvar_product");
    REFUSED(fuvar_table_shape(workspace, -1, &shape), FUVAR_INVALID_ARGUMENT, "fuvar_table");
    REFUSED(fuvar_read_table(workspace, FUVAR_TABLE_SCALING, few, 2), FUVAR_INVALID_ARGUMENT, "holds 2");
    REFUSED(fuvar_read_product(workspace, 0, NULL, 0, room, VALUES - 1), FUVAR_INVALID_ARGUMENT, "buffer holds");
    REFUSED(fuvar_read_product(workspace, 0, NULL, 0, NULL, VALUES), FUVAR_INVALID_ARGUMENT, "values is NULL");
    REFUSED(fuvar_read_product(workspace, 0, NULL, 2, room, VALUES), FUVAR_INVALID_ARGUMENT, "fuvar_layout");
    REFUSED(fuvar_read_product(workspace, 0, &(fuvar_window){ROWS - 1, 0, 2, 1}, 0, room, VALUES), FUVAR_INVALID_ARGUMENT, "not inside");
    REFUSED(fuvar_fuse(workspace, NULL, NULL, NULL), FUVAR_INVALID_ARGUMENT, "problem is NULL");
    REFUSED(fuvar_fuse(workspace, WITH(multispectral.values, NULL), NULL, NULL), FUVAR_INVALID_ARGUMENT, "multispectral.values");
    REFUSED(fuvar_fuse(workspace, WITH(hyperspectral.count, 5), NULL, NULL), FUVAR_INVALID_ARGUMENT, "5 were given");
    REFUSED(fuvar_fuse(workspace, WITH(hyperspectral.count, SIZE_MAX), NULL, NULL), FUVAR_INVALID_ARGUMENT, "hyperspectral.count");
    REFUSED(fuvar_product_shape(workspace, FUVAR_PRODUCT_FUSED, &shape), FUVAR_INVALID_ARGUMENT, "no result");
}

static int32_t stop_at_once(void *calls, fuvar_stage stage, int64_t completed, int64_t total)
{
    CHECK(stage == FUVAR_STAGE_SURVEYING && completed <= total);
    return ++*(int *)calls;
}

static void *interfere(void *unused)
{
    fuvar_shape shape;
    REFUSED(fuvar_destroy(workspace), FUVAR_BUSY, "Another call");
    REFUSED(fuvar_fuse(workspace, &problem, NULL, NULL), FUVAR_BUSY, "Another call");
    OK(fuvar_cancel(workspace));
    REFUSED(fuvar_product_shape(workspace, FUVAR_PRODUCT_FUSED, &shape), FUVAR_BUSY, "Another call");
    return unused;
}

static int32_t let_another_thread_interfere(void *unused, fuvar_stage stage, int64_t completed, int64_t total)
{
    pthread_t thread;
    if (stage == FUVAR_STAGE_FITTING && completed == 0 && total > 0) {
        pthread_create(&thread, NULL, interfere, unused);
        pthread_join(thread, NULL);
        CHECK(*fuvar_last_error() == '\0');
    }

    return 0;
}

static void cancelling_leaves_the_workspace_usable(void)
{
    float fused[VALUES];
    int calls = 0;
    REFUSED(fuvar_fuse(workspace, &problem, stop_at_once, &calls), FUVAR_CANCELLED, "callback");
    CHECK(calls == 1);
    OK(fuvar_cancel(workspace));
    CHECK(fuvar_fuse(workspace, &problem, let_another_thread_interfere, NULL) == FUVAR_CANCELLED);
    OK(fuvar_fuse(workspace, &problem, NULL, NULL));
    OK(fuvar_read_product(workspace, FUVAR_PRODUCT_FUSED, NULL, FUVAR_BAND_SEQUENTIAL, fused, VALUES));
    CHECK(SAME(fused, expected));
}

static void *fuse_often(void *unused)
{
    for (int i = 0; i < 10; i++) {
        CHECK(gives_expected(&options, &problem));
    }

    return unused;
}

static void threads_get_the_same_bits(void)
{
    pthread_t threads[3];
    for (int i = 0; i < 3; i++) {
        pthread_create(&threads[i], NULL, fuse_often, NULL);
    }

    for (int i = 0; i < 3; i++) {
        pthread_join(threads[i], NULL);
    }
}

static long resident_bytes_after(int runs)
{
    for (int run = 0; run < runs; run++) {
        int calls = 0;
        fuvar_workspace *own;
        const fuvar_status outcomes[] = {FUVAR_OK, FUVAR_INVALID_INPUT, FUVAR_CANCELLED};
        OK(fuvar_create(&options, &own));
        CHECK(fuvar_fuse(own, WITH(psf_rows, run % 3 == 1), run % 3 == 2 ? stop_at_once : NULL, &calls) == outcomes[run % 3]);
        OK(fuvar_destroy(own));
    }

    long pages = 0;
    FILE *memory = fopen("/proc/self/statm", "r");
    CHECK(memory != NULL && fscanf(memory, "%*d %ld", &pages) == 1 && fclose(memory) == 0);
    return pages * sysconf(_SC_PAGESIZE);
}

static void mixed_runs_leave_memory_flat(void)
{
    long before = resident_bytes_after(30);
    CHECK(resident_bytes_after(1000) - before < 1 << 20);
}

static void a_forked_child_is_refused(void)
{
    int status;
    pid_t child = fork();
    if (child == 0) {
        _exit(fuvar_fuse(workspace, &problem, NULL, NULL));
    }

    CHECK(waitpid(child, &status, 0) == child && WIFEXITED(status) && WEXITSTATUS(status) == FUVAR_UNSUPPORTED);
}

/* Of the standard signals, the runtime takes only those that stand for a fault in managed code. */
static void other_signals_are_left_alone(const struct sigaction *before)
{
    for (int number = 1; number < SIGNALS; number++) {
        struct sigaction now;
        sigaction(number, NULL, &now);
        CHECK(number == SIGSEGV || number == SIGFPE || now.sa_handler == before[number].sa_handler);
    }
}

/* The argument is the vector width that the library should choose. */
int main(int count, char **arguments)
{
    struct sigaction before[SIGNALS];
    signal(SIGPIPE, SIG_DFL);
    for (int number = 1; number < SIGNALS; number++) {
        sigaction(number, NULL, &before[number]);
    }

    int32_t bits = 0;
    OK(fuvar_vector_bits(&bits));
    CHECK(count == 2 && bits == atoi(arguments[1]));
    observe();
    OK(fuvar_create(&options, &workspace));
    OK(fuvar_fuse(workspace, &problem, NULL, NULL));
    OK(fuvar_read_product(workspace, FUVAR_PRODUCT_FUSED, NULL, FUVAR_BAND_SEQUENTIAL, expected, VALUES));
    for (int i = 0; i < VALUES; i++) {
        CHECK(isfinite(expected[i]));
    }

    layouts_and_windows_agree();
    wrong_arguments_are_refused();
    products_and_tables_fit_the_model();
    every_member_reaches_its_setting();
    older_and_newer_callers_work();
    the_first_release_s_structs_keep_their_layout();
    cancelling_leaves_the_workspace_usable();
    threads_get_the_same_bits();
    mixed_runs_leave_memory_flat();
    a_forked_child_is_refused();
    other_signals_are_left_alone(before);
    OK(fuvar_destroy(workspace));
    return failures == 0 ? EXIT_SUCCESS : EXIT_FAILURE;
}
