/* skysim new: a scenario to start from. */
#include "cli/command.h"
#include "cli/console.h"
#include "cli/examples.h"
#include "cli/output.h"
#include "io/text.h"
#include "sim/robot/starter.h"

#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>

static const cli_flag example_flag = {
    .name = "example",
    .kind = CLI_TEXT,
    .value = "NAME",
    .help = "copy one of the example scenarios, such as paper, with the files that it needs",
};
static const cli_flag urdf_flag = {
    .name = "urdf",
    .kind = CLI_PATH,
    .value = "FILE",
    .help = "write a scenario for this robot",
};
static const cli_flag list_flag = {.name = "list", .help = "list the examples"};
static const cli_flag force_flag = {.name = "force", .help = "overwrite files that exist"};

static int stem_length(const cli_example *file) { return (int)strcspn(file->name, "."); }

static bool is_scenario(const cli_example *file) {
    return strcmp(file->name + stem_length(file), ".yaml") == 0;
}

/* An example opens with a comment whose first sentence says what it is. */
static void describe(const cli_example *file) {
    char sentence[400] = "";
    const char *text = file->text + strspn(file->text, "# ");
    for (size_t end = 0; *text && end + 1 < sizeof sentence; text++) {
        if (strncmp(text, "\n# ", 3) == 0) text += 2;
        if (*text == '\n' || (*text == '.' && strchr(" \n", text[1]))) break;
        sentence[end++] = *text;
    }
    cli_print_wrapped(sentence, printf("%-10.*s ", stem_length(file), file->name), stdout);
}

static bool list_examples(void) {
    for (const cli_example *file = cli_examples; file->name; file++)
        if (is_scenario(file)) describe(file);
    return true;
}

static const cli_example *find_example(const char *name, sky_error *error) {
    char names[512] = "";
    for (const cli_example *file = cli_examples; file->name; file++) {
        if (!is_scenario(file)) continue;
        const size_t length = (size_t)stem_length(file), end = strlen(names);
        if (strncmp(file->name, name, length) == 0 &&
            (!name[length] || strcmp(file->name, name) == 0))
            return file;
        snprintf(names + end, sizeof names - end, "%s%.*s", end ? ", " : "", (int)length,
                 file->name);
    }
    return sky_refuse(error, "no example '%.100s'; give one of %s", name, names), NULL;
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

static bool may_write(const cli_args *args, const char *path, sky_error *error) {
    struct stat existing;
    return cli_has(args, &force_flag) || lstat(path, &existing) != 0 ||
           sky_refuse(error, "%s: it exists; choose another place, or pass --force to overwrite it",
                      path);
}

static bool write_text(const cli_args *args, const char *path, const char *text, sky_error *error) {
    const sky_path folder = beside(path, "");
    sky_file file;
    if (folder.text[0] && !sky_make_folder(folder.text, error)) return false;
    if (!sky_file_open(&file, path, error)) return false;
    fputs(text, file.stream);
    if (!sky_file_commit(&file, error)) return false;
    cli_note(args, "wrote %s", path);
    return true;
}

/* Whether the scenario names this file, and no copy of it lies in place. */
static bool is_wanted(const cli_example *file, const cli_example *scenario, const char *path) {
    return !is_scenario(file) && strstr(scenario->text, file->name) &&
           !holds(beside(path, file->name).text, file->text);
}

/* Nothing is written unless all of it may be. */
static bool write_example(const cli_args *args, const cli_example *scenario, const char *path,
                          sky_error *error) {
    bool ok = may_write(args, path, error);
    for (const cli_example *file = cli_examples; ok && file->name; file++)
        ok = !is_wanted(file, scenario, path) ||
             may_write(args, beside(path, file->name).text, error);
    for (const cli_example *file = cli_examples; ok && file->name; file++)
        ok = !is_wanted(file, scenario, path) ||
             write_text(args, beside(path, file->name).text, file->text, error);
    return ok && write_text(args, path, scenario->text, error);
}

static bool write_for_robot(const cli_args *args, const char *path, sky_error *error) {
    if (!may_write(args, path, error)) return false;
    sky_notes notes;
    char *text =
        sky_robot_starter(cli_text(args, &urdf_flag), beside(path, ".").text, &notes, error);
    if (text) cli_warn_notes(&notes);
    const bool written = text && write_text(args, path, text, error);
    free(text);
    return written;
}

static bool create(const cli_args *args, sky_error *error) {
    if (cli_has(args, &list_flag)) return list_examples();
    const char *name = cli_text(args, &example_flag), *path = cli_operand(args);
    const bool robot = cli_has(args, &urdf_flag);
    if (name && robot) return sky_refuse(error, "give --example or --urdf, not both");
    const cli_example *example = find_example(name ? name : "starter", error);
    if (!example) return false;
    if (!path) path = name ? example->name : "scenario.yaml";
    if (!*basename(path))
        return sky_refuse(error, "'%s' names no file; give one such as plant.yaml", path);
    if (!(robot ? write_for_robot(args, path, error) : write_example(args, example, path, error)))
        return false;
    const char *quote = strpbrk(path, " ()&;") ? "'" : "";
    cli_note(args, "next: skysim run %s%s%s", quote, path, quote);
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
    .examples = (const char *const[]){"skysim new plant.yaml",
                                      "skysim new --example paper && skysim trials paper.yaml",
                                      "skysim new robot.yaml --urdf my_robot.urdf", NULL},
    .flags = (const cli_flag *const[]){&example_flag, &urdf_flag, &list_flag, &force_flag,
                                       &cli_quiet_flag, NULL},
    .run = create,
};
