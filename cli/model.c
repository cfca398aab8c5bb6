/* --load-model, as a setting of the scenario. */
#include "cli/scenario.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>

/* The setting that loads a model, with its path absolute and quoted for YAML. */
static char *model_setting(const char *path, sky_error *error) {
    char *absolute = realpath(path, NULL);
    if (!absolute) {
        sky_refuse(error, "%s: cannot read: %s", path, strerror(errno));
        return NULL;
    }
    char *setting = malloc(2 * strlen(absolute) + 32);
    if (setting) {
        char *end = stpcpy(setting, "learner.model='");
        for (const char *letter = absolute; *letter; letter++) {
            if (*letter == '\'') *end++ = '\'';
            *end++ = *letter;
        }
        stpcpy(end, "'");
    } else {
        sky_out_of_memory(error);
    }
    free(absolute);
    return setting;
}

bool cli_scenario_with_model(const cli_args *args, sky_scenario **scenario, sky_error *error) {
    if (!cli_has(args, &cli_load_model_flag)) return true;
    char *text = model_setting(cli_text(args, &cli_load_model_flag), error);
    const char *setting = text;
    sky_scenario *varied = text ? sky_scenario_vary(*scenario, NULL, &setting, 1, error) : NULL;
    free(text);
    if (!varied) return false;
    sky_scenario_destroy(*scenario);
    *scenario = varied;
    return true;
}
