/* SkyGP-Fast and SkyGP-Dense; see docs/method.md. */
#ifndef SKY_CORE_SKYGP_H
#define SKY_CORE_SKYGP_H

#include "core/method.h"

extern const sky_method sky_skygp_method;

#endif
