/* What controller files need beyond the public functions. */
#ifndef SKY_CONTROLLERS_FILE_H
#define SKY_CONTROLLERS_FILE_H

#include "controllers/controller.h"

/* Refuse a controller that no file can hold. */
bool sky_controller_savable(const sky_controller *controller, sky_error *error);

/* As sky_controller_create, but the law and estimator are not yet configured: sky_component_set
 * comes next. */
sky_controller *sky_controller_assemble(const sky_controller_options *options, sky_error *error);

#endif
