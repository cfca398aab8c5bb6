/* How a case, a metric and a requirement look, which is the same in every figure of a campaign. */
#ifndef VIZ_FIGURES_CAMPAIGN_STYLE_H
#define VIZ_FIGURES_CAMPAIGN_STYLE_H

#include "experiments/campaign/analysis.h"
#include "viz/chart/text.h"

enum { VIZ_MOST_LIMITS = 4 };

/* One of a sweep's values, or a whole variant, by what sets it apart from the others. */
viz_label viz_value_label(const sky_sweep_axis *axis, size_t index);
viz_label viz_case_label(const sky_plan *plan, size_t variant);
viz_label viz_variant_label(const sky_plan *plan, size_t variant);

/* A series in the variant's colour: its case's, in a shade for its point of the sweep. */
viz_series viz_variant_series(const sky_plan *plan, size_t variant, viz_kind kind);
viz_colour viz_case_colour(const sky_plan *plan, size_t variant);

/* With its unit, if all variants share one. */
viz_label viz_metric_label(const sky_plan *plan, sky_metric metric);
const sky_units *viz_plan_units(const sky_plan *plan);

/* A marker for each limit that a requirement puts on the metric; at most VIZ_MOST_LIMITS. */
typedef struct viz_limits {
    size_t count;
    viz_series markers[VIZ_MOST_LIMITS];
    viz_label labels[VIZ_MOST_LIMITS];
} viz_limits;

/* Add to `limits`, which the markers then point into. */
void viz_find_limits(viz_limits *limits, const sky_plan *plan, sky_metric metric, viz_kind kind);

/* Append the markers to a panel whose series are `series`. */
void viz_add_limits(viz_panel *panel, viz_series *series, const viz_limits *limits);

/* Such as "100 trials per case", then the remark. */
viz_label viz_campaign_caption(const sky_campaign *campaign, const char *remark);

/* The columns of a roughly square grid. */
size_t viz_grid_columns(size_t panels);

#endif
