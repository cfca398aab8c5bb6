#include "cli/tables/lineup.h"

#include "cli/tables/input.h"

#include <stdlib.h>
#include <string.h>

enum { MAX_SETTINGS = 32, MAX_DESCRIPTION = 4096 };

const cli_flag cli_learner_flag = {
    .name = "learner",
    .kind = CLI_TEXT,
    .value = "TYPE[,KEY=VALUE…]",
    .repeatable = true,
    .help = "a learner to compare, with settings of its own, such as skygp-fast,active=1",
};

/* Cut the text at the commas outside brackets; returns the count of parts, or 0 if too many. */
static size_t split_settings(char *text, const char **parts) {
    size_t count = 1;
    parts[0] = text;
    for (int depth = 0; *text; text++) {
        depth += (*text == '[' || *text == '{') - (*text == ']' || *text == '}');
        if (*text != ',' || depth != 0) continue;
        if (count == MAX_SETTINGS) return 0;
        *text = '\0';
        parts[count++] = text + 1 + strspn(text + 1, " ");
    }
    return count;
}

static sky_scenario *vary(const sky_scenario *base, const char *description, sky_error *error) {
    if (!description) return sky_scenario_vary(base, NULL, NULL, 0, error);
    char text[MAX_DESCRIPTION];
    const char *settings[MAX_SETTINGS];
    const bool fits = snprintf(text, sizeof text, "type=%s", description) < MAX_DESCRIPTION;
    const size_t count = fits ? split_settings(text, settings) : 0;
    if (count) return sky_scenario_vary(base, NULL, settings, count, error);
    sky_error_set(error, SKY_BAD_INPUT, "", "too long: the limits are %d settings and %d bytes",
                  MAX_SETTINGS, MAX_DESCRIPTION);
    return NULL;
}

static bool create_learner(cli_entrant *entrant, const cli_args *args, const sky_dataset *data,
                           sky_error *error) {
    const sky_predictor type = entrant->scenario->learner.type;
    if (type >= SKY_PREDICTOR_NONE)
        return sky_refuse(error, "'%s' learns nothing from a table; choose a learner such as %s",
                          sky_predictor_names[type], sky_predictor_names[SKY_DENSE]);
    char *names = data->table->has_header ? sky_dataset_names(data, &data->inputs, ",") : NULL;
    char *targets = names ? sky_dataset_names(data, &data->targets, ",") : NULL;
    const sky_learner_options shape = {
        .type = (sky_learner_type)type,
        .inputs = data->inputs.count,
        .outputs = data->targets.count,
        .prior_mean = cli_has(args, &cli_no_centre_flag) ? NULL : data->mean,
        .input_names = names,
        .output_names = targets,
        .seed = cli_count(args, &cli_seed_flag, 1),
        .expected_samples = data->table->rows,
    };
    entrant->learner = sky_scenario_create_learner(entrant->scenario, &shape, error);
    free(names);
    free(targets);
    return entrant->learner != NULL;
}

static bool check_room(const sky_learner *learner, const sky_dataset *data, sky_error *error) {
    const sky_learner_options *options = sky_learner_get_options(learner);
    if (options->type != SKY_EXACT) return true;
    const size_t held = sky_learner_get_usage(learner).points / options->kernel_count;
    return held + data->table->rows <= options->max_points ||
           sky_refuse(error,
                      "the exact GP takes at most %zu rows, and this would be %zu: its time grows "
                      "with the cube of the rows. Use --rows or another learner, or raise "
                      "learner.max_points",
                      options->max_points, held + data->table->rows);
}

static bool enter(cli_entrant *entrant, const char *description, const cli_args *args,
                  const sky_scenario *scenario, const sky_dataset *data, sky_error *error) {
    entrant->stream.data = data;
    entrant->scenario = vary(scenario, description, error);
    if (!entrant->scenario || !create_learner(entrant, args, data, error) ||
        !check_room(entrant->learner, data, error)) {
        if (description) sky_error_prefix(error, "--learner %.100s: ", description);
        return false;
    }
    const bool as_described = description && !scenario->learner.model.text;
    entrant->name = as_described
                        ? description
                        : sky_predictor_names[sky_learner_get_options(entrant->learner)->type];
    return true;
}

static bool check_descriptions(const cli_args *args, cli_values given, sky_error *error) {
    if (given.count > CLI_MAX_LEARNERS)
        return sky_refuse(error, "--learner: at most %d can be compared", CLI_MAX_LEARNERS);
    if (given.count > 1 &&
        (cli_has(args, &cli_save_model_flag) || cli_has(args, &cli_load_model_flag)))
        return sky_refuse(error, "a model file holds one learner; give --learner at most once");
    for (size_t i = 0; i < given.count; i++)
        for (size_t k = 0; k < i; k++)
            if (strcmp(given.items[i], given.items[k]) == 0)
                return sky_refuse(error, "--learner %s is given twice", given.items[i]);
    return true;
}

bool cli_lineup_create(cli_lineup *lineup, const cli_args *args, const sky_scenario *scenario,
                       const sky_dataset *data, sky_error *error) {
    const cli_values given = cli_all(args, &cli_learner_flag);
    if (!check_descriptions(args, given, error)) return false;
    const size_t count = given.count ? given.count : 1;
    lineup->entrants = calloc(count, sizeof *lineup->entrants);
    if (!lineup->entrants) return sky_out_of_memory(error);
    lineup->count = count;
    for (size_t i = 0; i < count; i++)
        if (!enter(&lineup->entrants[i], given.count ? given.items[i] : NULL, args, scenario, data,
                   error))
            return false;
    return true;
}

void cli_lineup_clear(cli_lineup *lineup) {
    for (size_t i = 0; i < lineup->count; i++) {
        sky_learner_destroy(lineup->entrants[i].learner);
        sky_scenario_destroy(lineup->entrants[i].scenario);
    }
    free(lineup->entrants);
    *lineup = (cli_lineup){0};
}
