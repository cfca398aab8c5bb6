/* A first scenario for a robot file, in which learning shows without an edit. */
#ifndef SKY_SIM_STARTER_H
#define SKY_SIM_STARTER_H

#include "io/notes.h"

/* The text of a scenario that will lie in `folder`, for the caller to free. The notes say which
 * joints were locked, and where the file's limits could not be kept. */
char *sky_robot_starter(const char *urdf_path, const char *folder, sky_notes *notes,
                        sky_error *error);

#endif
