/* Compact: SkyGP with sparse experts, so that a sample that adds no new location still improves
 * the estimate. docs/learners.md describes it. */
#ifndef SKY_CORE_COMPACT_H
#define SKY_CORE_COMPACT_H

#include "core/method.h"

extern const sky_method sky_compact_method;

#endif
