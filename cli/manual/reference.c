/* docs/reference.md, from the tables that the program itself reads. */
#include "cli/manual/manual.h"
#include "io/number.h"
#include "sim/process/layout.h"

#include <ctype.h>
#include <math.h>
#include <string.h>

static const char opening[] =
    "# Reference\n\n"
    "Every scenario key, metric, warning and trace column, and the limits of size. "
    "[Scenarios](scenarios.md)\nshows how to use them. `./dev reference` writes all but the limits "
    "from the tables in the code.\n\n"
    "## Keys\n\n"
    "Dots stand for nesting, as in `--set`, and `[]` for each item of a list. A key for each joint "
    "also\ntakes one value for all. Any number may be an expression in `parameters`.\n";

static const char key_heading[] = "\n| key | default | value |\n|---|---|---|\n";

static void write_cell(const char *text, FILE *stream) {
    for (; *text; text++) {
        if (strchr("|*<", *text)) fputc('\\', stream);
        fputc(*text, stream);
    }
}

static void write_range(sky_sign sign, double max, FILE *stream) {
    if (sign != SKY_ANY_SIGN) fputs(sign == SKY_POSITIVE ? "; > 0" : "; ≥ 0", stream);
    if (max > 0) fprintf(stream, "; ≤ %g", max);
}

/* ---- Keys ---- */

static sky_number_text option_default(const sky_key *key, sky_learner_type type) {
    const sky_learner_options options = sky_learner_defaults(type, 1, 1);
    const char *field =
        (const char *)&options + key->offset - offsetof(sky_scenario, learner.options);
    if (key->kind == SKY_KEY_NUMBER) return sky_number_format(*(const double *)field);
    if (key->kind == SKY_KEY_COUNT) return sky_number_format((double)*(const size_t *)field);
    const char *truth = *field ? "true" : "false";
    sky_number_text word = {0};
    snprintf(word.text, sizeof word.text, "%s",
             key->kind == SKY_KEY_CHOICE ? key->choices[*(const int *)field] : truth);
    return word;
}

/* Each GP has defaults of its own: Fast's, then those that differ from it. */
static void write_option_defaults(const sky_key *key, FILE *stream) {
    const sky_number_text first = option_default(key, SKY_FAST);
    fputs(first.text, stream);
    for (sky_learner_type type = 0; type <= SKY_EXACT; type++) {
        const sky_number_text own = option_default(key, type);
        if (strcmp(own.text, first.text) != 0)
            fprintf(stream, "; %s %s", sky_predictor_names[type], own.text);
    }
}

static void write_key(const sky_key *key, const char *dotted, FILE *stream) {
    if (key->kind == SKY_KEY_SETTING) return; /* those are listed under their law or estimator */
    const size_t option = key->offset - offsetof(sky_scenario, learner.options);
    const char *fallback = key->fallback ? key->fallback : key->absent;
    fprintf(stream, "| `%s` | ", dotted);
    if (strncmp(dotted, "learner.", 8) == 0 && option < sizeof(sky_learner_options))
        write_option_defaults(key, stream);
    else fputs(key->required ? "required" : fallback ? fallback : "", stream);
    fputs(" | ", stream);
    write_cell(key->help, stream);
    const bool listed_elsewhere = strcmp(dotted, "events[].learner") == 0;
    for (size_t i = 0; key->choices && key->choices[i] && !listed_elsewhere; i++)
        fprintf(stream, "%s`%s`", i ? ", " : " (", key->choices[i]);
    if (key->choices && !listed_elsewhere) fputc(')', stream);
    write_range(key->sign, key->max, stream);
    fputs(" |\n", stream);
}

/* ---- Laws and estimators ---- */

static void write_component(const char *section, const char *name, const sky_component_type *type,
                            FILE *stream) {
    static const char *const shapes[] = {[SKY_SCALAR_SHAPE] = "",
                                         [SKY_PER_JOINT] = "; per joint",
                                         [SKY_JOINT_MATRIX] = "; a matrix",
                                         [SKY_STATE_MATRIX] = "; a matrix of size 2 × joints"};
    fprintf(stream, "\n### `%s.type: %s`\n\n%c", section, name,
            toupper((unsigned char)type->help[0]));
    write_cell(type->help + 1, stream);
    fputs(".\n", stream);
    if (type->settings && type->settings->name) fputs(key_heading, stream);
    for (const sky_setting *s = type->settings; s && s->name; s++) {
        const char *word = isnan(s->fallback) ? "auto" : "off";
        fprintf(stream, "| `%s.%s` | %s | ", section, s->name,
                isfinite(s->fallback) ? sky_number_format(s->fallback).text : word);
        write_cell(s->help, stream);
        fputs(shapes[s->shape], stream);
        write_range(s->sign, 0, stream);
        fprintf(stream, "%s%s%s |\n", s->automatic ? "; or `auto`" : "",
                s->optional ? "; or `off`" : "", s->tuned ? " †" : "");
    }
}

static void write_results(FILE *stream) {
    fputs("\n## Metrics\n\nThey cover t ≥ `score_from`, but for those marked \\*, which cover the "
          "whole run. In a general system z\nstands in for e. JSON has `null` for one that is "
          "undefined, and for a time that never comes.\n\n| metric | unit | meaning "
          "|\n|---|---|---|\n",
          stream);
    for (size_t i = 0; i < SKY_METRIC_COUNT; i++)
        fprintf(stream, "| `%s`%s | %s | %s |\n", sky_metric_names[i],
                sky_metrics[i].whole_run ? "\\*" : "", sky_metrics[i].unit, sky_metrics[i].help);
    fputs("\n## Warnings\n\n| in summary.json | meaning |\n|---|---|\n", stream);
    for (sky_warning warning = 0; warning < SKY_WARNING_COUNT; warning++)
        fprintf(stream, "| `%s` | %s |\n", sky_warning_name(warning), sky_warning_text(warning));
    fputs("\n## Trace columns\n\n| in trace.csv | meaning |\n|---|---|\n", stream);
    for (const sky_column_help *column = sky_trace_columns; column->name; column++)
        fprintf(stream, "| `%s` | %s |\n", column->name, column->help);
}

void cli_write_reference(FILE *stream) {
    fprintf(stream, "%s%s", opening, key_heading);
    for (const sky_key *key = sky_scenario_keys; key->name; key++)
        if (!key->keys) cli_walk_key(key, "", write_key, stream);
    for (const sky_key *key = sky_scenario_keys; key->name; key++) {
        if (!key->keys) continue;
        fprintf(stream, "\n### `%s`\n%s", key->name, key_heading);
        cli_walk_key(key, "", write_key, stream);
    }
    fputs("\n## Laws and estimators\n\nAn event may change any of these, as in `{at: 10, kp: 50}`. "
          "`tune` searches those marked †.\nA matrix may be given as its diagonal, or as one "
          "number.\n",
          stream);
    for (size_t i = 0; i < SKY_LAW_COUNT; i++)
        write_component("controller", sky_law_names[i], &sky_laws[i]->component, stream);
    for (size_t i = 0; i < SKY_ESTIMATOR_COUNT; i++)
        write_component("learner", sky_estimator_names[i], &sky_estimators[i]->component, stream);
    write_results(stream);
}
