/* Which method serves each type of learner. */
#include "core/method.h"
#include "core/compact/compact.h"
#include "core/skygp/skygp.h"

const sky_method *sky_method_for(sky_learner_type type) {
    switch (type) {
    case SKY_FAST:
    case SKY_DENSE: return &sky_skygp_method;
    case SKY_COMPACT: return &sky_compact_method;
    default: return NULL;
    }
}
