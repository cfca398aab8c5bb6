/* A first scenario for a robot file. */
#ifndef CLI_ROBOT_STARTER_H
#define CLI_ROBOT_STARTER_H

#include <skysim/base.h>

/* The text of a scenario that will lie in `folder`, for the caller to free. */
char *cli_robot_starter(const char *urdf_path, const char *folder, sky_error *error);

#endif
