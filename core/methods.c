/* Which method serves each type of learner. */
#include "core/method.h"

const sky_method *sky_method_for(sky_learner_type type) {
    switch (type) {
    case SKY_FAST:
    case SKY_DENSE: return &sky_skygp_method;
    case SKY_COMPACT: return &sky_compact_method;
    case SKY_LOG_GP: return &sky_log_gp_method;
    case SKY_LOCAL_GPS: return &sky_local_gps_method;
    case SKY_ISSGP: return &sky_issgp_method;
    case SKY_EXACT: return &sky_exact_method;
    default: return NULL;
    }
}
