/* Running under a cap on address space, such as `ulimit -v` or a cluster's. */
#ifndef CLI_MEMORY_CAP_H
#define CLI_MEMORY_CAP_H

#include <skysim/base.h>

/* Take the room that linear algebra will need, or fail now rather than hang later. */
bool cli_fit_under_cap(sky_error *error);

#endif
