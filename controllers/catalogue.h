/* The laws and estimators, each with the name by which scenarios and programs choose it. */
#ifndef SKY_CONTROLLERS_CATALOGUE_H
#define SKY_CONTROLLERS_CATALOGUE_H

#include "controllers/component.h"

/* clang-format off */
#define SKY_LAWS(LAW) /* the first is the default */ \
    LAW(sky_computed_torque_law, "computed-torque") \
    LAW(sky_pid_law, "pid") \
    LAW(sky_lqr_law, "lqr") \
    LAW(sky_slotine_li_law, "slotine-li") \
    LAW(sky_sliding_mode_law, "sliding-mode")

#define SKY_ESTIMATORS(ESTIMATOR) \
    ESTIMATOR(sky_structured_estimator, "skygp-structured") \
    ESTIMATOR(sky_observer, "observer") \
    ESTIMATOR(sky_momentum_observer, "momentum-observer")

/* clang-format on */

#define SKY_DECLARE_LAW(type, name) extern const sky_law_type type;
#define SKY_DECLARE_ESTIMATOR(type, name) extern const sky_estimator_type type;
#define SKY_NAME_OF(type, name) name,
#define SKY_INDEX_OF(type, name) type##_index,

SKY_LAWS(SKY_DECLARE_LAW)
SKY_ESTIMATORS(SKY_DECLARE_ESTIMATOR)

enum { SKY_LAWS(SKY_INDEX_OF) SKY_LAW_COUNT };
enum { SKY_ESTIMATORS(SKY_INDEX_OF) SKY_ESTIMATOR_COUNT };

/* In the order above. The names end with NULL. */
extern const sky_law_type *const sky_laws[SKY_LAW_COUNT];
extern const sky_estimator_type *const sky_estimators[SKY_ESTIMATOR_COUNT];
extern const char *const sky_law_names[SKY_LAW_COUNT + 1];
extern const char *const sky_estimator_names[SKY_ESTIMATOR_COUNT + 1];

/* Not chosen by name: the law that calls a user's sky_law, and the estimator that is a GP. */
extern const sky_law_type sky_custom_law;
extern const sky_estimator_type sky_gp_estimator;

typedef struct sky_gp {
    sky_component base;
    sky_learner *learner; /* it is destroyed with the component */
    bool full;            /* it has left a sample out */
} sky_gp;

/* NULL unless the estimator, which may be NULL, is a GP. */
sky_learner *sky_estimator_learner(const sky_component *estimator);

#endif
