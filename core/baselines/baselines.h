/* The learners that SkyGP is compared with (docs/learners.md). SSGP is in core/fit. */
#ifndef SKY_CORE_BASELINES_H
#define SKY_CORE_BASELINES_H

#include "core/method.h"

extern const sky_method sky_log_gp_method, sky_local_gps_method, sky_issgp_method, sky_exact_method;

#endif
