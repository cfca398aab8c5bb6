/* What an output folder needs so that its run can be repeated, wherever it is moved. */
#include "cli/output.h"

#include <stdlib.h>
#include <string.h>

enum { MOST_INPUTS = 256 };

/* Copies the files that a scenario names into inputs/, each once. */
typedef struct copier {
    sky_relocator relocator;
    const cli_output *output;
    size_t count;
    char *sources[MOST_INPUTS];
    char name[SKY_MAX_PATH];
} copier;

static bool copy_input(const copier *c, const char *source, sky_error *error) {
    sky_file file;
    if (!cli_make_folder(cli_output_path(c->output, "inputs").text, error) ||
        !sky_file_open(&file, cli_output_path(c->output, c->name).text, error))
        return false;
    const bool copied = cli_copy(source, file.stream, error) && sky_file_commit(&file, error);
    sky_file_discard(&file);
    return copied;
}

static const char *move_input(sky_relocator *self, const char *source, sky_error *error) {
    copier *c = (copier *)self;
    size_t index = 0, namesakes = 0;
    for (; index < c->count && strcmp(c->sources[index], source) != 0; index++)
        namesakes += strcmp(basename(c->sources[index]), basename(source)) == 0;
    if (index == MOST_INPUTS) return source;
    if (namesakes) snprintf(c->name, sizeof c->name, "inputs/%zu-%s", index, basename(source));
    else snprintf(c->name, sizeof c->name, "inputs/%s", basename(source));
    if (index < c->count) return c->name;
    if (!copy_input(c, source, error)) return NULL;
    c->sources[index] = strdup(source);
    if (!c->sources[index]) {
        sky_out_of_memory(error);
        return NULL;
    }
    c->count++;
    return c->name;
}

static bool write_scenario(const cli_output *output, const sky_scenario *scenario,
                           const sky_case *cases, size_t count, sky_error *error) {
    sky_file file;
    if (!sky_file_open(&file, cli_output_path(output, "scenario.yaml").text, error)) return false;
    fprintf(file.stream, CLI_RESOLVED_MARK " %s. run.json has the seed and the command.\n",
            sky_version());
    copier c = {.relocator = {move_input}, .output = output};
    const bool written =
        sky_scenario_write_moved(scenario, cases, count, &c.relocator, file.stream, error) &&
        sky_file_commit(&file, error);
    sky_file_discard(&file);
    for (size_t i = 0; i < c.count; i++) free(c.sources[i]);
    return written;
}

static bool write_command(const cli_output *output, const cli_args *args, sky_error *error) {
    sky_file file;
    if (!sky_file_open(&file, cli_output_path(output, "run.json").text, error)) return false;
    sky_json json = {.stream = file.stream};
    sky_json_object(&json, NULL);
    sky_json_count(&json, "format", 1);
    sky_json_text(&json, "version", sky_version());
    sky_json_text(&json, "code_path", sky_isa_name(sky_isa_available()));
    sky_json_count(&json, "seed", cli_count(args, &cli_seed_flag, 1));
    sky_json_count(&json, "trial", cli_count(args, &cli_trial_flag, 0));
    sky_json_array(&json, "command");
    const cli_values words = cli_argv(args);
    for (size_t i = 0; i < words.count; i++) sky_json_text(&json, NULL, words.items[i]);
    sky_json_end(&json);
    sky_json_end(&json);
    return sky_file_commit(&file, error);
}

bool cli_output_record(const cli_output *output, const cli_args *args, const sky_scenario *scenario,
                       const sky_case *cases, size_t count, sky_error *error) {
    return write_command(output, args, error) &&
           write_scenario(output, scenario, cases, count, error);
}
