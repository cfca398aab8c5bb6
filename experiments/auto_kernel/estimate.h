/* A kernel from the record of a pilot run. */
#ifndef SKY_EXPERIMENTS_AUTO_KERNEL_ESTIMATE_H
#define SKY_EXPERIMENTS_AUTO_KERNEL_ESTIMATE_H

#include "experiments/auto_kernel/record.h"

enum { SKY_LEAST_PILOT_ROWS = 8 };

/* One kernel for all outputs, fitted on at most `rows` of the samples. */
bool sky_estimate_kernel(const sky_record *record, size_t rows, sky_kernel *kernel,
                         sky_error *error);

#endif
