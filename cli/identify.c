/* skysim identify: from a robot's log to a validated twin. */
#include "cli/context.h"
#include "io/number.h"
#include "io/table/cells.h"
#include "viz/figures/figures.h"

static const cli_flag urdf_flag = {"urdf", CLI_PATH, "FILE", .help = "the robot's URDF (required)"};
static const cli_flag validate_flag = {
    "validate", CLI_PATH, "LOG",
    .help = "a log of another motion to score on (default: hold out the last fifth of the motion)"};
static const cli_flag joints_flag = {
    "joints", CLI_TEXT, "NAMES",
    .help = "the URDF's joints that the columns stand for, in their order; the others are locked"};
static const cli_flag time_flag = {"time", CLI_TEXT, "COL",
                                   .help = "the column of stamps (default: t, time or the like)"};
static const cli_flag positions_flag = {
    "positions", CLI_TEXT, "COLS",
    .help =
        "by name, number or pattern, such as 2-7 or 'actual_q_*' (default: q1… or JOINT/position)"};
static const cli_flag velocities_flag = {
    "velocities", CLI_TEXT, "COLS",
    .help = "likewise (default: dq1… or JOINT/velocity, unless --positions is given)"};
static const cli_flag efforts_flag = {
    "efforts", CLI_TEXT, "COLS",
    .help = "the torques, forces or currents (default: u1… or JOINT/effort)"};
static const cli_flag gains_flag = {
    "gains", CLI_TEXT, "NUMBERS",
    .help = "factors on the efforts, such as N·m per ampere: one, or one for each joint"};
static const cli_flag position_scales_flag = {
    "position-scales", CLI_TEXT, "NUMBERS",
    .help = "factors on positions and velocities, such as 0.0174533 for degrees, or -1"};
static const cli_flag time_scale_flag = {"time-scale", CLI_TEXT, "NUMBER",
                                         .help = "a factor on the stamps, to make seconds"};
static const cli_flag from_flag = {"from", CLI_NUMBER, "SECONDS",
                                   .help = "use LOG from this long after its start"};
static const cli_flag to_flag = {"to", CLI_NUMBER, "SECONDS",
                                 .help = "and until this long after its start"};
static const cli_flag gravity_flag = {"gravity", CLI_TEXT, "X,Y,Z",
                                      .help = "in the root link's frame (default: 0,0,-9.81)"};
static const cli_flag cutoff_flag = {
    "cutoff", CLI_NUMBER, "HZ", .range = {0.1, 500},
    .help = "of the filter on the motion (default: the one that predicts LOG best)"};

/* ---- Flags ---- */

/* The items of a flag's list, in the arena. A list of columns stays whole, since a heading may hold
 * a comma. */
static sky_strings read_list(const cli_context *cli, const cli_flag *flag, bool split,
                             sky_arena *arena) {
    const char *key = sky_reserve_text(arena, "--%s", flag->name);
    sky_string *items = sky_reserve(arena, SKY_MAX_JOINTS + 1, sizeof *items);
    sky_strings list = {.items = items, .origin.file = key};
    if (!items) return list;
    sky_cells cells = {cli_text(cli, flag), ','};
    if (cells.rest && !split) items[list.count++] = (sky_string){cells.rest, list.origin};
    for (sky_cell cell; split && list.count <= SKY_MAX_JOINTS && sky_cells_next(&cells, &cell);) {
        char *text = sky_reserve(arena, cell.length + 1, 1);
        if (text) sky_cell_copy(&cell, text, cell.length + 1);
        items[list.count++] = (sky_string){text ? text : "", list.origin};
    }
    return list;
}

static bool read_numbers(const cli_context *cli, const cli_flag *flag, sky_arena *arena,
                         sky_numbers *numbers) {
    const sky_strings list = read_list(cli, flag, true, arena);
    double *values = sky_reserve_numbers(arena, 1, list.count);
    if (!values) return sky_out_of_memory(cli->error);
    *numbers = (sky_numbers){.count = list.count, .items = values, .origin = list.origin};
    for (size_t i = 0; i < list.count; i++)
        if (!sky_number_parse(list.items[i].text, &values[i]))
            return sky_refuse(cli->error,
                              "--%s: '%s' is not a number; separate numbers with commas",
                              flag->name, list.items[i].text);
    return true;
}

static bool read_choice(const cli_context *cli, const cli_flag *names, const cli_flag *scales,
                        sky_arena *arena, sky_log_choice *choice) {
    choice->names = read_list(cli, names, false, arena);
    choice->key = choice->names.origin.file;
    return read_numbers(cli, scales, arena, &choice->scales);
}

static bool read_flags(const cli_context *cli, sky_arena *arena, sky_identify_options *options) {
    *options = (sky_identify_options){
        .log = cli->operand,
        .urdf = cli_text(cli, &urdf_flag),
        .validation = cli_text(cli, &validate_flag),
        .joints = read_list(cli, &joints_flag, true, arena),
        .from = cli_number(cli, &from_flag, 0),
        .to = cli_number(cli, &to_flag, INFINITY),
        .cutoff = cli_number(cli, &cutoff_flag, 0),
    };
    sky_log_choice *of = options->of;
    sky_numbers gravity;
    if (!read_choice(cli, &time_flag, &time_scale_flag, arena, &options->time) ||
        !read_choice(cli, &positions_flag, &position_scales_flag, arena, &of[SKY_POSITIONS]) ||
        !read_choice(cli, &velocities_flag, &position_scales_flag, arena, &of[SKY_VELOCITIES]) ||
        !read_choice(cli, &efforts_flag, &gains_flag, arena, &of[SKY_EFFORTS]) ||
        !read_numbers(cli, &gravity_flag, arena, &gravity))
        return false;
    if (gravity.count && gravity.count != 3)
        return sky_refuse(cli->error, "--gravity: give a vector, such as 0,0,-9.81");
    options->gravity = gravity.count ? gravity.items : NULL;
    return options->urdf || sky_refuse(cli->error, "name the robot's file with --urdf");
}

/* ---- Results ---- */

static bool write_files(cli_context *cli, sky_identification *result) {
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
        FILE *stream = cli_create(cli, files[i].name);
        if (!stream || !files[i].write(result, stream, cli->error) || !cli_commit(cli))
            return false;
    }
    return !cli->figures || (viz_identified_torques(result, &cli->target, cli->error) &&
                             viz_identified_friction(result, &cli->target, cli->error));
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

static void write_notes(sky_json *json, const char *key, const sky_notes *notes) {
    sky_json_array(json, key);
    for (size_t i = 0; i < notes->count && i < SKY_KEPT_NOTES; i++)
        sky_json_text(json, NULL, notes->texts[i]);
    sky_json_end(json);
}

static bool write_summary(cli_context *cli, const sky_identification *result) {
    sky_json *json = cli_summary_open(cli);
    if (!json) return false;
    sky_json_text(json, "status", "ok");
    sky_json_number(json, "rms_before", result->rms_before);
    sky_json_number(json, "rms_after", result->rms_after);
    sky_json_count(json, "fitted_rows", result->fitted.end - result->fitted.first);
    sky_json_count(json, "held_out_rows", result->held_out.end - result->held_out.first);
    sky_json_number(json, "cutoff", result->model.cutoff);
    sky_json_number(json, "delay", result->model.delay);
    write_notes(json, "notes", &result->notes);
    write_notes(json, "warnings", &result->warnings);
    sky_json_array(json, "joints");
    for (size_t j = 0; j < result->model.joints; j++) write_joint(json, &result->joints[j]);
    sky_json_end(json);
    sky_json_array(json, "bodies");
    for (size_t b = 0; b < result->assembly->description.body_count; b++)
        write_body(json, result, b);
    sky_json_end(json);
    return cli_summary_close(cli);
}

/* With two digits of its interval. */
static void add_interval(cli_table *table, sky_interval interval) {
    const double half = interval.high - interval.value;
    const int digits = (int)fmin(fmax(1 - floor(log10(half)), 0), 6);
    cli_cell(table, "%.*f ± %.*f", digits, interval.value, digits, half);
}

static void report_joints(cli_context *cli, const sky_identification *result) {
    cli_report(cli, VIZ_PARAGRAPH,
               "RMS torque error on %zu held-out rows, and each drive with its 95%% interval:",
               result->held_out.end - result->held_out.first);
    cli_report(cli, VIZ_SECTION, "Joints");
    cli_table table =
        CLI_TABLE("joint", "URDF", "identified", "armature", "viscous", "Coulomb", "offset");
    for (size_t j = 0; j < result->model.joints; j++) {
        const sky_joint_result *joint = &result->joints[j];
        CLI_ROW(&table, joint->name, joint->before, joint->after);
        add_interval(&table, joint->armature);
        add_interval(&table, joint->viscous);
        add_interval(&table, joint->coulomb);
        add_interval(&table, joint->offset);
    }
    CLI_ROW(&table, "all", result->rms_before, result->rms_after);
    for (size_t i = 3; i < table.columns; i++) cli_cell(&table, "%s", "");
    cli_report_table(cli, &table);
}

static bool report(cli_context *cli, sky_identification *result) {
    char columns[1000];
    sky_log_describe(&result->fitted.log, columns, sizeof columns);
    cli_note(cli, "%s", columns);
    cli_note(cli, "motion filtered at %.3g Hz; the efforts lag it by %.2g ms", result->model.cutoff,
             1000 * result->model.delay);
    cli_warn_notes(cli, &result->notes);
    if (!cli_open_folder(cli, false) || !write_files(cli, result) ||
        !cli_record(cli, NULL, NULL, 0) || !write_summary(cli, result) ||
        !sky_folder_publish(&cli->folder, cli->error))
        return false;
    report_joints(cli, result);
    cli_warn_notes(cli, &result->warnings);
    cli_note(cli, "results are in %s; try `skysim trials` on its twin.yaml", cli->folder.path);
    return true;
}

static bool identify(cli_context *cli) {
    sky_identify_options options;
    sky_identification result = {0};
    const bool done = read_flags(cli, &result.arena, &options) && cli_spare(cli, options.urdf) &&
                      cli_spare(cli, options.validation) &&
                      sky_identify(&result, &options, cli->error) && report(cli, &result);
    sky_identification_clear(&result);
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
    .examples = CLI_EXAMPLES("skysim identify log.csv --urdf arm.urdf --validate other.csv",
                             "skysim identify ur.csv --urdf ur5.urdf --positions 2-7 --efforts "
                             "14-19 --gains 13,13,13,9,9,9"),
    .flags = CLI_FLAGS(&urdf_flag, &validate_flag, &joints_flag, &time_flag, &positions_flag,
                       &velocities_flag, &efforts_flag, &gains_flag, &position_scales_flag,
                       &time_scale_flag, &from_flag, &to_flag, &gravity_flag, &cutoff_flag,
                       CLI_RESULT_FLAGS),
    .run = identify,
};
