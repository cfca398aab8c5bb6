/* Fitting kernels to some rows of a data set. */
#ifndef SKY_EXPERIMENTS_STREAM_KERNELS_H
#define SKY_EXPERIMENTS_STREAM_KERNELS_H

#include "experiments/stream/dataset.h"

#include <skysim/learner.h>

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
