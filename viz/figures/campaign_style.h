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

/* The limits that requirements put on one metric. */
typedef struct viz_limits {
    size_t count;
    double at[VIZ_MOST_LIMITS];
    viz_label note; /* it stands above the data, where a marker's own label could hide a case */
} viz_limits;

viz_limits viz_find_limits(const sky_plan *plan, sky_metric metric);

/* Give a panel its `series`, and after them a marker for each limit. */
void viz_add_limits(viz_panel *panel, viz_series *series, const viz_limits *limits, viz_kind kind);

/* Such as "100 trials per case", then the remark. */
viz_label viz_campaign_caption(const sky_campaign *campaign, const char *remark);

/* The columns of a roughly square grid. */
size_t viz_grid_columns(size_t panels);

#endif
