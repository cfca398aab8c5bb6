/* The folder that a command writes its results into. */
#include "cli/context.h"
#include "io/text.h"
#include "io/yaml/document.h"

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

static void name_results(sky_folder *folder, const cli_context *cli) {
    sky_document *document = calloc(1, sizeof *document);
    const sky_node *run = read_earlier(document, folder->path, "run.json");
    const sky_node *words = run && run->kind == SKY_MAP ? sky_node_child(run, "command") : NULL;
    const char *now = cli->command->name;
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

static bool refuse_loss(const cli_context *cli, const char *path) {
    return sky_refuse(
        cli->error, "%s would be lost among the results; choose another --out, or rename it", path);
}

bool cli_spare(const cli_context *cli, const char *input) {
    if (!input || !cli_has(cli, &cli_out_flag)) return true;
    sky_folder folder = {0};
    snprintf(folder.path, sizeof folder.path, "%s", cli_text(cli, &cli_out_flag));
    name_results(&folder, cli);
    for (const char *const *name = folder.results; *name; name++) {
        const sky_path result = sky_path_join(folder.path, *name);
        /* A resolved scenario may be run into its own folder, since it is written again. */
        if (sky_same_file(result.text, input) && is_other_than(input, resolved_mark))
            return refuse_loss(cli, result.text);
    }
    return true;
}

/* A file that cannot be saved should be found out before the run, not after it. */
static bool check_target(const cli_context *cli, const cli_flag *flag) {
    const char *path = cli_text(cli, flag), *model = cli_text(cli, &cli_save_model_flag);
    if (!path) return true;
    const bool is_model = flag == &cli_save_model_flag;
    const char *fault = NULL;
    if (sky_folder_is_result(&cli->folder, basename(path))) fault = "is the name of a result";
    else if (sky_same_file(path, cli->operand)) fault = "is the file being read";
    else if (is_other_than(path, is_model ? "SKYMODEL" : "SKYCNTRL"))
        fault = is_model ? "exists and is no model" : "exists and is no controller";
    else if (!is_model && model && strcmp(path, model) == 0) fault = "is the model's name too";
    if (fault)
        return sky_refuse(cli->error, "--%s: %s %s; choose another name", flag->name, path, fault);
    sky_file probe;
    sky_error cause;
    if (!sky_file_open(&probe, path, &cause))
        return sky_refuse(cli->error,
                          "--%s: %s; name a file in a folder that exists and is writable",
                          flag->name, cause.message);
    sky_file_discard(&probe);
    return true;
}

/* results/OPERAND-COMMAND-TIME, with a count after it if that is taken. */
static bool make_new_folder(cli_context *cli) {
    char *path = cli->folder.path;
    if (!sky_make_folder("results", cli->error)) return false;
    const char *name = basename(cli->operand), *dot = strrchr(name, '.');
    const size_t stem = strnlen(name, dot && dot - name < 100 ? (size_t)(dot - name) : 100);
    const time_t now = time(NULL);
    struct tm local;
    char stamp[32] = "";
    strftime(stamp, sizeof stamp, "%Y%m%d-%H%M%S", localtime_r(&now, &local));
    const int length = snprintf(path, SKY_MAX_PATH, "results/%.*s-%s-%s", (int)stem, name,
                                cli->command->name, stamp);
    for (unsigned count = 2; mkdir(path, 0777) != 0; count++) {
        if (errno != EEXIST)
            return sky_refuse(cli->error, "%s: cannot create the folder: %s", path,
                              strerror(errno));
        snprintf(path + length, (size_t)(SKY_MAX_PATH - length), "-%u", count);
    }
    return true;
}

bool cli_open_folder(cli_context *cli, bool resume) {
    sky_folder *folder = &cli->folder;
    const char *named = cli_text(cli, &cli_out_flag);
    if (named && !sky_make_folder(named, cli->error)) return false;
    size_t length = named ? strlen(named) : 0;
    while (length > 1 && named[length - 1] == '/') length--;
    *folder = (sky_folder){0};
    snprintf(folder->path, sizeof folder->path, "%.*s", (int)length, named ? named : "");
    name_results(folder, cli);
    if (!check_target(cli, &cli_save_model_flag) || !check_target(cli, &cli_save_controller_flag) ||
        (!named && !make_new_folder(cli)))
        return false;
    /* Not even --force may take a scenario or page that a person wrote, or the file being read. */
    const sky_path scenario = sky_path_join(folder->path, "scenario.yaml");
    if (is_other_than(scenario.text, resolved_mark)) return refuse_loss(cli, scenario.text);
    const sky_path report = sky_path_join(folder->path, "report.html");
    if (sky_folder_is_result(folder, "report.html") && is_other_than(report.text, VIZ_HTML_START))
        return refuse_loss(cli, report.text);
    const sky_folder_use use = resume                          ? SKY_FOLDER_RESUME
                               : cli_has(cli, &cli_force_flag) ? SKY_FOLDER_REPLACE
                                                               : SKY_FOLDER_NEW;
    if (cli_spare(cli, cli->operand) && sky_folder_open(folder, use, cli->error)) return true;
    sky_folder_close(folder);
    return false;
}

bool cli_fail_interrupted(const cli_context *cli, const char *covered) {
    const char *folder = cli->folder.path;
    return cli->folder.staged
               ? sky_fail(cli->error, "interrupted; the earlier results in %s stay", folder)
               : sky_fail(cli->error, "interrupted; the results in %s cover %s", folder, covered);
}

bool cli_may_save(const cli_context *cli, const char *path, bool finished) {
    if (finished || access(path, F_OK) != 0) return true;
    cli_warn(cli, "%s stays as it was, since the work was interrupted", path);
    return false;
}

/* ---- Files ---- */

sky_path cli_path(const cli_context *cli, const char *name) {
    return sky_path_join(cli->folder.writing.text, name);
}

FILE *cli_create(cli_context *cli, const char *name) {
    sky_file_discard(&cli->file);
    sky_file_open(&cli->file, cli_path(cli, name).text, cli->error);
    return cli->file.stream;
}

bool cli_commit(cli_context *cli) { return sky_file_commit(&cli->file, cli->error); }

static sky_json *open_json(cli_context *cli, const char *name) {
    cli->summary = (sky_json){.stream = cli_create(cli, name)};
    if (!cli->summary.stream) return NULL;
    sky_json_object(&cli->summary, NULL);
    sky_json_count(&cli->summary, "format", 1);
    return &cli->summary;
}

sky_json *cli_summary_open(cli_context *cli) { return open_json(cli, "summary.json"); }

bool cli_summary_close(cli_context *cli) {
    sky_json_end(&cli->summary);
    return cli_commit(cli) && (!cli_has(cli, &cli_json_flag) ||
                               sky_copy_file(cli->file.path, cli_json_stream(cli), cli->error));
}

FILE *cli_json_stream(const cli_context *cli) { return cli->host ? cli->host->json : stdout; }

/* ---- What a folder needs so that its run can be repeated, wherever it is moved ---- */

enum { MOST_INPUTS = 256 };

/* Copies the files that a scenario names into inputs/, each once. */
typedef struct copier {
    sky_relocator relocator;
    const cli_context *cli;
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
        const sky_path path = sky_path_join(c->cli->folder.path, place);
        if (used) continue;
        if (access(path.text, F_OK) != 0 || (c->earlier && mentions(c->earlier, place)))
            return place;
        if (!c->earlier && !sky_same_contents(path.text, source))
            return refuse_loss(c->cli, path.text), NULL;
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
    const bool copied = place && sky_make_folder(cli_path(c->cli, "inputs").text, error) &&
                        sky_file_open(&file, cli_path(c->cli, place).text, error) &&
                        sky_copy_file(source, file.stream, error) && sky_file_commit(&file, error);
    sky_file_discard(&file);
    if (!copied) return NULL;
    c->sources[c->count] = kept;
    return c->places[c->count++] = place;
}

static bool write_scenario(cli_context *cli, const sky_scenario *scenario, const sky_case *cases,
                           size_t count) {
    FILE *stream = cli_create(cli, "scenario.yaml");
    if (!stream) return false;
    copier c = {{move_input}, cli, .document = calloc(1, sizeof(sky_document))};
    if (!c.document) return sky_out_of_memory(cli->error);
    c.earlier = read_earlier(c.document, cli->folder.path, "scenario.yaml");
    fprintf(stream, "%s %s. run.json has the seed and the command.\n", resolved_mark,
            sky_version());
    const bool ok =
        sky_scenario_write_moved(scenario, cases, count, &c.relocator, stream, cli->error);
    sky_document_destroy(c.document);
    return ok && cli_commit(cli);
}

bool cli_record(cli_context *cli, const sky_scenario *scenario, const sky_case *cases,
                size_t count) {
    if (scenario && !write_scenario(cli, scenario, cases, count)) return false;
    sky_json *json = open_json(cli, "run.json");
    if (!json) return false;
    sky_json_text(json, "version", sky_version());
    sky_json_text(json, "code_path", sky_isa_name(sky_isa_available()));
    sky_json_count(json, "seed", cli->seed);
    sky_json_count(json, "trial", cli->trial);
    sky_json_array(json, "command");
    for (size_t i = 0; i < cli->words.count; i++) sky_json_text(json, NULL, cli->words.items[i]);
    sky_json_end(json);
    sky_json_end(json);
    return cli_commit(cli);
}
