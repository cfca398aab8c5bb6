#include "cli/output.h"

#include "cli/console.h"

#include <dirent.h>
#include <errno.h>
#include <string.h>
#include <sys/stat.h>
#include <time.h>
#include <unistd.h>

/* All that any command writes. --force removes these files and no others. */
static const char *const result_files[] = {
    "summary.json",    "run.json",   "scenario.yaml", "trace.csv",  "trials.csv",
    "predictions.csv", "tuned.yaml", "journal.csv",   "worst.yaml", "candidates.csv",
};

/* The same for figures, whatever their format. */
static const char *const result_figures[] = {"state",  "prediction", "torque", "errors", "timing",
                                             "scores", "over_time",  "draws",  "sweep",  "search"};

static bool is_figure(const char *name) {
    const char *dot = strrchr(name, '.');
    if (!dot || (strcmp(dot, ".png") != 0 && strcmp(dot, ".svg") != 0 && strcmp(dot, ".pdf") != 0))
        return false;
    for (size_t i = 0; i < SKY_COUNT(result_figures); i++) {
        const size_t length = strlen(result_figures[i]);
        if (name + length == dot && strncmp(name, result_figures[i], length) == 0) return true;
    }
    return false;
}

static bool is_result(const char *name) {
    for (size_t i = 0; i < SKY_COUNT(result_files); i++)
        if (strcmp(name, result_files[i]) == 0) return true;
    return is_figure(name);
}

/* Whether the file has content, and that does not open with `start`. */
static bool is_other_than(const char *path, const char *start) {
    struct stat status;
    if (stat(path, &status) != 0 || !S_ISREG(status.st_mode) || status.st_size == 0) return false;
    FILE *file = fopen(path, "rb");
    if (!file) return true;
    while (*start && fgetc(file) == *start) start++;
    fclose(file);
    return *start != '\0';
}

static bool is_same_file(const char *path, const char *other) {
    struct stat a, b;
    return stat(path, &a) == 0 && stat(other, &b) == 0 && a.st_dev == b.st_dev &&
           a.st_ino == b.st_ino;
}

static bool refuse_loss(const char *path, sky_error *error) {
    return sky_refuse(
        error, "%s would be lost among the results; choose another --out, or rename it", path);
}

bool cli_output_spares(const cli_args *args, const char *input, sky_error *error) {
    const char *folder = cli_text(args, &cli_out_flag);
    for (size_t i = 0; folder && input && i < SKY_COUNT(result_files); i++) {
        cli_path result;
        snprintf(result.text, sizeof result.text, "%s/%s", folder, result_files[i]);
        /* A resolved scenario may be run into its own folder, since it is written again. */
        if (is_same_file(result.text, input) && is_other_than(input, CLI_RESOLVED_MARK))
            return refuse_loss(result.text, error);
    }
    return true;
}

/* Not even --force may take a scenario that a person wrote, or the file that is being read. */
static bool check_own_files(const cli_output *output, const cli_args *args, sky_error *error) {
    const cli_path scenario = cli_output_path(output, "scenario.yaml");
    if (is_other_than(scenario.text, CLI_RESOLVED_MARK)) return refuse_loss(scenario.text, error);
    return cli_output_spares(args, cli_operand(args), error);
}

/* A model that cannot be saved should be found out before the run, not after it. */
static bool check_model_target(const cli_args *args, sky_error *error) {
    const char *path = cli_text(args, &cli_save_model_flag);
    if (!path) return true;
    if (is_result(basename(path)))
        return sky_refuse(error, "--save-model: %s is the name of a result; choose another", path);
    if (is_same_file(path, cli_operand(args)))
        return sky_refuse(error, "--save-model: %s is the file being read; choose another name",
                          path);
    if (is_other_than(path, "SKYMODEL"))
        return sky_refuse(error, "--save-model: %s exists and is no model; choose another name",
                          path);
    sky_file probe;
    sky_error cause;
    if (!sky_file_open(&probe, path, &cause))
        return sky_refuse(error,
                          "--save-model: %s; name a file in a folder that exists and is writable",
                          cause.message);
    sky_file_discard(&probe);
    return true;
}

static bool clear_results(const cli_output *output, bool force, sky_error *error) {
    DIR *folder = opendir(output->folder);
    if (!folder)
        return sky_refuse(error, "%s: cannot hold results: %s", output->folder, strerror(errno));
    bool clear = true;
    for (const struct dirent *entry; clear && (entry = readdir(folder));) {
        if (!is_result(entry->d_name)) continue;
        if (!force)
            clear = sky_refuse(error,
                               "%s holds earlier results (%s); add --force to overwrite them, or "
                               "choose another --out",
                               output->folder, entry->d_name);
        else if (unlinkat(dirfd(folder), entry->d_name, 0) != 0)
            clear = sky_fail(error, "%s/%s: cannot remove: %s", output->folder, entry->d_name,
                             strerror(errno));
    }
    closedir(folder);
    return clear;
}

static bool refuse_folder(const char *path, sky_error *error) {
    return sky_refuse(error, "%s: cannot create the folder: %s", path, strerror(errno));
}

bool cli_make_folder(const char *path, sky_error *error) {
    char part[SKY_MAX_PATH];
    for (size_t end = 1; end < SKY_MAX_PATH; end++) {
        if (path[end] && path[end] != '/') continue;
        snprintf(part, sizeof part, "%.*s", (int)end, path);
        if (mkdir(part, 0777) != 0 && errno != EEXIST) return refuse_folder(part, error);
        if (!path[end]) return true;
    }
    return sky_refuse(error, "%.200s…: the path is too long", path);
}

/* results/OPERAND-COMMAND-TIME, with a count after it if that is taken. */
static bool make_new_folder(cli_output *output, const cli_args *args, sky_error *error) {
    if (!cli_make_folder("results", error)) return false;
    const char *name = basename(cli_operand(args) ? cli_operand(args) : "skysim");
    const char *dot = strrchr(name, '.');
    const size_t stem = strnlen(name, dot && dot - name < 100 ? (size_t)(dot - name) : 100);
    const time_t now = time(NULL);
    struct tm local;
    char stamp[32] = "";
    strftime(stamp, sizeof stamp, "%Y%m%d-%H%M%S", localtime_r(&now, &local));
    const int length = snprintf(output->folder, SKY_MAX_PATH, "results/%.*s-%s-%s", (int)stem, name,
                                cli_args_command(args)->name, stamp);
    for (unsigned count = 2; mkdir(output->folder, 0777) != 0; count++) {
        if (errno != EEXIST) return refuse_folder(output->folder, error);
        snprintf(output->folder + length, (size_t)(SKY_MAX_PATH - length), "-%u", count);
    }
    return true;
}

bool cli_output_open(cli_output *output, const cli_args *args, bool resume, sky_error *error) {
    output->figures = !cli_has(args, &cli_no_figures_flag);
    output->pdf = cli_has(args, &cli_pdf_flag);
    output->json = cli_has(args, &cli_json_flag);
    const char *named = cli_text(args, &cli_out_flag);
    if (!named) return check_model_target(args, error) && make_new_folder(output, args, error);
    if (!cli_make_folder(named, error)) return false;
    size_t length = strlen(named);
    while (length > 1 && named[length - 1] == '/') length--;
    snprintf(output->folder, SKY_MAX_PATH, "%.*s", (int)length, named);
    if (resume) return true;
    return check_model_target(args, error) && check_own_files(output, args, error) &&
           clear_results(output, cli_has(args, &cli_force_flag), error);
}

cli_path cli_output_path(const cli_output *output, const char *name) {
    cli_path path;
    snprintf(path.text, sizeof path.text, "%s/%s", output->folder, name);
    return path;
}

bool cli_copy(const char *path, FILE *stream, sky_error *error) {
    FILE *source = fopen(path, "rb");
    if (!source) return sky_fail(error, "%s: cannot read: %s", path, strerror(errno));
    char block[16384];
    for (size_t size; (size = fread(block, 1, sizeof block, source));)
        fwrite(block, 1, size, stream);
    const bool read = !ferror(source);
    fclose(source);
    return read || sky_fail(error, "%s: cannot read", path);
}

bool cli_summary_open(cli_summary *summary, const cli_output *output, sky_error *error) {
    if (!sky_file_open(&summary->file, cli_output_path(output, "summary.json").text, error))
        return false;
    summary->json = (sky_json){.stream = summary->file.stream};
    sky_json_object(&summary->json, NULL);
    sky_json_count(&summary->json, "format", 1);
    return true;
}

bool cli_summary_close(cli_summary *summary, const cli_output *output, sky_error *error) {
    sky_json_end(&summary->json);
    return sky_file_commit(&summary->file, error) &&
           (!output->json || cli_copy(summary->file.path, cli_json_stream(), error));
}
