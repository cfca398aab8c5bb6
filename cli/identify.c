/* skysim identify: from a robot's log to a validated twin. */
#include "viz/figures/identify.h"
#include "cli/console.h"
#include "cli/output.h"
#include "io/number.h"
#include "io/table/cells.h"

#define FLAG(variable, flag_name, flag_kind, value_name, text, ...)                                \
    static const cli_flag variable = {.name = (flag_name),                                         \
                                      .kind = (flag_kind),                                         \
                                      .value = (value_name),                                       \
                                      .help = (text),                                              \
                                      __VA_ARGS__}

FLAG(urdf_flag, "urdf", CLI_PATH, "FILE", "the robot's URDF (required)", );
FLAG(validate_flag, "validate", CLI_PATH, "LOG",
     "a log of another motion to score on (default: hold out the last fifth of the motion)", );
FLAG(joints_flag, "joints", CLI_TEXT, "NAMES",
     "the URDF's joints that the columns stand for, in their order; the others are locked", );
FLAG(time_flag, "time", CLI_TEXT, "COL", "the column of stamps (default: t, time or the like)", );
FLAG(positions_flag, "positions", CLI_TEXT, "COLS",
     "by name, number or pattern, such as 2-7 or 'actual_q_*' (default: q1… or JOINT/position)", );
FLAG(velocities_flag, "velocities", CLI_TEXT, "COLS",
     "likewise (default: dq1… or JOINT/velocity, unless --positions is given)", );
FLAG(efforts_flag, "efforts", CLI_TEXT, "COLS",
     "the torques, forces or currents (default: u1… or JOINT/effort)", );
FLAG(gains_flag, "gains", CLI_TEXT, "NUMBERS",
     "factors on the efforts, such as N·m per ampere: one, or one for each joint", );
FLAG(position_scales_flag, "position-scales", CLI_TEXT, "NUMBERS",
     "factors on positions and velocities, such as 0.0174533 for degrees, or -1", );
FLAG(time_scale_flag, "time-scale", CLI_TEXT, "NUMBER",
     "a factor on the stamps, to make seconds", );
FLAG(from_flag, "from", CLI_NUMBER, "SECONDS", "use LOG from this long after its start", );
FLAG(to_flag, "to", CLI_NUMBER, "SECONDS", "and until this long after its start", );
FLAG(gravity_flag, "gravity", CLI_TEXT, "X,Y,Z", "in the root link's frame (default: 0,0,-9.81)", );
FLAG(cutoff_flag, "cutoff", CLI_NUMBER, "HZ",
     "of the filter on the motion (default: the one that predicts LOG best)", .min = 0.1,
     .max = 500);

/* ---- Flags ---- */

typedef struct settings {
    sky_identify_options options;
    sky_arena arena; /* for the lists */
} settings;

/* A list of columns stays whole, since a heading may hold a comma. */
static sky_strings strings_of(settings *self, const cli_args *args, const cli_flag *flag,
                              const char *key, bool split) {
    const sky_origin origin = {.file = key};
    sky_string *items = sky_reserve(&self->arena, SKY_MAX_JOINTS + 1, sizeof *items);
    sky_strings list = {.items = items, .origin = origin};
    if (!items) return list;
    sky_cells cells = {cli_text(args, flag), ','};
    if (cells.rest && !split) items[list.count++] = (sky_string){cells.rest, origin};
    for (sky_cell cell; split && list.count <= SKY_MAX_JOINTS && sky_cells_next(&cells, &cell);) {
        char *text = sky_reserve(&self->arena, cell.length + 1, 1);
        if (text) sky_cell_copy(&cell, text, cell.length + 1);
        items[list.count++] = (sky_string){text ? text : "", origin};
    }
    return list;
}

static bool read_numbers(settings *self, const cli_args *args, const cli_flag *flag,
                         const char *key, sky_numbers *numbers, sky_error *error) {
    const sky_strings list = strings_of(self, args, flag, key, true);
    double *values = sky_reserve_numbers(&self->arena, 1, list.count);
    if (!values) return sky_out_of_memory(error);
    *numbers = (sky_numbers){.count = list.count, .items = values, .origin = list.origin};
    for (size_t i = 0; i < list.count; i++)
        if (!sky_number_parse(list.items[i].text, &values[i]))
            return sky_refuse(error, "%s: '%s' is not a number; separate numbers with commas", key,
                              list.items[i].text);
    return true;
}

static bool read_flags(settings *self, const cli_args *args, sky_error *error) {
    sky_identify_options *options = &self->options;
    *options = (sky_identify_options){
        .log = cli_operand(args),
        .urdf = cli_text(args, &urdf_flag),
        .validation = cli_text(args, &validate_flag),
        .joints = strings_of(self, args, &joints_flag, "--joints", true),
        .from = cli_number(args, &from_flag, 0),
        .to = cli_number(args, &to_flag, INFINITY),
        .cutoff = cli_number(args, &cutoff_flag, 0),
    };
    const struct {
        sky_log_choice *choice;
        const cli_flag *names, *scales;
        const char *names_key, *scales_key;
    } choices[] = {
        {&options->time, &time_flag, &time_scale_flag, "--time", "--time-scale"},
        {options->of + SKY_POSITIONS, &positions_flag, &position_scales_flag, "--positions",
         "--position-scales"},
        {options->of + SKY_VELOCITIES, &velocities_flag, &position_scales_flag, "--velocities",
         "--position-scales"},
        {options->of + SKY_EFFORTS, &efforts_flag, &gains_flag, "--efforts", "--gains"},
    };
    for (size_t i = 0; i < SKY_COUNT(choices); i++) {
        sky_log_choice *choice = choices[i].choice;
        choice->key = choices[i].names_key;
        choice->names = strings_of(self, args, choices[i].names, choice->key, false);
        if (!read_numbers(self, args, choices[i].scales, choices[i].scales_key, &choice->scales,
                          error))
            return false;
    }
    sky_numbers gravity;
    if (!read_numbers(self, args, &gravity_flag, "--gravity", &gravity, error)) return false;
    if (gravity.count == 3) options->gravity = gravity.items;
    else if (gravity.count) return sky_refuse(error, "--gravity: give a vector, such as 0,0,-9.81");
    return options->urdf || sky_refuse(error, "name the robot's file with --urdf");
}

/* ---- Results ---- */

static bool write_files(sky_identification *result, const cli_output *output, sky_error *error) {
    static const struct {
        const char *name;
        bool (*write)(sky_identification *result, FILE *stream, sky_error *error);
    } files[] = {
        {"identified.urdf", sky_write_identified_urdf},
        {"original.urdf", sky_write_original_urdf},
        {"twin.yaml", sky_write_twin},
        {"motion.csv", sky_write_logged_motion},
        {"validation.csv", sky_write_validation},
        {"excitation.csv", sky_write_excitation},
    };
    for (size_t i = 0; i < SKY_COUNT(files); i++) {
        sky_file file;
        const bool written =
            sky_file_open(&file, cli_output_path(output, files[i].name).text, error) &&
            files[i].write(result, file.stream, error) && sky_file_commit(&file, error);
        sky_file_discard(&file);
        if (!written) return false;
    }
    return !output->figures || (viz_identified_torques(result, &output->target, error) &&
                                viz_identified_friction(result, &output->target, error));
}

static void open_interval(sky_json *json, const char *key, sky_interval interval) {
    sky_json_object(json, key);
    sky_json_number(json, "value", interval.value);
    sky_json_number(json, "low", interval.low);
    sky_json_number(json, "high", interval.high);
}

static void write_joint(sky_json *json, const sky_joint_result *joint) {
    const char *const names[] = {"armature", "viscous", "coulomb", "offset"};
    const sky_interval values[] = {joint->armature, joint->viscous, joint->coulomb, joint->offset};
    sky_json_object(json, NULL);
    sky_json_text(json, "name", joint->name);
    sky_json_number(json, "rms_before", joint->before);
    sky_json_number(json, "rms_after", joint->after);
    sky_json_number(json, "torque_doubt", joint->doubt);
    for (size_t i = 0; i < SKY_COUNT(names); i++)
        open_interval(json, names[i], values[i]), sky_json_end(json);
    sky_json_end(json);
}

static void write_body(sky_json *json, const sky_identification *result, size_t body) {
    static const char *const names[SKY_INERTIALS] = {"mass", "mx",  "my",  "mz",  "ixx",
                                                     "ixy",  "ixz", "iyy", "iyz", "izz"};
    sky_json_object(json, NULL);
    sky_json_text(json, "link", result->urdf->links[result->assembly->body_link[body]].name);
    for (size_t k = 0, index = body * SKY_INERTIALS; k < SKY_INERTIALS; k++, index++) {
        open_interval(json, names[k], sky_identified_weight(result, index));
        sky_json_number(json, "urdf", result->nominal.weights[index]);
        sky_json_bool(json, "determined", sky_identified_well(result, index));
        sky_json_end(json);
    }
    sky_json_end(json);
}

static size_t kept(const sky_notes *notes) {
    return notes->count < SKY_KEPT_NOTES ? notes->count : SKY_KEPT_NOTES;
}

static bool write_summary(const sky_identification *result, const cli_output *output,
                          sky_error *error) {
    cli_summary summary;
    if (!cli_summary_open(&summary, output, error)) return false;
    sky_json *json = &summary.json;
    sky_json_text(json, "status", "ok");
    sky_json_number(json, "rms_before", result->rms_before);
    sky_json_number(json, "rms_after", result->rms_after);
    sky_json_count(json, "fitted_rows", result->fitted.end - result->fitted.first);
    sky_json_count(json, "held_out_rows", result->held_out.end - result->held_out.first);
    sky_json_number(json, "cutoff", result->model.cutoff);
    sky_json_number(json, "delay", result->model.delay);
    const sky_notes *const lists[] = {&result->notes, &result->warnings};
    for (size_t i = 0; i < SKY_COUNT(lists); i++) {
        sky_json_array(json, i ? "warnings" : "notes");
        for (size_t k = 0; k < kept(lists[i]); k++) sky_json_text(json, NULL, lists[i]->texts[k]);
        sky_json_end(json);
    }
    sky_json_array(json, "joints");
    for (size_t j = 0; j < result->model.joints; j++) write_joint(json, &result->joints[j]);
    sky_json_end(json);
    sky_json_array(json, "bodies");
    for (size_t b = 0; b < result->assembly->description.body_count; b++)
        write_body(json, result, b);
    sky_json_end(json);
    return cli_summary_close(&summary, output, error);
}

static void print_table(const sky_identification *result) {
    static const char *const headings[] = {"joint",   "URDF",    "identified", "armature",
                                           "viscous", "Coulomb", "offset"};
    printf("RMS torque error on %zu held-out rows, and each drive with its 95%% interval:\n\n",
           result->held_out.end - result->held_out.first);
    cli_table table = {.columns = SKY_COUNT(headings)};
    for (size_t i = 0; i < table.columns; i++) cli_table_add(&table, "%s", headings[i]);
    for (const sky_joint_result *joint = result->joints;
         joint < result->joints + result->model.joints; joint++) {
        const sky_interval values[] = {joint->armature, joint->viscous, joint->coulomb,
                                       joint->offset};
        cli_table_add(&table, "%s", joint->name);
        cli_table_number(&table, joint->before);
        cli_table_number(&table, joint->after);
        for (size_t i = 0; i < SKY_COUNT(values); i++) {
            const double half = values[i].high - values[i].value;
            const int digits = (int)fmin(fmax(1 - floor(log10(half)), 0), 6);
            cli_table_add(&table, "%.*f ± %.*f", digits, values[i].value, digits, half);
        }
    }
    cli_table_add(&table, "all");
    cli_table_number(&table, result->rms_before);
    cli_table_number(&table, result->rms_after);
    for (size_t i = 3; i < table.columns; i++) cli_table_add(&table, "%s", "");
    cli_table_print(&table);
}

static void warn(const sky_notes *notes) {
    for (size_t i = 0; i < kept(notes); i++) cli_warn("%s", notes->texts[i]);
}

static bool report(const cli_args *args, sky_identification *result, cli_output *output,
                   sky_error *error) {
    char columns[1000];
    sky_log_describe(&result->fitted.log, columns, sizeof columns);
    cli_note(args, "%s", columns);
    cli_note(args, "motion filtered at %.3g Hz; the efforts lag it by %.2g ms",
             result->model.cutoff, 1000 * result->model.delay);
    warn(&result->notes);
    if (!cli_output_open(output, args, false, error) || !write_files(result, output, error) ||
        !cli_output_record(output, args, NULL, NULL, 0, error) ||
        !write_summary(result, output, error) || !cli_output_publish(output, error))
        return false;
    if (!output->json) print_table(result);
    fflush(stdout);
    warn(&result->warnings);
    cli_note(args, "results are in %s; try `skysim trials` on its twin.yaml", output->folder);
    return true;
}

static bool identify(const cli_args *args, sky_error *error) {
    settings given = {0};
    cli_output output = {0};
    sky_identification result = {0};
    const bool done =
        read_flags(&given, args, error) && cli_output_spares(args, given.options.urdf, error) &&
        cli_output_spares(args, given.options.validation, error) &&
        sky_identify(&result, &given.options, error) && report(args, &result, &output, error);
    cli_output_close(&output);
    sky_identification_clear(&result);
    sky_arena_free(&given.arena);
    return done;
}

const cli_command cli_identify_command = {
    .name = "identify",
    .operand = "LOG",
    .summary = "fit a robot's inertias and friction to its log, and write a twin",
    .details = "Estimates each body's inertial parameters and each joint's rotor inertia, friction "
               "and offset from logged positions and efforts, and scores them on motion that was "
               "held out. What the log cannot tell stays near the URDF. It writes identified.urdf, "
               "twin.yaml for `trials`, `tune` and `live`, validation.csv, figures, and "
               "excitation.csv: a motion to record next, which is not checked for collisions.",
    .examples =
        (const char *const[]){"skysim identify log.csv --urdf arm.urdf --validate other.csv",
                              "skysim identify ur.csv --urdf ur5.urdf --positions 2-7 --efforts "
                              "14-19 --gains 13,13,13,9,9,9",
                              NULL},
    .flags = (const cli_flag *const[]){&urdf_flag,
                                       &validate_flag,
                                       &joints_flag,
                                       &time_flag,
                                       &positions_flag,
                                       &velocities_flag,
                                       &efforts_flag,
                                       &gains_flag,
                                       &position_scales_flag,
                                       &time_scale_flag,
                                       &from_flag,
                                       &to_flag,
                                       &gravity_flag,
                                       &cutoff_flag,
                                       &cli_out_flag,
                                       &cli_force_flag,
                                       &cli_json_flag,
                                       &cli_quiet_flag,
                                       &cli_no_figures_flag,
                                       &cli_pdf_flag,
                                       &cli_title_flag,
                                       NULL},
    .run = identify,
};
