/* skysim new: a scenario to start from. */
#include "cli/context.h"
#include "cli/examples.h"
#include "io/text.h"
#include "sim/robot/starter.h"

#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>

static const cli_flag example_flag = {
    "example", CLI_TEXT, "NAME",
    .help = "copy one of the example scenarios, such as paper, with the files that it needs"};
static const cli_flag urdf_flag = {"urdf", CLI_PATH, "FILE",
                                   .help = "write a scenario for this robot"};
static const cli_flag list_flag = {"list", .help = "list the examples"};
static const cli_flag force_flag = {"force", .help = "overwrite files that exist"};

static int stem_length(const cli_example *file) { return (int)strcspn(file->name, "."); }

static bool is_scenario(const cli_example *file) {
    return strcmp(file->name + stem_length(file), ".yaml") == 0;
}

/* An example opens with a comment whose first sentence says what it is. */
static void describe(const cli_example *file, int width) {
    char sentence[400] = "";
    const char *text = file->text + strspn(file->text, "# ");
    for (size_t end = 0; *text && end + 1 < sizeof sentence; text++) {
        if (strncmp(text, "\n# ", 3) == 0) text += 2;
        if (*text == '\n' || (*text == '.' && strchr(" \n", text[1]))) break;
        sentence[end++] = *text;
    }
    cli_print_wrapped(sentence, printf("%-*.*s  ", width, stem_length(file), file->name), stdout);
}

static void list_examples(void) {
    int width = 0;
    for (const cli_example *file = cli_examples; file->name; file++)
        if (is_scenario(file) && stem_length(file) > width) width = stem_length(file);
    for (const cli_example *file = cli_examples; file->name; file++)
        if (is_scenario(file)) describe(file, width);
}

static const cli_example *find_example(const cli_context *cli, const char *name) {
    cli_phrase names = {""};
    for (const cli_example *file = cli_examples; file->name; file++) {
        if (!is_scenario(file)) continue;
        const cli_phrase stem = cli_format("%.*s", stem_length(file), file->name);
        if (strcmp(name, stem.text) == 0 || strcmp(name, file->name) == 0) return file;
        cli_join(&names, ", ", "%s", stem.text);
    }
    return sky_refuse(cli->error, "no example '%.100s'; give one of %s", name, names.text), NULL;
}

/* Where a file that the scenario names belongs; with no name, the scenario's folder. */
static sky_path beside(const char *scenario, const char *name) {
    sky_path path;
    snprintf(path.text, sizeof path.text, "%.*s%s", (int)(basename(scenario) - scenario), scenario,
             name);
    return path;
}

static bool holds(const char *path, const char *text) {
    char *found = sky_text_read(path, strlen(text), NULL);
    const bool same = found && strcmp(found, text) == 0;
    free(found);
    return same;
}

static bool may_write(cli_context *cli, const char *path) {
    struct stat existing;
    return cli_has(cli, &force_flag) || lstat(path, &existing) != 0 ||
           sky_refuse(cli->error,
                      "%s: it exists; choose another place, or pass --force to overwrite it", path);
}

static bool write_text(cli_context *cli, const char *path, const char *text) {
    const sky_path folder = beside(path, "");
    sky_file file;
    if (folder.text[0] && !sky_make_folder(folder.text, cli->error)) return false;
    if (!sky_file_open(&file, path, cli->error)) return false;
    fputs(text, file.stream);
    if (!sky_file_commit(&file, cli->error)) return false;
    cli_note(cli, "wrote %s", path);
    return true;
}

/* Whether the scenario names this file, and no copy of it lies in place. */
static bool is_wanted(const cli_example *file, const cli_example *scenario, const char *path) {
    return !is_scenario(file) && strstr(scenario->text, file->name) &&
           !holds(beside(path, file->name).text, file->text);
}

/* Nothing is written unless all of it may be. */
static bool write_example(cli_context *cli, const cli_example *scenario, const char *path) {
    bool ok = may_write(cli, path);
    for (const cli_example *file = cli_examples; ok && file->name; file++)
        ok = !is_wanted(file, scenario, path) || may_write(cli, beside(path, file->name).text);
    for (const cli_example *file = cli_examples; ok && file->name; file++)
        ok = !is_wanted(file, scenario, path) ||
             write_text(cli, beside(path, file->name).text, file->text);
    return ok && write_text(cli, path, scenario->text);
}

static bool write_for_robot(cli_context *cli, const char *path) {
    if (!may_write(cli, path)) return false;
    sky_notes notes;
    char *text =
        sky_robot_starter(cli_text(cli, &urdf_flag), beside(path, ".").text, &notes, cli->error);
    if (text) cli_warn_notes(cli, &notes);
    const bool written = text && write_text(cli, path, text);
    free(text);
    return written;
}

static bool create(cli_context *cli) {
    if (cli_has(cli, &list_flag)) {
        list_examples();
        return true;
    }
    const char *name = cli_text(cli, &example_flag), *path = cli->operand;
    const bool robot = cli_has(cli, &urdf_flag);
    if (name && robot) return sky_refuse(cli->error, "give --example or --urdf, not both");
    const cli_example *example = find_example(cli, name ? name : "starter");
    if (!example) return false;
    if (!path) path = name ? example->name : "scenario.yaml";
    if (!*basename(path))
        return sky_refuse(cli->error, "'%s' names no file; give one such as plant.yaml", path);
    if (!(robot ? write_for_robot(cli, path) : write_example(cli, example, path))) return false;
    cli_note(cli, "next: skysim run %s", cli_shell_path(path).text);
    return true;
}

const cli_command cli_new_command = {
    .name = "new",
    .operand = "[FILE]",
    .summary = "write a commented scenario to start from",
    .details = "Write a commented scenario that runs as it stands: a pendulum to change into your "
               "own plant, one of the examples, or one for your robot's URDF. FILE is "
               "scenario.yaml unless you name it, or the example's own name. No file is "
               "overwritten without --force.",
    .examples = CLI_EXAMPLES("skysim new plant.yaml",
                             "skysim new --example paper && skysim trials paper.yaml",
                             "skysim new robot.yaml --urdf my_robot.urdf"),
    .flags = CLI_FLAGS(&example_flag, &urdf_flag, &list_flag, &force_flag, &cli_quiet_flag),
    .run = create,
};
