/* MuJoCo's loader and error hooks belong to the whole process. This is the one place that uses
 * them.
 */
#ifndef SKY_SIM_LOADER_H
#define SKY_SIM_LOADER_H

#include <mujoco/mujoco.h>
#include <skysim/base.h>

typedef struct sky_mujoco {
    mjModel *model;
    mjData *data;
} sky_mujoco;

/* Compile MJCF text, from any thread. Start as {0}, and free it even if this fails. */
bool sky_mujoco_load(sky_mujoco *mujoco, const char *mjcf, sky_error *error);
void sky_mujoco_free(sky_mujoco *mujoco);

#endif
