/* Which part of the input space is an expert's own.
 *
 * A full expert splits by being copied. Each twin owns half of the points, and keeps the other half
 * until it needs their room. So a split loses nothing, and costs no more than a copy. */
#ifndef SKY_CORE_PARTITION_H
#define SKY_CORE_PARTITION_H

#include "core/compact/sparse.h"

/* Put the centre at the mean of the expert's own points. */
void sky_partition_recentre(const sky_sparse_pool *pool, sky_sparse *expert);

/* Whether x lies so far off that taking it would drag the centre away from the points. */
bool sky_partition_excludes(const sky_sparse_pool *pool, const sky_sparse *expert, const double *x);

bool sky_partition_owns_all(const sky_sparse *expert);

/* Cut across the longest axis of the points. The expert keeps the side on which x lies, and its
 * twin in `slot` gets the other. */
void sky_partition_split(sky_sparse_pool *pool, sky_sparse *expert, const double *x, size_t slot);

/* The point farthest from x, out of those that are not the expert's own if there are any. */
size_t sky_partition_farthest(const sky_sparse_pool *pool, const sky_sparse *expert,
                              const double *x);

#endif
