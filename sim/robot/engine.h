/* A robot's rigid-body dynamics, from MuJoCo. An engine serves one thread. */
#ifndef SKY_SIM_ENGINE_H
#define SKY_SIM_ENGINE_H

#include "sim/robot/robot.h"

typedef struct sky_engine sky_engine;

/* `carrier` is the link that may hold a payload, which must move, or 0 for none. The robot must
 * outlive the engine. */
sky_engine *sky_engine_create(const sky_assembly *robot, const double gravity[3], size_t carrier,
                              sky_error *error);
void sky_engine_destroy(sky_engine *engine);

/* From now on, hold a point mass at this offset in the carrier's frame. */
void sky_engine_carry(sky_engine *engine, double mass, const double offset[3]);

/* Fill mass [joints][joints] with M(q) and bias [joints] with b, without allocating. */
void sky_engine_evaluate(sky_engine *engine, const double *q, const double *dq, double *mass,
                         double *bias);

#endif
