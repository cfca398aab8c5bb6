#include "cli/output.h"

#include "cli/console.h"
#include "io/text.h"
#include "io/yaml/document.h"
#include "viz/report/html.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <time.h>
#include <unistd.h>

/* All that --force may remove. A name that lists commands is a result only if one of them is
 * writing the folder or wrote it last: anywhere else, such a file is the user's. */
static const struct {
    const char *name, *commands;
} results[] = {
    {"summary.json", NULL},
    {"run.json", NULL},
    {"scenario.yaml", NULL},
    {"trace.csv", NULL},
    {"trials.csv", NULL},
    {"predictions.csv", NULL},
    {"tuned.yaml", NULL},
    {"journal.csv", NULL},
    {"state.*", NULL},
    {"prediction.*", NULL},
    {"torque.*", NULL},
    {"learned.*", "run"},
    {"bode.*", "check"},
    {"errors.*", NULL},
    {"timing.*", NULL},
    {"scores.*", NULL},
    {"over_time.*", NULL},
    {"draws.*", NULL},
    {"sweep.*", NULL},
    {"search.*", NULL},
    {"report.html", "trials tune stress"},
    {"worst.yaml", "stress"},
    {"candidates.csv", "trials tune stress"},
    {"identified.urdf", "identify"},
    {"twin.yaml", "identify"},
    {"validation.csv", "identify"},
    {"original.urdf", "identify"},
    {"motion.csv", "identify"},
    {"excitation.csv", "identify"},
    {"friction.*", "identify"},
};
_Static_assert(SKY_COUNT(results) < SKY_MAX_RESULT_NAMES, "a folder takes too few names");

/* How a scenario.yaml that skysim wrote begins. */
static const char resolved_mark[] = "# Resolved by skysim";

/* An earlier run.json or scenario.yaml as a tree in the document; NULL if there is none. */
static const sky_node *read_earlier(sky_document *document, const char *folder, const char *name) {
    char *text = sky_text_read(sky_path_join(folder, name).text, SKY_MAX_SCENARIO_BYTES, NULL);
    const sky_node *root =
        text && document ? sky_yaml_parse(document, text, name, false, NULL) : NULL;
    free(text);
    return root;
}

static void name_results(sky_folder *folder, const cli_args *args) {
    sky_document *document = calloc(1, sizeof *document);
    const sky_node *run = read_earlier(document, folder->path, "run.json");
    const sky_node *words = run && run->kind == SKY_MAP ? sky_node_child(run, "command") : NULL;
    const char *now = cli_args_command(args)->name;
    const char *before = words && words->first && words->first->text ? words->first->text : now;
    for (size_t i = 0, count = 0; i < SKY_COUNT(results); i++) {
        const char *commands = results[i].commands;
        if (!commands || strstr(commands, now) || strstr(commands, before))
            folder->results[count++] = results[i].name;
    }
    if (document) sky_document_destroy(document);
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

static bool refuse_loss(const char *path, sky_error *error) {
    return sky_refuse(
        error, "%s would be lost among the results; choose another --out, or rename it", path);
}

bool cli_output_spares(const cli_args *args, const char *input, sky_error *error) {
    if (!input || !cli_has(args, &cli_out_flag)) return true;
    sky_folder folder = {0};
    snprintf(folder.path, sizeof folder.path, "%s", cli_text(args, &cli_out_flag));
    name_results(&folder, args);
    for (const char *const *name = folder.results; *name; name++) {
        const sky_path result = sky_path_join(folder.path, *name);
        /* A resolved scenario may be run into its own folder, since it is written again. */
        if (sky_same_file(result.text, input) && is_other_than(input, resolved_mark))
            return refuse_loss(result.text, error);
    }
    return true;
}

/* A file that cannot be saved should be found out before the run, not after it. */
static bool check_target(const sky_folder *folder, const cli_args *args, const cli_flag *flag,
                         sky_error *error) {
    const char *path = cli_text(args, flag), *model = cli_text(args, &cli_save_model_flag);
    if (!path) return true;
    const bool is_model = flag == &cli_save_model_flag;
    const char *fault = NULL;
    if (sky_folder_is_result(folder, basename(path))) fault = "is the name of a result";
    else if (sky_same_file(path, cli_operand(args))) fault = "is the file being read";
    else if (is_other_than(path, is_model ? "SKYMODEL" : "SKYCNTRL"))
        fault = is_model ? "exists and is no model" : "exists and is no controller";
    else if (!is_model && model && strcmp(path, model) == 0) fault = "is the model's name too";
    if (fault)
        return sky_refuse(error, "--%s: %s %s; choose another name", flag->name, path, fault);
    sky_file probe;
    sky_error cause;
    if (!sky_file_open(&probe, path, &cause))
        return sky_refuse(error, "--%s: %s; name a file in a folder that exists and is writable",
                          flag->name, cause.message);
    sky_file_discard(&probe);
    return true;
}

/* results/OPERAND-COMMAND-TIME, with a count after it if that is taken. */
static bool make_new_folder(char *path, const cli_args *args, sky_error *error) {
    if (!sky_make_folder("results", error)) return false;
    const char *name = basename(cli_operand(args) ? cli_operand(args) : "skysim");
    const char *dot = strrchr(name, '.');
    const size_t stem = strnlen(name, dot && dot - name < 100 ? (size_t)(dot - name) : 100);
    const time_t now = time(NULL);
    struct tm local;
    char stamp[32] = "";
    strftime(stamp, sizeof stamp, "%Y%m%d-%H%M%S", localtime_r(&now, &local));
    const int length = snprintf(path, SKY_MAX_PATH, "results/%.*s-%s-%s", (int)stem, name,
                                cli_args_command(args)->name, stamp);
    for (unsigned count = 2; mkdir(path, 0777) != 0; count++) {
        if (errno != EEXIST)
            return sky_refuse(error, "%s: cannot create the folder: %s", path, strerror(errno));
        snprintf(path + length, (size_t)(SKY_MAX_PATH - length), "-%u", count);
    }
    return true;
}

bool cli_output_open(cli_output *output, const cli_args *args, bool resume, sky_error *error) {
    sky_folder *files = &output->files;
    *output = (cli_output){.folder = files->path,
                           .figures = !cli_has(args, &cli_no_figures_flag),
                           .target = {.folder = files->writing.text,
                                      .pdf = cli_has(args, &cli_pdf_flag),
                                      .title = cli_text(args, &cli_title_flag)},
                           .json = cli_has(args, &cli_json_flag)};
    if (output->target.title && strcmp(output->target.title, "none") == 0)
        output->target.title = "";
    const char *named = cli_text(args, &cli_out_flag);
    if (named && !sky_make_folder(named, error)) return false;
    size_t length = named ? strlen(named) : 0;
    while (length > 1 && named[length - 1] == '/') length--;
    snprintf(files->path, sizeof files->path, "%.*s", (int)length, named ? named : "");
    name_results(files, args);
    if (!(check_target(files, args, &cli_save_model_flag, error) &&
          check_target(files, args, &cli_save_controller_flag, error)) ||
        (!named && !make_new_folder(files->path, args, error)))
        return false;
    /* Not even --force may take a scenario or page that a person wrote, or the file that is being
     * read. */
    const sky_path scenario = sky_path_join(files->path, "scenario.yaml");
    if (is_other_than(scenario.text, resolved_mark)) return refuse_loss(scenario.text, error);
    const sky_path report = sky_path_join(files->path, "report.html");
    if (sky_folder_is_result(files, "report.html") && is_other_than(report.text, VIZ_HTML_START))
        return refuse_loss(report.text, error);
    const sky_folder_use use = resume                           ? SKY_FOLDER_RESUME
                               : cli_has(args, &cli_force_flag) ? SKY_FOLDER_REPLACE
                                                                : SKY_FOLDER_NEW;
    return cli_output_spares(args, cli_operand(args), error) && sky_folder_open(files, use, error);
}

sky_path cli_output_path(const cli_output *output, const char *name) {
    return sky_path_join(output->files.writing.text, name);
}

bool cli_output_publish(cli_output *output, sky_error *error) {
    return sky_folder_publish(&output->files, error);
}

bool cli_output_interrupted(const cli_output *output, const char *covered, sky_error *error) {
    return output->files.staged
               ? sky_fail(error, "interrupted; the earlier results in %s stay", output->folder)
               : sky_fail(error, "interrupted; the results in %s cover %s", output->folder,
                          covered);
}

bool cli_may_save(const char *path, bool finished) {
    if (finished || access(path, F_OK) != 0) return true;
    cli_warn("%s stays as it was, since the work was interrupted", path);
    return false;
}

void cli_output_close(cli_output *output) { sky_folder_close(&output->files); }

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
           (!output->json || sky_copy_file(summary->file.path, cli_json_stream(), error));
}

/* ---- What a folder needs so that its run can be repeated, wherever it is moved ---- */

enum { MOST_INPUTS = 256 };

/* Copies the files that a scenario names into inputs/, each once. */
typedef struct copier {
    sky_relocator relocator;
    const cli_output *output;
    sky_document *document;  /* owns the texts below */
    const sky_node *earlier; /* the folder's scenario.yaml, which names the copies that we made */
    size_t count;
    const char *sources[MOST_INPUTS], *places[MOST_INPUTS];
} copier;

static bool mentions(const sky_node *node, const char *text) {
    for (const sky_node *child = node->first; child; child = child->next)
        if (mentions(child, text)) return true;
    return node->text && strcmp(node->text, text) == 0;
}

/* inputs/NAME, or inputs/N-NAME where another file has that place. A folder with no earlier results
 * and another inputs/NAME is somebody's project, and was most likely named by mistake. */
static const char *choose_place(const copier *c, const char *source, sky_error *error) {
    for (size_t number = 0;; number++) {
        const char *place =
            number
                ? sky_document_text(c->document, error, "inputs/%zu-%s", number, basename(source))
                : sky_document_text(c->document, error, "inputs/%s", basename(source));
        if (!place) return NULL;
        bool used = false;
        for (size_t i = 0; i < c->count; i++) used |= strcmp(c->places[i], place) == 0;
        const sky_path path = sky_path_join(c->output->folder, place);
        if (used) continue;
        if (access(path.text, F_OK) != 0 || (c->earlier && mentions(c->earlier, place)))
            return place;
        if (!c->earlier && !sky_same_contents(path.text, source))
            return refuse_loss(path.text, error), NULL;
    }
}

static const char *move_input(sky_relocator *self, const char *source, sky_error *error) {
    copier *c = (copier *)self;
    for (size_t i = 0; i < c->count; i++)
        if (strcmp(c->sources[i], source) == 0) return c->places[i];
    if (c->count == MOST_INPUTS) return source;
    const char *kept = sky_document_text(c->document, error, "%s", source);
    const char *place = kept ? choose_place(c, source, error) : NULL;
    sky_file file = {0};
    const bool copied = place &&
                        sky_make_folder(cli_output_path(c->output, "inputs").text, error) &&
                        sky_file_open(&file, cli_output_path(c->output, place).text, error) &&
                        sky_copy_file(source, file.stream, error) && sky_file_commit(&file, error);
    sky_file_discard(&file);
    if (!copied) return NULL;
    c->sources[c->count] = kept;
    return c->places[c->count++] = place;
}

static bool write_scenario(const cli_output *output, const sky_scenario *scenario,
                           const sky_case *cases, size_t count, sky_error *error) {
    copier c = {{move_input}, output, .document = calloc(1, sizeof(sky_document))};
    if (!c.document) return sky_out_of_memory(error);
    c.earlier = read_earlier(c.document, output->folder, "scenario.yaml");
    sky_file file;
    bool ok = sky_file_open(&file, cli_output_path(output, "scenario.yaml").text, error);
    if (ok)
        fprintf(file.stream, "%s %s. run.json has the seed and the command.\n", resolved_mark,
                sky_version());
    ok = ok && sky_scenario_write_moved(scenario, cases, count, &c.relocator, file.stream, error) &&
         sky_file_commit(&file, error);
    sky_file_discard(&file);
    sky_document_destroy(c.document);
    return ok;
}

bool cli_output_record(const cli_output *output, const cli_args *args, const sky_scenario *scenario,
                       const sky_case *cases, size_t count, sky_error *error) {
    sky_file file;
    if ((scenario && !write_scenario(output, scenario, cases, count, error)) ||
        !sky_file_open(&file, cli_output_path(output, "run.json").text, error))
        return false;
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
