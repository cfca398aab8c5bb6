/* A learner's options: their defaults, their ranges and their place in a model file. */
#ifndef SKY_CORE_OPTIONS_H
#define SKY_CORE_OPTIONS_H

#include "core/archive.h"

#include <skysim/learner.h>

enum { SKY_MAX_NAMES = 1 << 16 }; /* bytes of input names */

/* A sample, signal or prior mean beyond this size counts as not finite: its square must not
 * overflow. */
#define SKY_LARGEST 1e100

/* Copy options from a program that may know an older or newer struct, and check them. */
bool sky_options_adopt(sky_learner_options *options, const sky_learner_options *given,
                       sky_error *error);

/* The options that are plain values, apart from the type and the counts of inputs and outputs. */
void sky_options_archive(sky_learner_options *options, sky_archive *archive);

#endif
