/* skysim bench: time the tuned code against plain code, and report the ratios. */
#include "bench/bench.h"
#include "cli/context.h"
#include "cli/examples.h"

#include <math.h>
#include <skysim/learner.h>
#include <string.h>

static const bench_section *const sections[] = {
    &bench_learner, &bench_outputs, &bench_ageing, &bench_tick,
    &bench_numbers, &bench_arm,     &bench_window, &bench_scaling,
};

static const cli_flag quick_flag = {"quick", .help = "take fewer and shorter measurements"};
static const cli_flag section_flag = {"section", CLI_TEXT, "NAME", .repeatable = true,
                                      .help = "run only this section; --list names them"};
static const cli_flag list_flag = {"list", .help = "describe the sections, and run none"};

typedef struct bench_output {
    bench_run run;
    sky_json json;   /* with --json; otherwise its stream is NULL */
    cli_table table; /* of the section that is running */
} bench_output;

/* What the target applies to. */
static double figure(const bench_result *result) {
    return result->against_ns != 0 ? result->ns / result->against_ns : result->ns;
}

static bool has_target(const bench_result *result) {
    return result->at_least != 0 || result->at_most != 0;
}

static bool meets_target(const bench_result *result) {
    return figure(result) >= result->at_least &&
           (result->at_most == 0 || figure(result) <= result->at_most);
}

static void write_result(sky_json *json, const bench_result *result) {
    sky_json_object(json, result->key);
    sky_json_text(json, "label", result->label);
    sky_json_number(json, "ns", result->ns);
    if (result->against_ns != 0) {
        sky_json_number(json, "against_ns", result->against_ns);
        sky_json_number(json, "ratio", figure(result));
    }
    if (result->at_least != 0) sky_json_number(json, "at_least", result->at_least);
    if (result->at_most != 0) sky_json_number(json, "at_most", result->at_most);
    if (has_target(result)) sky_json_bool(json, "met", meets_target(result));
    sky_json_end(json);
}

static void add_time(cli_table *table, double ns) {
    if (ns == 0) cli_number_cell(table, NAN);
    else if (ns < 999.5) cli_cell(table, "%.3g ns", ns);
    else if (ns < 999.5e3) cli_cell(table, "%.3g µs", ns / 1e3);
    else cli_cell(table, "%.4g ms", ns / 1e6);
}

static void add_result(cli_table *table, const bench_result *result) {
    const bool is_ratio = result->against_ns != 0;
    cli_cell(table, "  %-46s", result->label);
    add_time(table, result->ns);
    add_time(table, result->against_ns);
    if (is_ratio) cli_cell(table, "%.2f", figure(result));
    else cli_number_cell(table, NAN);
    if (!has_target(result)) {
        cli_number_cell(table, NAN);
        return;
    }
    const double target = result->at_least != 0 ? result->at_least : result->at_most;
    cli_cell(table, "%s %g%s %s", result->at_least != 0 ? "≥" : "≤",
             is_ratio ? target : target / 1e3, is_ratio ? "" : " µs",
             meets_target(result) ? "met" : "MISSED");
}

static void report(bench_run *run, const bench_result *result) {
    bench_output *bench = (bench_output *)run;
    if (bench->json.stream) write_result(&bench->json, result);
    else add_result(&bench->table, result);
}

static const char *example_text(const char *name) {
    const cli_example *example = cli_examples;
    while (example->name && strcmp(example->name, name) != 0) example++;
    return example->text;
}

static bool run_section(cli_context *cli, bench_output *bench, const bench_section *section) {
    if (bench->json.stream) sky_json_object(&bench->json, section->name);
    else printf("\n%s: %s\n", section->name, section->summary);
    fflush(stdout);
    bench->table = CLI_TABLE("", "time", "against", "ratio", "target");
    const bool done = section->run(&bench->run, cli->error);
    cli_report_table(cli, &bench->table);
    if (bench->json.stream) sky_json_end(&bench->json);
    return done;
}

static bool select_sections(cli_context *cli, bool *selected) {
    const cli_values names = cli_all(cli, &section_flag);
    for (size_t s = 0; s < SKY_COUNT(sections); s++) selected[s] = !names.count;
    for (size_t i = 0; i < names.count; i++) {
        size_t s = 0;
        while (s < SKY_COUNT(sections) && strcmp(names.items[i], sections[s]->name) != 0) s++;
        if (s == SKY_COUNT(sections))
            return sky_refuse(cli->error,
                              "there is no section '%s'; `skysim bench --list` names them",
                              names.items[i]);
        selected[s] = true;
    }
    return true;
}

static void begin_report(bench_output *bench) {
    const char *isa = sky_isa_name(sky_isa_available());
    if (!bench->json.stream) {
        printf("skysim %s, code path %s\n", sky_version(), isa);
        return;
    }
    sky_json_object(&bench->json, NULL);
    sky_json_count(&bench->json, "format", 1);
    sky_json_text(&bench->json, "version", sky_version());
    sky_json_text(&bench->json, "isa", isa);
    sky_json_bool(&bench->json, "quick", bench->run.quick);
    sky_json_object(&bench->json, "sections");
}

static bool run(cli_context *cli) {
    if (cli_has(cli, &list_flag)) {
        for (size_t s = 0; s < SKY_COUNT(sections); s++)
            printf("%-10s %s\n", sections[s]->name, sections[s]->summary);
        return true;
    }
    bool selected[SKY_COUNT(sections)];
    if (!select_sections(cli, selected)) return false;
    bench_output bench = {.run = {cli_has(cli, &quick_flag), example_text, report},
                          .json.stream = cli->print ? NULL : stdout};
    begin_report(&bench);
    bool done = true;
    for (size_t s = 0; done && s < SKY_COUNT(sections); s++)
        if (selected[s]) done = run_section(cli, &bench, sections[s]);
    while (bench.json.depth) sky_json_end(&bench.json);
    return done;
}

const cli_command cli_bench_command = {
    .name = "bench",
    .summary = "time the tuned code against plain code",
    .details = "Each line compares two workloads that take turns within this run, so its ratio "
               "holds up on a busy machine better than its times do. A missed target is shown, "
               "but is not a failure. SKYSIM_ISA=plain|avx2|avx512|neon caps the tuned code path.",
    .examples = CLI_EXAMPLES("skysim bench", "skysim bench --section learner --json",
                             "SKYSIM_ISA=avx2 skysim bench --quick"),
    .flags = CLI_FLAGS(&section_flag, &list_flag, &quick_flag, &cli_json_flag),
    .run = run,
};
