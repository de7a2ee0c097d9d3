/* FuVar: fuses a hyperspectral image with a finer multispectral one of another date.
 *
 * Create a workspace, fuse with it in one of three ways, read what it then holds, and fuse again or destroy it:
 *   fuvar_fuse               two images in memory;
 *   fuvar_fit, fuvar_solve   images of any size, through callbacks;
 *   fuvar_run                files, or images with map grids, as the command would.
 *
 * Memory.   Every buffer is the caller's. The library never changes an input and keeps no pointer after a call.
 *           A count is in values, not bytes, and is at most 2^31 - 1.
 * Structs.  Zero a struct, set its size member to sizeof the struct, and fill in what you know: zero and NULL
 *           always mean the default. Releases only add members at the end. Those beyond size take their defaults,
 *           so an old program runs on a new library. A new program runs on an old library as long as the members
 *           that the library does not know are zero; otherwise it gets FUVAR_UNSUPPORTED.
 * Errors.   A function that can fail returns a status, and fuvar_last_error() says why. Nothing is printed.
 * Threads.  Workspaces are independent. Several threads may read one at once; a call that would disturb another
 *           on the same workspace gets FUVAR_BUSY.
 * Process.  The first call that returns a status starts a private .NET runtime, which stays until the process
 *           ends. A child forked after that gets FUVAR_UNSUPPORTED until it calls exec.
 */
#ifndef FUVAR_H
#define FUVAR_H

#include <stddef.h>
#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

typedef int32_t fuvar_status;
enum {
    FUVAR_OK = 0,
    FUVAR_FAILED = 1,                /* A fault that is not the caller's. */
    FUVAR_INVALID_INPUT = 2,         /* The images, sensors or options cannot be fused as given. */
    FUVAR_INVALID_ARGUMENT = 3,      /* A null pointer, a stale handle, a wrong size, or a read with no result. */
    FUVAR_CANCELLED = 4,
    FUVAR_OUT_OF_MEMORY = 5,         /* The system or max_memory_bytes allows too little. */
    FUVAR_BUSY = 6,                  /* Another call is using the workspace. */
    FUVAR_UNSUPPORTED = 7,           /* A member from a later release is set, or the process was forked. */
    FUVAR_UNSUPPORTED_PROCESSOR = 8, /* The processor is older than x86-64-v2, or than a build for one level. */
    FUVAR_CALLBACK_FAILED = 9,       /* A read or write callback returned a result other than 0. */
    FUVAR_IO_FAILED = 10             /* A file could not be read or written, as on a full disk. */
};

typedef int32_t fuvar_method;
enum {
    FUVAR_METHOD_FUVAR = 0,        /* The FuVar solver, started from and anchored to the guided estimate. */
    FUVAR_METHOD_FUVAR_PAPER = 1,  /* The algorithm as published. */
    FUVAR_METHOD_GUIDED = 2,       /* The closed-form estimate: the quick way to the fused cube alone. */
    FUVAR_METHOD_HYSURE = 3,       /* This and the next two are for comparison, and are not tiled. */
    FUVAR_METHOD_CNMF = 4,
    FUVAR_METHOD_GLP_HS = 5
};

typedef int32_t fuvar_total_variation;
enum { FUVAR_TOTAL_VARIATION_L21 = 0, FUVAR_TOTAL_VARIATION_L1 = 1 };

typedef int32_t fuvar_layout;
enum {
    FUVAR_BAND_SEQUENTIAL = 0,   /* [band][row][column] */
    FUVAR_PIXEL_INTERLEAVED = 1  /* [row][column][band] */
};

/* Images on the fine grid. Every method gives the first, and the default method all. */
typedef int32_t fuvar_product;
enum {
    FUVAR_PRODUCT_FUSED = 0,               /* Zh: every hyperspectral band, on that image's date and in its units. */
    FUVAR_PRODUCT_MULTISPECTRAL_DATE = 1,  /* Zm: the same bands, on the other image's date and in its units. */
    FUVAR_PRODUCT_ABUNDANCES = 2,          /* A: one non-negative band per endmember. */
    FUVAR_PRODUCT_CHANGE = 3,              /* One band: how far the dates disagree beyond what Psi explains. */
    FUVAR_PRODUCT_UNCERTAINTY = 5          /* One band: the expected root mean square error of Zh, in its units. */
};

/* Row-major tables. One that the fusion did not produce has no rows. */
typedef int32_t fuvar_table;
enum {
    FUVAR_TABLE_ENDMEMBERS = 0,  /* Mh: a row per endmember, a column per hyperspectral band. */
    FUVAR_TABLE_SCALING = 1,     /* Psi, of that shape: the factors from the hyperspectral date to the other. */
    FUVAR_TABLE_RESPONSE = 2,    /* The response, given or estimated: a row per multispectral band. */
    FUVAR_TABLE_PSF = 3,         /* If the PSF was estimated, one row: the members of fuvar_gaussian. Where that
                                  * fails the notes say so, and fuvar_fuse and fuvar_fit give the one they assumed. */
    FUVAR_TABLE_HISTORY = 4,     /* A row per alternation: the relative change of A, and of Psi. */
    FUVAR_TABLE_GEOMETRY = 5,    /* One row: the members of fuvar_geometry, as the fusion used them. */
    FUVAR_TABLE_WINDOW = 6,      /* One row: the members of the fuvar_window that the result takes of the fine image. */
    FUVAR_TABLE_TRANSFORM = 7,   /* After fuvar_run on a map, one row: the result's transform, as in fuvar_grid. */
    FUVAR_TABLE_WAVELENGTHS = 8  /* After fuvar_run, if they are known, one row: the result's band centres in nm. */
};

/* UTF-8. One that the latest call did not produce is empty. */
typedef int32_t fuvar_text;
enum {
    FUVAR_TEXT_NOTES = 0,     /* What was assumed, estimated or left out: a line each. */
    FUVAR_TEXT_WARNINGS = 1,  /* Reasons to doubt the result, such as images that do not match. Show them. Each ends in its [code]. */
    FUVAR_TEXT_REPORT = 2,    /* The JSON of the command's --report after fuvar_run, and of its --json after fuvar_assess. */
    FUVAR_TEXT_PAGE = 3       /* The HTML page after fuvar_assess. */
};

typedef int32_t fuvar_stage;
enum {
    FUVAR_STAGE_SURVEYING = 0,  /* Counts passes over the images. */
    FUVAR_STAGE_FITTING = 1,    /* Counts alternations. */
    FUVAR_STAGE_SOLVING = 2,    /* Counts fine pixels. */
    FUVAR_STAGE_COMPRESSING = 3 /* Only where fuvar_run compresses a file. Counts pieces of it. */
};

/* Threads, scratch memory, plans and the latest result. A handle is never reused, so a stale one is noticed. */
typedef struct fuvar_workspace fuvar_workspace;

typedef struct fuvar_options {
    size_t size;
    fuvar_method method;
    int32_t threads;           /* The most to use, the calling one included. Default: one per processor. */
    int64_t max_memory_bytes;  /* The most working memory. Default: half of what the machine or container allows. */
    const char *backend;       /* "managed" (the default, which loads nothing), "openblas", "mkl" or "auto". */
    int32_t tile_size;         /* In fine pixels, without the halo. Default: sized for the cache. */
    int32_t seed;              /* Seeds the endmember extraction. */
    int32_t endmember_count;   /* P, from 1 to 128. */
    int32_t outer_iterations;  /* The most alternations between abundances and Psi. */
    int32_t inner_iterations;  /* ADMM iterations in each alternation. */
    fuvar_total_variation total_variation;

    /* These are pointers because zero is a value that one may want. */
    const double *tolerance;  /* Alternation stops when A and Psi both change by less than this share. */
    const double *lambda_a;   /* The weight of the abundances' total variation. */
    const double *lambda_1;   /* The pull of Psi toward one. */
    const double *lambda_2;   /* The weight of Psi's smoothness along the spectrum. */
    const double *anchor;     /* The pull toward the guided estimate, for FUVAR_METHOD_FUVAR. */
    const double *rho;        /* The ADMM penalty. */
    const double *max_shift;  /* How far to search for a wrong position, in coarse pixels. 0 switches the search off. */
    int64_t no_screening;     /* 1 keeps undeclared fill and wild values, which are otherwise left out. */
} fuvar_options;

/* Exactly rows * columns * bands values. NaN marks a missing one. */
typedef struct fuvar_image {
    const float *values;
    size_t count;
    int32_t rows, columns, bands;
    fuvar_layout layout;
} fuvar_image;

typedef struct fuvar_numbers {
    const double *values;
    size_t count;
} fuvar_numbers;

/* How the coarse grid lies on the fine one, whose every pixel centre it must cover. */
typedef struct fuvar_geometry {
    double ratio_y, ratio_x;    /* Fine pixels per coarse pixel: at least 1, and not necessarily whole. */
    double offset_y, offset_x;  /* Fine pixels from the fine grid's leading edge to the coarse grid's. */
} fuvar_geometry;

/* The coarse pixel's footprint convolved with a Gaussian and displaced down and right, in fine pixels. */
typedef struct fuvar_gaussian {
    double sigma_y, sigma_x;
    double shift_y, shift_x;
} fuvar_gaussian;

typedef struct fuvar_shape {
    int32_t rows, columns, bands;
} fuvar_shape;

typedef struct fuvar_window {
    int32_t row, column, rows, columns;
} fuvar_window;

/* Where an image lies on the map. */
typedef struct fuvar_grid {
    double transform[6];  /* From pixel edges to map coordinates, in the order of GDAL's geotransform. */
    const char *crs;      /* "EPSG:32633", or WKT. NULL stands for the other image's system. */
} fuvar_grid;

/* Several threads call these two at once. Any result but 0 ends the fusion. They must not throw or longjmp.
 * A read fills [band][row][column] with every band of a window, and NaN for missing values. */
typedef int32_t (*fuvar_read)(void *context, const fuvar_window *window, float *values);

/* A write takes one band of a window, row after row. Windows come in any order, and never overlap within a band. */
typedef int32_t (*fuvar_write)(void *context, const fuvar_window *window, int32_t band, const float *values);

typedef struct fuvar_source {
    fuvar_read read;
    void *context;
} fuvar_source;

typedef struct fuvar_sink {
    fuvar_product product;
    fuvar_write write;
    void *context;
} fuvar_sink;

/* Only the images are needed. The response and the PSF are estimated where they are left out. */
typedef struct fuvar_problem {
    size_t size;
    fuvar_image hyperspectral;           /* Many bands in coarse pixels. */
    fuvar_image multispectral;           /* A few bands in fine pixels. Its grid is the result's. */
    const fuvar_geometry *geometry;      /* Default: both images cover exactly the same ground. */
    fuvar_numbers response;              /* A row per multispectral band, of a weight per hyperspectral band. */
    fuvar_numbers wavelengths;           /* The hyperspectral band centres, in any order and unit. */
    fuvar_numbers endmembers;            /* Spectra one after another, in the hyperspectral bands and units. */
    const fuvar_gaussian *psf_gaussian;  /* The PSF as a Gaussian, or else */
    fuvar_numbers psf_weights;           /* as row-major weights on the fine grid, centred and not flipped. */
    int32_t psf_rows, psf_columns;

    /* An image with a source is read through it, and gives only its rows, columns and bands. */
    fuvar_source hyperspectral_source, multispectral_source;

    const char *response_name;       /* Instead of response: a preset such as "sentinel-2a", or a table's file. */
    fuvar_numbers widths;            /* The hyperspectral bands' full widths. For a preset or a run, these and the centres are in nm or um. */
    const char *const *band_names;   /* A name for each multispectral band, such as "B2", and then NULL. */
    fuvar_numbers band_resolutions;  /* Each multispectral band's own pixel in fine pixels (1, 2, 6); 0 detects it. */

    /* Not for fuvar_run. Instead of geometry, for a cube that is not upright on the fine grid: two bands, with the row
     * and the column of each coarse pixel's centre. The first fine pixel's centre is 0.5, 0.5. */
    fuvar_image positions;
    int64_t cut_to_coverage;  /* 1 cuts the result to what the aligned cube covers, as fuvar_run always does. */

    /* Only for fuvar_run and fuvar_assess. Instead of geometry: the images' places on the map. */
    const fuvar_grid *hyperspectral_grid, *multispectral_grid;

    /* Likewise: when the images were taken, as in "2023-06-06T10:20:31Z". Any other text counts as unknown. */
    const char *hyperspectral_time, *multispectral_time;
} fuvar_problem;

/* The caller sets size. The library fills the rest up to there, with zeros in members that it does not know. */
typedef struct fuvar_needs {
    size_t size;
    int64_t working_bytes;  /* A bound on the scratch memory, without the caller's buffers. */
    int64_t result_bytes;   /* A bound on what the result adds: it is held as a few factors per pixel. */
    int32_t threads;        /* Those that fit in the memory limit. */
    int32_t tiles;
} fuvar_needs;

/* Called on the thread that called the library. Any result but 0 cancels. It must not throw or longjmp. */
typedef int32_t (*fuvar_progress)(void *context, fuvar_stage stage, int64_t completed, int64_t total);

/* The release, such as "1.0.0". It works on any processor. */
const char *fuvar_version(void);

/* Why this thread's latest call failed, in UTF-8; empty if it succeeded. The thread's next call replaces it. */
const char *fuvar_last_error(void);

/* The vector width that the library computes with. Also the cheapest way to learn whether it can run here. */
fuvar_status fuvar_vector_bits(int32_t *bits);

/* Names a GDAL library to try before the system's. Call it before any file needs GDAL. FUVAR_GDAL_LIBRARY overrides it. */
fuvar_status fuvar_prefer_gdal(const char *path);

/* Checks and copies the options, which may be NULL. On failure *workspace is NULL. */
fuvar_status fuvar_create(const fuvar_options *options, fuvar_workspace **workspace);

/* Stops the workspace's threads and frees its memory. Like free, it accepts NULL. */
fuvar_status fuvar_destroy(fuvar_workspace *workspace);

/* Checks a problem and says what fusing it needs. It reads no pixel, so the images' values may be NULL. */
fuvar_status fuvar_plan(fuvar_workspace *workspace, const fuvar_problem *problem, fuvar_needs *needs);

/* Fuses a pair and replaces the workspace's result. After a failure the workspace has no result but can fuse
 * again. progress may be NULL. */
fuvar_status fuvar_fuse(fuvar_workspace *workspace, const fuvar_problem *problem, fuvar_progress progress, void *context);

/* Fits what belongs to the whole scene, within max_memory_bytes. The workspace then has shapes, tables and texts, but
 * no pixels. The three comparison methods cannot do this. */
fuvar_status fuvar_fit(fuvar_workspace *workspace, const fuvar_problem *problem, fuvar_progress progress, void *context);

/* Solves the problem that was fitted, tile by tile, and streams count products to their sinks. It can be repeated. */
fuvar_status fuvar_solve(
    fuvar_workspace *workspace, const fuvar_problem *problem, const fuvar_sink *sinks, size_t count, fuvar_progress progress, void *context);

/* Does what `fuvar fuse` does. Settings are its flags, as "name=value" and ending in NULL; a switch needs no value,
 * and a name is repeated for several values:
 *
 *   {"hs=enmap.tif", "ms=b2.jp2", "ms=b3.jp2", "ms_mask=clouds.tif", "output=fused.tif", "overwrite", NULL}
 *
 * They override the workspace's options. The backend is "auto" unless one of the two names it. If images is not NULL,
 * it takes the place of hs and ms. Without an output nothing is written, and the workspace holds the result. */
fuvar_status fuvar_run(fuvar_workspace *workspace, const char *const *settings, const fuvar_problem *images, fuvar_progress progress, void *context);

/* Writes the result that fuvar_run left in the workspace. Settings are those of the outputs, such as "output=fused.tif",
 * "uncertainty=error.tif" and "compress=deflate". It can be repeated, and adds to the warnings. */
fuvar_status fuvar_save(fuvar_workspace *workspace, const char *const *settings, fuvar_progress progress, void *context);

/* Gives the windows of the two images that fuvar_run would read with these settings, for a host that must fetch its pixels.
 * The images need only their shapes and grids. The workspace then holds nothing. */
fuvar_status fuvar_find_windows(
    fuvar_workspace *workspace, const char *const *settings, const fuvar_problem *images, fuvar_window *hyperspectral, fuvar_window *multispectral);

/* Does what `fuvar expand` does to a factor file, with its flags as settings. Without an output the workspace holds the cube, or
 * the "area" and "output_bands" of it, for fuvar_read_bands. It then also gives the shape of FUVAR_PRODUCT_FUSED, the tables of the
 * window, the transform and the wavelengths, and a report with crs, acquired, bands, widths and factors. */
fuvar_status fuvar_expand(fuvar_workspace *workspace, const char *factors, const char *const *settings, fuvar_progress progress, void *context);

/* Fills [band][row][column] with some bands of that cube, counted from 0. A NULL window is all of it. Several threads may read at once. */
fuvar_status fuvar_read_bands(fuvar_workspace *workspace, const fuvar_window *window, const int32_t *bands, size_t band_count, float *values, size_t count);

/* Does what `fuvar assess` does, with settings and images as above. The workspace then holds only texts. */
fuvar_status fuvar_assess(fuvar_workspace *workspace, const char *const *settings, const fuvar_problem *images, fuvar_progress progress, void *context);

/* From any thread, but not a signal handler: ends the fusion under way, if there is one, within one iteration. */
fuvar_status fuvar_cancel(fuvar_workspace *workspace);

fuvar_status fuvar_product_shape(fuvar_workspace *workspace, fuvar_product product, fuvar_shape *shape);

/* Expands every band of a window, or of the whole product if window is NULL, into a buffer with room for count
 * values. Missing pixels and dropped bands are NaN. */
fuvar_status fuvar_read_product(
    fuvar_workspace *workspace, fuvar_product product, const fuvar_window *window, fuvar_layout layout, float *values, size_t count);

/* A table has one band. */
fuvar_status fuvar_table_shape(fuvar_workspace *workspace, fuvar_table table, fuvar_shape *shape);

/* Copies a table into a buffer with room for count values. Columns of dropped bands are NaN in Mh and Psi. */
fuvar_status fuvar_read_table(fuvar_workspace *workspace, fuvar_table table, double *values, size_t count);

/* Sets *length, if that is not NULL, to the text's bytes without the closing zero. Copies both into a buffer with room
 * for them, if that is not NULL. Notes and warnings can be read after a failure too. */
fuvar_status fuvar_read_text(fuvar_workspace *workspace, fuvar_text text, char *buffer, size_t room, size_t *length);

#ifdef __cplusplus
}
#endif

#endif
