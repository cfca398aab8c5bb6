/* A global search of the unit box that needs no derivatives, for `tune` and `stress`. It scatters
 * points over the whole box, then descends from the best in each neighbourhood. The points depend
 * on the seed and the scores alone, so never on who works them out. */
#ifndef SKY_EXPERIMENTS_SEARCH_H
#define SKY_EXPERIMENTS_SEARCH_H

#include "core/error.h"

enum {
    SKY_MAX_SEARCH_DIMENSIONS = 128,
    SKY_MAX_DESCENTS = 8,
    SKY_LARGEST_BATCH = 32, /* of points, so that a search that succeeds stops soon */
};

/* A point's scores are its objectives, each to be lowered on its own, then its constraints, which
 * are met at or below zero. An objective may be NaN where a constraint is broken. */
typedef struct sky_box_search sky_box_search;
struct sky_box_search {
    /* Fill scores [count][objectives + constraints] for points [count][dimensions]; false fails the
     * search. The caller keeps what it needs of them: they are the result. */
    bool (*evaluate)(sky_box_search *self, const double *points, size_t count, double *scores);
    size_t dimensions, objectives, constraints;
    size_t budget;       /* the points to evaluate */
    size_t scattered;    /* how many of them come before the first descent */
    size_t descents;     /* that run side by side, each adding a point to a batch */
    const double *start; /* [dimensions] the first point; may be NULL */
    double step;         /* the first of a descent */
    double tolerance;    /* its last */
    uint64_t seed;
    bool ended; /* `evaluate` sets it to end the search early */
};

/* It fails if `evaluate` does, which then has filled the error, or for lack of memory. */
bool sky_box_search_run(sky_box_search *search, sky_error *error);

#endif
