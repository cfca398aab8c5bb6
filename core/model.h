/* A learner as part of a file. */
#ifndef SKY_CORE_MODEL_H
#define SKY_CORE_MODEL_H

#include "core/archive.h"

#include <skysim/learner.h>

struct sky_method;

/* Save *learner in this format of a model file, or load a new one into it, which is the caller's to
 * destroy even after a failure. `ssgp` is that learner's method, or NULL. */
bool sky_learner_archive(sky_archive *archive, uint64_t format, sky_learner **learner,
                         const struct sky_method *ssgp, sky_error *error);

#endif
