/* A table seen as a regression problem: which columns are inputs and which are targets. */
#ifndef SKY_EXPERIMENTS_STREAM_DATASET_H
#define SKY_EXPERIMENTS_STREAM_DATASET_H

#include "io/table/table.h"

#include <skysim/learner.h>

typedef struct sky_dataset_options {
    sky_table_options table;
    const char *targets; /* as for sky_table_find; NULL: the last that is not words or dates */
    const char *inputs;  /* NULL: the other columns, without labels and constants */
    size_t known_inputs; /* of a given kernel or model, which may count constant columns; or 0 */
} sky_dataset_options;

typedef struct sky_dataset {
    sky_table *table; /* has a number in every row of the inputs and targets */
    sky_columns inputs, targets;
    double mean[SKY_MAX_OUTPUTS], variance[SKY_MAX_OUTPUTS]; /* of each target */
    /* Left out of the default inputs. */
    sky_columns labels; /* words, dates, row numbers or nothing at all */
    sky_columns constant;
    sky_skipped_rows skipped;
} sky_dataset;

/* Start `data` as {0}, and clear it afterwards, whatever the result. */
bool sky_dataset_read(sky_dataset *data, const char *path, const sky_dataset_options *options,
                      sky_error *error);

/* Another table with the same inputs and targets: by name, or without a header by place. */
bool sky_dataset_read_like(sky_dataset *data, const char *path, const sky_dataset *like,
                           const char *variables, sky_error *error);
void sky_dataset_clear(sky_dataset *data);

/* Copy one row's inputs into x and its targets into y. */
void sky_dataset_row(const sky_dataset *data, size_t row, double *x, double *y);

static inline const char *sky_dataset_name(const sky_dataset *data, const sky_columns *columns,
                                           size_t index) {
    return data->table->column[columns->items[index]].name;
}

/* The names with `separator` between them, for the caller to free; NULL if memory runs out. */
char *sky_dataset_names(const sky_dataset *data, const sky_columns *columns, const char *separator);

/* ---- Fitting kernels to some of the rows ---- */

enum { SKY_KERNEL_ROWS = 1000 };

typedef enum sky_row_choice { SKY_FIRST_ROWS, SKY_SPREAD_ROWS } sky_row_choice;

/* How many rows a fit uses. */
size_t sky_dataset_fit_rows(const sky_dataset *data);

/* The kernel of one target, taken about its mean if `centre`. */
bool sky_dataset_fit(const sky_dataset *data, size_t target, sky_row_choice rows, bool centre,
                     sky_kernel *kernel, sky_error *error);

/* The later rows with an input well outside the range of the first rows. */
typedef struct sky_excursion {
    double share; /* of the later rows */
    size_t input; /* the one that is outside most often */
} sky_excursion;

sky_excursion sky_dataset_excursion(const sky_dataset *data);

#endif
