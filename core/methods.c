/* Which method serves each type of learner. */
#include "core/method.h"

const sky_method *sky_method_for(sky_learner_type type) {
    switch (type) {
    default: return NULL;
    }
}
