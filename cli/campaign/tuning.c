#include "cli/campaign/tuning.h"

#include "cli/campaign/workers.h"
#include "cli/console.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

const cli_flag cli_tuned_flag = {
    .name = "tuned",
    .help = "first tune every case, as `tune` does, with the same budget and limits",
};

cli_values_text cli_tuned_text(const sky_tuned *tuned, size_t candidate, const sky_tuned_key *key) {
    enum { MOST_SHOWN = 7 };
    cli_values_text result = {"-"};
    FILE *stream = fmemopen(result.text, sizeof result.text - 1, "w");
    for (size_t k = 0; stream && k < (key ? 1 : tuned->space.count); k++) {
        const sky_tuned_key *shown = key ? key : &tuned->space.keys[k];
        const double *values = sky_tuned_values(tuned, candidate) + shown->first;
        if (!key) fprintf(stream, "%s%s=", k ? " " : "", shown->name);
        for (size_t i = 0; i < shown->count && i < MOST_SHOWN; i++) {
            fputs(i ? ", " : shown->count > 1 ? "[" : "", stream);
            if (isfinite(values[i])) fprintf(stream, "%g", values[i]);
            else fputc('-', stream);
        }
        if (shown->count > 1) fputs(shown->count > MOST_SHOWN ? ", …]" : "]", stream);
    }
    if (stream) fclose(stream);
    return result;
}

bool cli_tune_plan(const cli_args *args, sky_workers *workers, sky_plan *plan, cli_tunings *tunings,
                   sky_error *error) {
    if (!cli_has(args, &cli_tuned_flag)) return true;
    sky_tuned *all = tunings->cases = calloc(plan->count, sizeof *all);
    bool ok = all || sky_out_of_memory(error);
    for (size_t i = 0; ok && i < plan->count; i++, tunings->count++) {
        const sky_variant *variant = &plan->variants[i];
        ok = sky_tune_prepare(&all[i], variant->name, variant->scenario, &plan->sweep, error);
        if (variant->hopeless) all[i].space.count = 0;
        if (!ok) sky_error_prefix(error, "case %.200s: ", variant->name);
    }
    /* Each point of a sweep is a contest of its own. */
    const size_t cases = sky_plan_cases(plan);
    cli_stage_begin(args, workers, "tuning", 0);
    for (size_t i = 0; ok && i < plan->count; i += cases)
        ok = sky_tune_alike(all + i, cases, plan->seed, workers, error);
    cli_stage_end(workers);
    for (size_t i = 0; ok && i < plan->count; i++)
        ok =
            !all[i].after ||
            sky_plan_replace(plan, i, sky_scenario_vary(all[i].after, NULL, NULL, 0, error), error);
    return ok;
}

void cli_report_tunings(cli_report *report, const cli_tunings *tunings) {
    if (!tunings->count) return;
    cli_report_add(report, VIZ_SECTION, "Tuned values");
    cli_table table = {.columns = 2, .worded = 1};
    cli_table_add(&table, "case");
    cli_table_add(&table, "tuned to");
    for (const sky_tuned *tuned = tunings->cases; tuned < tunings->cases + tunings->count;
         tuned++) {
        cli_table_add(&table, "%s", tuned->name);
        if (tuned->after)
            cli_table_add(&table, "%s", cli_tuned_text(tuned, tuned->best, NULL).text);
        else cli_table_add(&table, tuned->space.count ? "as written" : "nothing to tune");
        if (!tuned->after && tuned->space.count)
            cli_report_add(report, VIZ_WARNING,
                           "case %s ran as written: no candidate kept the limits under `tune`",
                           tuned->name);
    }
    cli_report_table(report, &table);
}

void cli_write_tunings(const cli_tunings *tunings, sky_json *json) {
    if (!tunings->count) return;
    sky_json_object(json, "tuned");
    for (const sky_tuned *tuned = tunings->cases; tuned < tunings->cases + tunings->count;
         tuned++) {
        if (tuned->after) sky_tune_write_values(tuned, tuned->best, json, tuned->name);
        else sky_json_text(json, tuned->name, NULL);
    }
    sky_json_end(json);
}

void cli_tunings_free(cli_tunings *tunings) {
    for (size_t i = 0; i < tunings->count; i++) sky_tuned_free(&tunings->cases[i]);
    free(tunings->cases);
}
