/* The figures of a campaign. */
#include "experiments/campaign/statistics.h"
#include "io/number.h"
#include "viz/figures/figures.h"

#include <inttypes.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

/* ---- How a case, a metric and a requirement look, which is the same in every figure ---- */

enum { LONG_TEXT = 28, CONTEXT = 5 }; /* bytes */

static bool continues_character(char byte) { return (byte & 0xC0) == 0x80; }

/* A long text loses the start and the end that all of its siblings [count] share. */
static viz_label distinct_part(const char *text, const char *const *siblings, size_t count) {
    const size_t length = strlen(text);
    size_t start = length, end = length;
    for (size_t i = 0; i < count; i++) {
        const size_t other = strlen(siblings[i]);
        size_t same = 0;
        while (same < start && siblings[i][same] == text[same]) same++;
        start = same;
        for (same = 0; same < end && same < other; same++)
            if (siblings[i][other - 1 - same] != text[length - 1 - same]) break;
        end = same;
    }
    if (length <= LONG_TEXT || count < 2) return viz_format("%s", text);
    size_t to = length - end > start ? length - end : start;
    start = start > 2 * (size_t)CONTEXT ? start - CONTEXT : 0;
    to = length - to > 2 * (size_t)CONTEXT ? to + CONTEXT : length;
    while (continues_character(text[start]) && start) start--;
    while (continues_character(text[to])) to++;
    return viz_format("%s%.*s%s", start ? "…" : "", (int)(to - start), text + start,
                      to < length ? "…" : "");
}

static viz_label value_label(const sky_sweep_axis *axis, size_t index) {
    return distinct_part(axis->values[index], axis->values, axis->count);
}

static viz_label case_label(const sky_plan *plan, size_t variant) {
    const char *names[SKY_MAX_VARIANTS];
    const size_t cases = sky_plan_cases(plan);
    for (size_t i = 0; i < cases; i++) names[i] = plan->variants[i].case_name;
    return distinct_part(plan->variants[variant].case_name, names, cases);
}

static const char *last_word(const char *key) {
    const char *dot = strrchr(key, '.');
    return dot ? dot + 1 : key;
}

/* A variant, by what sets it apart from the others. */
static const char *variant_label(viz_figure *figure, const sky_plan *plan, size_t variant) {
    const sky_sweep *sweep = &plan->sweep;
    viz_label label = {""};
    if (sky_plan_cases(plan) > 1 || plan->count == 1) label = case_label(plan, variant);
    for (size_t i = 0; i < sweep->count; i++) {
        const sky_sweep_axis *axis = &sweep->axes[i];
        if (axis->count == 1) continue;
        const char *key = last_word(axis->key);
        for (size_t k = 0; k < sweep->count; k++)
            if (k != i && strcmp(last_word(sweep->axes[k].key), key) == 0) key = axis->key;
        const size_t place = sky_sweep_place(sweep, plan->variants[variant].point, i);
        label = viz_format("%s%s%s=%s", label.text, *label.text ? ", " : "", key,
                           value_label(axis, place).text);
    }
    return viz_print(figure, "%s", label.text);
}

/* A case keeps its colour when only some cases run, unless two would then share one. */
static viz_colour case_colour(const sky_plan *plan, size_t variant) {
    const size_t cases = sky_plan_cases(plan);
    for (size_t i = 0; i < cases; i++)
        if (plan->variants[i].case_number >= VIZ_PALETTE_SIZE) return viz_palette(variant % cases);
    return viz_palette(plan->variants[variant].case_number);
}

/* In its case's colour, in a shade for its point of the sweep. */
static viz_series variant_series(const sky_plan *plan, size_t variant, viz_kind kind) {
    const double last = (double)sky_sweep_points(&plan->sweep) - 1;
    const double place = last > 0 ? (double)plan->variants[variant].point / last : 0.5;
    return (viz_series){
        .kind = kind, .colour = case_colour(plan, variant), .shade = 1.1 * (place - 0.5)};
}

static const sky_units *plan_units(const sky_plan *plan) {
    for (size_t i = 1; i < plan->count; i++)
        if (plan->variants[i].units != plan->variants->units)
            return sky_units_of(NULL, plan->variants->scenario, 0, 0);
    return plan->variants->units;
}

const char *viz_metric_label(viz_figure *figure, const sky_plan *plan, sky_metric metric) {
    const sky_units *units = plan_units(plan);
    const char *unit = sky_metrics[metric].unit;
    switch (metric) {
    case SKY_TRACKING_RMS: return viz_print(figure, "RMS tracking error ‖z‖%s", units->error);
    case SKY_TRACKING_MAX: return viz_print(figure, "largest tracking error ‖z‖%s", units->error);
    case SKY_POSITION_RMS: return viz_print(figure, "RMS position error%s", units->position);
    case SKY_PREDICTION_RMS:
        return viz_print(figure, "RMS prediction error ‖d − μ‖%s", units->effort);
    case SKY_PREDICTION_MAX:
        return viz_print(figure, "largest prediction error ‖d − μ‖%s", units->effort);
    case SKY_EFFORT_RMS: return viz_print(figure, "RMS input ‖u‖%s", units->effort);
    case SKY_EFFORT_MAX: return viz_print(figure, "peak input ‖u‖%s", units->effort);
    default: return viz_print(figure, *unit ? "%s (%s)" : "%s", sky_metric_names[metric], unit);
    }
}

/* Mark the limits that requirements put on a metric, in the latest panel, and return how many. The
 * panel's note names them, as a marker's own label could hide a case. */
static size_t add_limits(viz_figure *figure, const sky_plan *plan, sky_metric metric,
                         viz_kind kind) {
    enum { MOST_LIMITS = 4 };
    viz_panel *panel = &figure->panels[figure->count - 1];
    const size_t first = panel->count;
    for (size_t i = 0; i < plan->count; i++) {
        const sky_scenario *scenario = plan->variants[i].scenario;
        for (size_t k = 0; k < 2 * scenario->requirements.count; k++) {
            const sky_requirement *asked = &scenario->requirements.items[k / 2];
            const double at = k % 2 ? asked->min : asked->max;
            bool wanted = sky_metric_find(asked->metric) == metric && isfinite(at);
            for (size_t j = first; j < panel->count; j++) wanted &= panel->series[j].at != at;
            if (!wanted || panel->count == first + MOST_LIMITS) continue;
            const char *start =
                panel->note ? viz_print(figure, "%s,", panel->note)
                            : viz_print(figure, "black dashes, required: %s", asked->metric);
            panel->note = viz_print(figure, "%s %s %g", start, k % 2 ? "≥" : "≤", at);
            viz_add(figure, (viz_series){kind, VIZ_INK, .at = at, .size = 1.5});
        }
    }
    return panel->count - first;
}

/* The subtitle is such as "100 trials per case", and then the remark. */
static void entitle(viz_figure *figure, const sky_campaign *campaign, const char *title,
                    const char *remark) {
    const sky_plan *plan = &campaign->plan;
    viz_label count =
        viz_format("%zu trial%s per case", plan->trials, plan->trials == 1 ? "" : "s");
    if (campaign->finished != sky_plan_runs(plan))
        count = viz_format("unfinished: %" PRIu64 " of %" PRIu64 " trials", campaign->finished,
                           sky_plan_runs(plan));
    if (campaign->failed)
        count = viz_format("%s (%" PRIu64 " failed)", count.text, campaign->failed);
    figure->title = title;
    figure->subtitle = viz_print(figure, "%s; %s", count.text, remark);
}

static size_t square_grid(size_t panels) {
    return panels > 9 ? 4 : (size_t)ceil(sqrt((double)panels));
}

static size_t at_most(size_t count, size_t most) { return count < most ? count : most; }

/* ---- errors: box plots of both errors, and of each metric that has a requirement ---- */

/* Evenly spaced quantiles stand in for more trials than this: the box and the extremes are the
 * same, and the file stays small. */
enum { MOST_SAMPLES = 2001, MOST_BOXES = 40, MOST_BOX_PANELS = 6 };

/* It returns the box's name. */
static const char *add_box(viz_figure *figure, const sky_campaign *campaign, size_t variant,
                           sky_metric metric) {
    double *scores = campaign->scratch;
    size_t count = sky_campaign_gather(campaign, variant, metric, scores);
    sky_sort(scores, count);
    while (count && isinf(scores[count - 1])) count--;
    const size_t kept = at_most(count, MOST_SAMPLES);
    double *samples = viz_numbers(figure, kept);
    for (size_t i = 0; samples && i < kept; i++)
        samples[i] =
            kept == count ? scores[i] : sky_quantile(scores, count, (double)i / (MOST_SAMPLES - 1));
    viz_series *box = viz_add(figure, variant_series(&campaign->plan, variant, VIZ_BOX));
    box->count = kept, box->y = samples, box->at = (double)variant;

    const size_t failed = campaign->tallies[variant].failed;
    const size_t never = sky_campaign_never(campaign, variant, metric);
    const char *name = variant_label(figure, &campaign->plan, variant);
    if (failed) name = viz_print(figure, "%s (%zu failed)", name, failed);
    if (never) name = viz_print(figure, "%s (%zu never)", name, never);
    return count && scores[count - 1] == 0 ? viz_print(figure, "%s (zero)", name) : name;
}

/* A panel that is not `always` wanted stays only if its metric has a requirement. */
static void add_boxes(viz_figure *figure, const sky_campaign *campaign, sky_metric metric,
                      bool always) {
    const sky_plan *plan = &campaign->plan;
    const char **names = sky_reserve(&figure->arena, plan->count, sizeof *names);
    if (!names) return;
    const bool is_error = metric <= SKY_PREDICTION_RMS || metric == SKY_POSITION_RMS;
    viz_add_panel(figure,
                  (viz_panel){.x = {viz_metric_label(figure, plan, metric), .log = is_error},
                              .y = {.categories = names, .category_count = plan->count}});
    if (!add_limits(figure, plan, metric, VIZ_X_MARKER) && !always) {
        figure->count--;
        return;
    }
    for (size_t i = 0; i < plan->count; i++) {
        names[i] = add_box(figure, campaign, i, metric);
        figure->width = fmax(figure->width, 17 * (double)strlen(names[i])); /* two fifths of it */
    }
}

static void draw_errors(viz_figure *figure, const sky_campaign *campaign) {
    const size_t boxes = campaign->plan.count;
    if (boxes > MOST_BOXES) return;
    entitle(figure, campaign, "Tracking and prediction error",
            "boxes show the median and quartiles");
    figure->width = 760;
    add_boxes(figure, campaign, SKY_TRACKING_RMS, true);
    add_boxes(figure, campaign, SKY_PREDICTION_RMS, true);
    for (sky_metric metric = 0; metric < SKY_METRIC_COUNT; metric++)
        if (figure->count < MOST_BOX_PANELS && metric != SKY_TRACKING_RMS &&
            metric != SKY_PREDICTION_RMS)
            add_boxes(figure, campaign, metric, false);
    figure->height = 80 + (76 + (boxes > 8 ? 22 : 32) * (double)boxes) * (double)figure->count;
}

/* ---- over_time: the median and spread of both errors ---- */

static void add_spreads(viz_figure *figure, const sky_campaign *campaign, sky_curve curve) {
    const sky_plan *plan = &campaign->plan;
    sky_curve_quantiles *spreads = sky_reserve(&figure->arena, plan->count, sizeof *spreads);
    if (!spreads) return;
    const bool tracking = curve == SKY_TRACKING_CURVE;
    const sky_units *units = plan_units(plan);
    const char *quantity = tracking
                               ? viz_print(figure, "tracking error ‖z‖%s", units->error)
                               : viz_print(figure, "prediction error ‖d − μ‖%s", units->effort);
    viz_add_panel(figure,
                  (viz_panel){.x = {"time (s)", .from_zero = true}, .y = {quantity, .log = true}});
    for (size_t i = 0; i < plan->count; i++) {
        sky_campaign_quantiles(campaign, i, curve, &spreads[i]);
        viz_series *band = viz_add(figure, variant_series(plan, i, VIZ_BAND));
        band->count = spreads[i].bins, band->x = spreads[i].time;
        band->y = spreads[i].low, band->y2 = spreads[i].high;
        band->faint = plan->count > 6;
    }
    for (size_t i = 0; i < plan->count; i++) {
        viz_series *line = viz_add(figure, variant_series(plan, i, VIZ_LINE));
        line->count = spreads[i].bins, line->x = spreads[i].time, line->y = spreads[i].median;
        line->dashed = i % 2; /* cases often coincide */
        line->label = tracking ? variant_label(figure, plan, i) : NULL;
    }
    const double from = plan->variants[0].scenario->score_from;
    if (from > 0)
        viz_add(figure, (viz_series){VIZ_X_MARKER, .label = "scored from here", .at = from});
    add_limits(figure, plan, tracking ? SKY_TRACKING_MAX : SKY_PREDICTION_MAX, VIZ_Y_MARKER);
}

static void draw_over_time(viz_figure *figure, const sky_campaign *campaign) {
    const size_t trials = sky_curve_trials(&campaign->plan);
    if (trials == 0) return;
    entitle(figure, campaign, "Error over time",
            trials < campaign->plan.trials
                ? viz_print(figure, "median and 10–90%% band of the first %zu", trials)
                : "median and 10–90% band");
    figure->width = 760, figure->height = 680;
    add_spreads(figure, campaign, SKY_TRACKING_CURVE);
    add_spreads(figure, campaign, SKY_PREDICTION_CURVE);
}

/* ---- draws: the tracking error against each drawn value ---- */

enum { MOST_CASES = VIZ_PALETTE_SIZE, MOST_DRAWS = 48, MOST_DOTS = 1000, DOTS_IN_ALL = 24000 };

/* The variants and the trials that the figure shows. */
typedef struct dots {
    size_t first, end, trials;
    double above; /* a height over all their errors, for those that failed */
} dots;

static dots choose_dots(const sky_campaign *campaign, size_t panels) {
    const sky_plan *plan = &campaign->plan;
    const size_t variants = plan->count <= MOST_CASES ? plan->count : 1;
    const size_t first = variants == plan->count ? 0 : sky_campaign_best(campaign) % plan->count;
    const size_t trials =
        at_most(DOTS_IN_ALL / (panels * variants), at_most(plan->trials, MOST_DOTS));
    double highest = 0, lowest = INFINITY;
    for (size_t i = first; i < first + variants; i++)
        for (size_t trial = 0; trial < trials; trial++) {
            const double error = sky_campaign_score(campaign, i, trial, SKY_TRACKING_RMS);
            highest = fmax(highest, error);
            if (error > 0) lowest = fmin(lowest, error);
        }
    return (dots){first, first + variants, trials,
                  highest > 0 ? highest * fmax(pow(highest / lowest, 0.15), 1.1) : 1};
}

/* A variant's trials that ended well, or else those that failed. */
static viz_series *add_trials(viz_figure *figure, const sky_campaign *campaign, dots shown,
                              size_t variant, size_t drawn, bool failures) {
    double *x = viz_numbers(figure, shown.trials), *y = viz_numbers(figure, shown.trials);
    for (size_t trial = 0; y && trial < shown.trials; trial++) {
        x[trial] = sky_campaign_row(campaign, variant, trial)[SKY_METRIC_COUNT + drawn];
        y[trial] = sky_campaign_score(campaign, variant, trial, SKY_TRACKING_RMS);
        if (failures)
            y[trial] =
                sky_campaign_status(campaign, variant, trial) > SKY_TRIAL_OK ? shown.above : NAN;
    }
    viz_series series = failures ? (viz_series){VIZ_SCATTER, .colour = VIZ_INK}
                                 : variant_series(&campaign->plan, variant, VIZ_SCATTER);
    series.count = shown.trials, series.x = x, series.y = y;
    return viz_add(figure, series);
}

/* The first panel has the legend. */
static void add_dots(viz_figure *figure, const sky_campaign *campaign, dots shown, size_t drawn) {
    const sky_plan *plan = &campaign->plan;
    const viz_axis errors = {viz_metric_label(figure, plan, SKY_TRACKING_RMS), .log = true};
    viz_add_panel(figure, (viz_panel){.x.label = plan->drawn_names[drawn], .y = errors});
    for (size_t i = shown.first; i < shown.end; i++)
        add_trials(figure, campaign, shown, i, drawn, false)->label =
            drawn ? NULL : variant_label(figure, plan, i);
    const char *label = drawn ? NULL : "failed (drawn on top)";
    for (size_t i = shown.first; i < shown.end; i++) {
        if (!campaign->tallies[i].failed) continue;
        add_trials(figure, campaign, shown, i, drawn, true)->label = label;
        label = NULL;
    }
    add_limits(figure, plan, SKY_TRACKING_RMS, VIZ_Y_MARKER);
}

static void draw_draws(viz_figure *figure, const sky_campaign *campaign) {
    const size_t count = at_most(campaign->plan.drawn_count, MOST_DRAWS);
    if (count == 0) return;
    const dots shown = choose_dots(campaign, count);
    entitle(figure, campaign, "Tracking error against what was drawn",
            shown.trials < campaign->plan.trials
                ? viz_print(figure, "a dot for each of the first %zu", shown.trials)
                : "a dot each");
    figure->columns = square_grid(count);
    for (size_t i = 0; i < count; i++) add_dots(figure, campaign, shown, i);
}

/* ---- sweep, of one key: a curve for each case ---- */

static viz_axis categories_of(viz_figure *figure, const sky_sweep_axis *swept) {
    const char **names = sky_reserve(&figure->arena, swept->count, sizeof *names);
    for (size_t i = 0; names && i < swept->count; i++)
        names[i] = viz_print(figure, "%s", value_label(swept, i).text);
    return (viz_axis){.label = swept->key, .categories = names, .category_count = swept->count};
}

/* Numbers stand on a scale, logarithmic if they span a decade; other values are categories. */
static viz_axis axis_of(viz_figure *figure, const sky_sweep_axis *swept) {
    double least = INFINITY, most = -INFINITY;
    for (size_t i = 0; i < swept->count; i++) {
        double value;
        if (!sky_number_parse(swept->values[i], &value)) return categories_of(figure, swept);
        least = fmin(least, value);
        most = fmax(most, value);
    }
    return (viz_axis){.label = swept->key, .log = least > 0 && most >= 10 * least};
}

typedef struct curve_point {
    double x, q1, median, q3;
    double failing; /* the median again if some trials failed, else NaN */
} curve_point;

static int compare_points(const void *left, const void *right) {
    const double a = ((const curve_point *)left)->x, b = ((const curve_point *)right)->x;
    return (a > b) - (a < b);
}

/* It returns whether a point has failed trials. */
static bool fill_curve(curve_point *points, const sky_campaign *campaign, size_t case_index,
                       sky_metric metric, bool numeric) {
    const sky_sweep_axis *swept = &campaign->plan.sweep.axes[0];
    bool any_failed = false;
    for (size_t i = 0; i < swept->count; i++) {
        const size_t variant = i * sky_plan_cases(&campaign->plan) + case_index;
        const sky_statistics scores = sky_campaign_describe(campaign, variant, metric);
        const bool failed = campaign->tallies[variant].failed && scores.count;
        points[i] = (curve_point){(double)i, scores.q1, scores.median, scores.q3,
                                  failed ? scores.median : NAN};
        if (numeric) sky_number_parse(swept->values[i], &points[i].x);
        any_failed |= failed;
    }
    qsort(points, swept->count, sizeof *points, compare_points);
    return any_failed;
}

static void add_curves(viz_figure *figure, const sky_campaign *campaign, sky_metric metric) {
    const sky_plan *plan = &campaign->plan;
    const size_t values = plan->sweep.axes[0].count, cases = sky_plan_cases(plan);
    const bool first = figure->count == 0; /* it has the legend */
    const viz_axis x = axis_of(figure, &plan->sweep.axes[0]);
    const viz_axis y = {viz_metric_label(figure, plan, metric), .log = first, .from_zero = !first};
    viz_add_panel(figure, (viz_panel){.x = x, .y = y});
    const char *failure_label = first ? "some trials failed" : NULL;
    for (size_t i = 0; i < cases; i++) {
        curve_point *points = sky_reserve(&figure->arena, values, sizeof *points);
        if (!points) return;
        const bool failed = fill_curve(points, campaign, i, metric, !x.categories);
        viz_series series = {VIZ_BAND,
                             case_colour(plan, i),
                             .count = values,
                             .x = &points->x,
                             .y = &points->q1,
                             .y2 = &points->q3,
                             .stride = sizeof *points / sizeof(double)};
        viz_add(figure, series);
        series.kind = VIZ_SCATTER, series.y = &points->median;
        viz_add(figure, series);
        viz_series *line = viz_add(figure, series);
        line->kind = VIZ_LINE, line->dashed = i % 2;
        if (first && cases > 1) line->label = viz_print(figure, "%s", case_label(plan, i).text);
        if (!failed) continue;
        series.y = &points->failing, series.colour = VIZ_INK, series.size = 4.5;
        viz_add(figure, series)->label = failure_label;
        failure_label = NULL;
    }
    add_limits(figure, plan, metric, VIZ_Y_MARKER);
}

/* ---- sweep, of more keys: a heat map over the first two, for each case and further value ---- */

static const char *name_map(viz_figure *figure, const sky_plan *plan, size_t variant) {
    viz_label title = sky_plan_cases(plan) > 1 ? case_label(plan, variant) : (viz_label){""};
    for (size_t axis = 2; axis < plan->sweep.count; axis++) {
        const sky_sweep_axis *swept = &plan->sweep.axes[axis];
        const size_t place = sky_sweep_place(&plan->sweep, plan->variants[variant].point, axis);
        title = viz_format("%s%s%s=%s", title.text, *title.text ? " " : "", swept->key,
                           value_label(swept, place).text);
    }
    return *title.text ? viz_print(figure, "%s", title.text) : NULL;
}

static void add_map(viz_figure *figure, const sky_campaign *campaign, size_t index) {
    const sky_plan *plan = &campaign->plan;
    const size_t columns = plan->sweep.axes[0].count, rows = plan->sweep.axes[1].count;
    const size_t cases = sky_plan_cases(plan), cells = columns * rows;
    const size_t first = index / cases * cells * cases + index % cases;
    double *medians = viz_numbers(figure, cells);
    double *x = viz_numbers(figure, cells), *y = viz_numbers(figure, cells);
    size_t failed = 0;
    for (size_t cell = 0; y && cell < cells; cell++) {
        const size_t variant = first + cell * cases, row = cell / columns;
        medians[cell] = sky_campaign_describe(campaign, variant, SKY_TRACKING_RMS).median;
        if (!campaign->tallies[variant].failed) continue;
        x[failed] = (double)(cell % columns) + 0.35; /* in the cell's corner */
        y[failed++] = (double)row - 0.3;
    }
    const viz_axis z = {viz_metric_label(figure, plan, SKY_TRACKING_RMS), .log = true};
    viz_add_panel(figure, (viz_panel){.x = categories_of(figure, &plan->sweep.axes[0]),
                                      .y = categories_of(figure, &plan->sweep.axes[1]),
                                      .z = z,
                                      .title = name_map(figure, plan, first)});
    viz_add(figure, (viz_series){VIZ_HEAT, .count = columns, .rows = rows, .z = medians});
    if (failed)
        viz_add(figure, (viz_series){VIZ_SCATTER, VIZ_RED, "trials failed", .count = failed, .x = x,
                                     .y = y, .size = 4});
}

static void draw_sweep(viz_figure *figure, const sky_campaign *campaign) {
    enum { MOST_MAPS = 36 };
    const sky_sweep *sweep = &campaign->plan.sweep;
    if (sweep->count == 1) {
        entitle(figure, campaign, "Error and input over the sweep", "median and quartiles");
        add_curves(figure, campaign, SKY_TRACKING_RMS);
        add_curves(figure, campaign, SKY_EFFORT_MAX);
    } else if (sweep->count > 1) {
        const size_t maps = campaign->plan.count / (sweep->axes[0].count * sweep->axes[1].count);
        entitle(figure, campaign, "Tracking error over the sweep",
                maps > MOST_MAPS ? "medians; the maps that do not fit here are in summary.json"
                : maps > 1       ? "medians, each map on its own scale"
                                 : "medians");
        for (size_t i = 0; i < at_most(maps, MOST_MAPS); i++) add_map(figure, campaign, i);
        figure->columns = square_grid(figure->count);
    }
}

bool viz_campaign_save(const sky_campaign *campaign, const viz_target *target, sky_error *error) {
    static const struct {
        const char *name;
        void (*draw)(viz_figure *figure, const sky_campaign *campaign);
    } figures[] = {{"errors", draw_errors},
                   {"over_time", draw_over_time},
                   {"draws", draw_draws},
                   {"sweep", draw_sweep}};
    for (size_t i = 0; i < SKY_COUNT(figures); i++) {
        viz_figure figure = {0};
        figures[i].draw(&figure, campaign);
        if (!viz_figure_save(&figure, target, figures[i].name, error)) return false;
    }
    return true;
}
