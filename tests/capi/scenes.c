/* Checks presets, texts, streaming and runs. It runs in the folder of make_example_scene, after the command has
 * written by-command.img there. */
#include "check.h"

#include <math.h>
#include <stdlib.h>

enum { SIDE = 96, RATIO = 4, COARSE = SIDE / RATIO, BANDS = 100, FINE_BANDS = 4, VALUES = BANDS * SIDE * SIDE };

#define SETTINGS(...) ((const char *const[]){__VA_ARGS__, NULL})

typedef struct planes {
    float *values;
    int side, bands;
} planes;

static float hs[BANDS * COARSE * COARSE], ms[FINE_BANDS * SIDE * SIDE], truth[VALUES], expected[VALUES], fused[VALUES];
static double centres[BANDS];
static const fuvar_problem problem = {
    .size = sizeof problem,
    .hyperspectral = {hs, sizeof hs / sizeof *hs, COARSE, COARSE, BANDS, FUVAR_BAND_SEQUENTIAL},
    .multispectral = {ms, sizeof ms / sizeof *ms, SIDE, SIDE, FINE_BANDS, FUVAR_BAND_SEQUENTIAL},
};
static fuvar_workspace *workspace;

static void load(const char *name, float *values, size_t bytes)
{
    FILE *file = fopen(name, "rb");
    CHECK(file != NULL && fread(values, 1, bytes, file) == bytes && fclose(file) == 0);
}

static int says(fuvar_text which, const char *phrase)
{
    static char text[1 << 16];
    OK(fuvar_read_text(workspace, which, text, sizeof text, NULL));
    return strstr(text, phrase) != NULL;
}

/* Of the workspace's result. A NaN makes it NaN, which fails any comparison. */
static double psnr(void)
{
    double squares = 0, peak = 0;
    OK(fuvar_read_product(workspace, FUVAR_PRODUCT_FUSED, NULL, FUVAR_BAND_SEQUENTIAL, fused, VALUES));
    for (int i = 0; i < VALUES; i++) {
        squares += pow(fused[i] - truth[i], 2);
        peak = fmax(peak, truth[i]);
    }

    return 10 * log10(peak * peak * VALUES / squares);
}

static int32_t read_planes(void *context, const fuvar_window *window, float *values)
{
    const planes *image = context;
    for (int band = 0; band < image->bands; band++) {
        for (int row = window->row; row < window->row + window->rows; row++, values += window->columns) {
            memcpy(values, image->values + (band * image->side + row) * image->side + window->column, sizeof(float) * window->columns);
        }
    }

    return 0;
}

static int32_t write_planes(void *image, const fuvar_window *window, int32_t band, const float *values)
{
    for (int row = window->row; row < window->row + window->rows; row++, values += window->columns) {
        memcpy((float *)image + (band * SIDE + row) * SIDE + window->column, values, sizeof(float) * window->columns);
    }

    return 0;
}

static int32_t fail_to_read(void *context, const fuvar_window *window, float *values)
{
    return context == NULL && window != NULL && values != NULL ? 41 : 1;
}

static int32_t fail_to_write(void *context, const fuvar_window *window, int32_t band, const float *values)
{
    return context == NULL && window != NULL && band >= 0 && values != NULL ? 42 : 1;
}

static int32_t stop_when_solving(void *context, fuvar_stage stage, int64_t completed, int64_t total)
{
    return context == NULL && stage == FUVAR_STAGE_SOLVING && completed < total;
}

static void streaming_gives_the_bits_of_fusing_in_memory(void)
{
    static float doubt[SIDE * SIDE], streamed_doubt[SIDE * SIDE];
    OK(fuvar_fuse(workspace, &problem, NULL, NULL));
    CHECK(psnr() > 30);
    memcpy(expected, fused, sizeof fused);
    OK(fuvar_read_product(workspace, FUVAR_PRODUCT_UNCERTAINTY, NULL, FUVAR_BAND_SEQUENTIAL, doubt, SIDE * SIDE));
    CHECK(doubt[SIDE * SIDE / 2] > 0 && doubt[SIDE * SIDE / 2] < 0.2);

    fuvar_problem streamed = {
        .size = sizeof streamed,
        .hyperspectral = {.rows = COARSE, .columns = COARSE, .bands = BANDS},
        .multispectral = {.rows = SIDE, .columns = SIDE, .bands = FINE_BANDS},
        .hyperspectral_source = {read_planes, &(planes){hs, COARSE, BANDS}},
        .multispectral_source = {read_planes, &(planes){ms, SIDE, FINE_BANDS}},
    };
    const fuvar_sink sinks[] = {{FUVAR_PRODUCT_FUSED, write_planes, fused}, {FUVAR_PRODUCT_UNCERTAINTY, write_planes, streamed_doubt}};
    memset(fused, 0, sizeof fused);
    OK(fuvar_fit(workspace, &streamed, NULL, NULL));
    REFUSED(fuvar_read_product(workspace, 0, NULL, 0, fused, VALUES), FUVAR_INVALID_ARGUMENT, "fuvar_solve");
    REFUSED(fuvar_solve(workspace, &streamed, NULL, 0, NULL, NULL), FUVAR_INVALID_ARGUMENT, "one sink");
    REFUSED(fuvar_solve(workspace, &streamed, &(fuvar_sink){0, fail_to_write, NULL}, 1, NULL, NULL), FUVAR_CALLBACK_FAILED, "42");
    OK(fuvar_solve(workspace, &streamed, sinks, 2, NULL, NULL));
    CHECK(SAME(fused, expected) && SAME(doubt, streamed_doubt));

    streamed.multispectral_source = (fuvar_source){fail_to_read, NULL};
    REFUSED(fuvar_fit(workspace, &streamed, NULL, NULL), FUVAR_CALLBACK_FAILED, "multispectral image's read callback returned 41");
    REFUSED(fuvar_solve(workspace, &streamed, sinks, 2, NULL, NULL), FUVAR_INVALID_ARGUMENT, "no result");
    REFUSED(fuvar_fit(workspace, WITH(hyperspectral_source.read, read_planes), NULL, NULL), FUVAR_INVALID_ARGUMENT, "not both");
}

static void a_preset_weighs_the_bands_that_are_named(void)
{
    double response[FINE_BANDS][BANDS];
    fuvar_problem named = problem;
    named.response_name = "sentinel-2a";
    named.band_names = SETTINGS("B2", "B3", "B4", "B8");
    REFUSED(fuvar_fuse(workspace, &named, NULL, NULL), FUVAR_INVALID_INPUT, "wavelength");
    named.wavelengths = (fuvar_numbers){centres, BANDS};
    OK(fuvar_fuse(workspace, &named, NULL, NULL));
    CHECK(psnr() > 30);
    OK(fuvar_read_table(workspace, FUVAR_TABLE_RESPONSE, *response, FINE_BANDS * BANDS));
    double infrared = 0;
    for (int band = 0; band < BANDS; band++) {
        infrared += response[3][band] * centres[band];
    }

    CHECK(fabs(infrared - 833) < 10);
    named.band_names = SETTINGS("B2");
    REFUSED(fuvar_fuse(workspace, &named, NULL, NULL), FUVAR_INVALID_INPUT, "1 band_names for 4");
    REFUSED(fuvar_fuse(workspace, WITH(band_resolutions, ((fuvar_numbers){centres, 3})), NULL, NULL), FUVAR_INVALID_INPUT, "resolution");
}

static void positions_place_the_cube(void)
{
    static float positions[2][COARSE][COARSE];
    for (int i = 0; i < COARSE * COARSE; i++) {
        positions[0][i / COARSE][i % COARSE] = (i / COARSE + 0.5f) * RATIO;
        positions[1][i / COARSE][i % COARSE] = (i % COARSE + 0.5f) * RATIO;
    }

    OK(fuvar_fuse(workspace, WITH(positions, ((fuvar_image){**positions, 2 * COARSE * COARSE, COARSE, COARSE, 2, 0})), NULL, NULL));
    CHECK(psnr() > 30);
}

static void texts_are_measured_and_copied(void)
{
    char few[4];
    size_t length = 0;
    OK(fuvar_fuse(workspace, &problem, NULL, NULL));
    CHECK(says(FUVAR_TEXT_NOTES, "estimated") && !says(FUVAR_TEXT_WARNINGS, "\n") && !says(FUVAR_TEXT_REPORT, "{"));
    OK(fuvar_read_text(workspace, FUVAR_TEXT_NOTES, NULL, 0, &length));
    CHECK(length > sizeof few);
    REFUSED(fuvar_read_text(workspace, FUVAR_TEXT_NOTES, few, sizeof few, NULL), FUVAR_INVALID_ARGUMENT, "holds 4");
    REFUSED(fuvar_read_text(workspace, 99, NULL, 0, &length), FUVAR_INVALID_ARGUMENT, "fuvar_text");
}

static void a_run_writes_the_command_s_bytes(void)
{
    const char *const *settings = SETTINGS("hs=hs.img", "ms=ms.img", "ms_mask=clouds.img", "ms-mask-values=8,9", "output=a=b.img");
    REFUSED(fuvar_run(workspace, settings, NULL, stop_when_solving, NULL), FUVAR_CANCELLED, "callback");
    CHECK(fopen("a=b.img", "rb") == NULL && says(FUVAR_TEXT_NOTES, "clouds.img"));
    OK(fuvar_run(workspace, settings, NULL, NULL, NULL));
    load("by-command.img", expected, sizeof expected);
    load("a=b.img", fused, sizeof fused);
    CHECK(isfinite(fused[VALUES - 1]) && SAME(fused, expected) && says(FUVAR_TEXT_REPORT, "\"tile\": 48"));

    REFUSED(fuvar_run(workspace, settings, NULL, NULL, NULL), FUVAR_INVALID_INPUT, "overwrite");
    CHECK(strstr(fuvar_last_error(), "--") == NULL);
    REFUSED(fuvar_run(workspace, SETTINGS("colour=blue"), NULL, NULL, NULL), FUVAR_INVALID_INPUT, "colour");
    REFUSED(fuvar_run(workspace, SETTINGS("seed=many"), NULL, NULL, NULL), FUVAR_INVALID_INPUT, "many");
    REFUSED(fuvar_run(workspace, NULL, NULL, NULL, NULL), FUVAR_INVALID_INPUT, "hs");
    REFUSED(fuvar_run(workspace, SETTINGS("hs=hs.img"), &problem, NULL, NULL), FUVAR_INVALID_INPUT, "in memory");
}

/* The cube lacks its first two columns, so the result starts eight fine pixels further east. */
static void a_run_places_images_by_their_grids(void)
{
    static float narrow[BANDS * COARSE * (COARSE - 2)];
    double transform[6], window[4], geometry[4];
    read_planes(&(planes){hs, COARSE, BANDS}, &(fuvar_window){0, 2, COARSE, COARSE - 2}, narrow);
    changed = problem;
    changed.hyperspectral = (fuvar_image){narrow, sizeof narrow / sizeof *narrow, COARSE, COARSE - 2, BANDS, FUVAR_BAND_SEQUENTIAL};
    changed.hyperspectral_grid = &(fuvar_grid){{500080, 40, 0, 6000000, 0, -40}, "EPSG:32633"};
    changed.multispectral_grid = &(fuvar_grid){{500000, 10, 0, 6000000, 0, -10}, "EPSG:32633"};
    REFUSED(fuvar_fuse(workspace, &changed, NULL, NULL), FUVAR_INVALID_ARGUMENT, "fuvar_run");
    OK(fuvar_run(workspace, SETTINGS("method=guided"), &changed, NULL, NULL));
    OK(fuvar_read_table(workspace, FUVAR_TABLE_TRANSFORM, transform, 6));
    OK(fuvar_read_table(workspace, FUVAR_TABLE_WINDOW, window, 4));
    OK(fuvar_read_table(workspace, FUVAR_TABLE_GEOMETRY, geometry, 4));
    CHECK(transform[0] == 500080 && transform[5] == -10 && window[1] == 8 && window[3] == SIDE - 8 && geometry[0] == RATIO);

    float spectrum[BANDS];
    OK(fuvar_read_product(workspace, FUVAR_PRODUCT_FUSED, &(fuvar_window){40, 40, 1, 1}, FUVAR_BAND_SEQUENTIAL, spectrum, BANDS));
    CHECK(fabs(spectrum[20] - truth[(20 * SIDE + 40) * SIDE + 48]) < 0.05);
}

static void a_held_result_is_saved_as_the_command_writes_it(void)
{
    OK(fuvar_run(workspace, SETTINGS("hs=hs.img", "ms=ms.img", "ms_mask=clouds.img", "ms_mask_values=8,9"), NULL, NULL, NULL));
    OK(fuvar_save(workspace, SETTINGS("output=saved.img"), NULL, NULL));
    load("by-command.img", expected, sizeof expected);
    load("saved.img", fused, sizeof fused);
    CHECK(isfinite(fused[VALUES - 1]) && SAME(fused, expected));
    REFUSED(fuvar_save(workspace, NULL, NULL, NULL), FUVAR_INVALID_INPUT, "output");
    OK(fuvar_fuse(workspace, &problem, NULL, NULL));
    REFUSED(fuvar_save(workspace, SETTINGS("output=other.img"), NULL, NULL), FUVAR_INVALID_ARGUMENT, "nothing to save");
}

static void a_factor_file_is_read_by_window_and_band(void)
{
    const fuvar_window window = {2, 3, 1, 2};
    const int32_t bands[] = {4, BANDS};
    float pair[2];
    fuvar_window coarse, fine;
    OK(fuvar_find_windows(workspace, SETTINGS("hs=hs.img", "ms=ms.img"), NULL, &coarse, &fine));
    CHECK(fine.rows * fine.columns * BANDS == VALUES && coarse.rows < fine.rows);
    OK(fuvar_run(workspace, SETTINGS("hs=hs.img", "ms=ms.img", "output=factors.vrt"), NULL, NULL, NULL));
    REFUSED(fuvar_read_bands(workspace, &window, bands, 1, pair, 2), FUVAR_INVALID_ARGUMENT, "No factor file");
    OK(fuvar_expand(workspace, "factors.vrt", SETTINGS("output=expanded.img"), NULL, NULL));
    load("expanded.img", fused, sizeof fused);
    OK(fuvar_expand(workspace, "factors.vrt", NULL, NULL, NULL));
    OK(fuvar_read_bands(workspace, &window, bands, 1, pair, 2));
    CHECK(fabsf(pair[1] - fused[(4 * fine.rows + 2) * fine.columns + 4]) < 1e-6f);
    REFUSED(fuvar_read_bands(workspace, &window, bands, 1, pair, 1), FUVAR_INVALID_ARGUMENT, "buffer");
    REFUSED(fuvar_read_bands(workspace, &window, bands + 1, 1, pair, 2), FUVAR_INVALID_ARGUMENT, "bands");
}

static void an_assessment_leaves_its_report(void)
{
    OK(fuvar_assess(workspace, SETTINGS("hs=hs.img", "ms=ms.img"), NULL, NULL, NULL));
    CHECK(says(FUVAR_TEXT_REPORT, "\"matches\": true"));
    OK(fuvar_assess(workspace, NULL, &problem, NULL, NULL));
    CHECK(says(FUVAR_TEXT_REPORT, "\"matches\": true"));
}

int main(void)
{
    load("hs.img", hs, sizeof hs);
    load("ms.img", ms, sizeof ms);
    load("reference.img", truth, sizeof truth);
    for (int band = 0; band < BANDS; band++) {
        centres[band] = 400 + 2100 * (band + 0.5) / BANDS;
    }

    OK(fuvar_create(&(fuvar_options){.size = sizeof(fuvar_options), .threads = 2, .tile_size = 48}, &workspace));
    streaming_gives_the_bits_of_fusing_in_memory();
    a_preset_weighs_the_bands_that_are_named();
    positions_place_the_cube();
    texts_are_measured_and_copied();
    a_run_writes_the_command_s_bytes();
    a_run_places_images_by_their_grids();
    a_held_result_is_saved_as_the_command_writes_it();
    a_factor_file_is_read_by_window_and_band();
    an_assessment_leaves_its_report();
    OK(fuvar_destroy(workspace));
    return failures == 0 ? EXIT_SUCCESS : EXIT_FAILURE;
}
