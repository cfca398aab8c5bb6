/* A table as text: read it, pick its columns, and follow it as a reference. MATLAB files are left
 * out, because matio parses those. */
#include "io/table/table.h"
#include "sim/scenario/scenario.h"
#include "tests/fuzz/fuzz.h"

#include <math.h>
#include <string.h>

static void seed(fuzz_corpus *corpus) {
    static const char *const tables[] = {
        "time,q1,d1\n0,1,2\n0.1,-1.5e3,?\n0.2,.5,4\n0.3,NaN,5\n0.4,1,2\n0.5,3,2\n",
        ("\xEF\xBB\xBFRun 3\r\n\r\nZeit;\"Weg; m\";Tag\r\n"
         "0,0;1,5;2024-01-02\r\n0,1;2,5;2024-01-03\r\n"),
        "# remark\n  0   +1.e0  3\n  1   2.0E0  4\n\n  2   3  5\n# more\n  3  4  6\n",
        "t\tx\t\"a \"\"b\"\"\"\n0\t1\t\n1\t2\t3\nt\tx\t\"a \"\"b\"\"\"\n2\t3\t4\nTotal\t6\t7\n",
    };
    static const char wide[] = "\xFF\xFEt\0,\0x\0\n\0001\0,\0002\0\n\0003\0,\0004\0\n";
    for (size_t i = 0; i < SKY_COUNT(tables); i++) fuzz_add_text(corpus, tables[i]);
    fuzz_add(corpus, wide, sizeof wide);
}

static bool use_columns(sky_table *table, sky_error *error) {
    sky_columns named = {0}, used = {0};
    sky_skipped_rows skipped = {0};
    sky_table_find(table, table->column[table->columns - 1].name, &named, NULL);
    if (!sky_table_find(table, "1-2", &used, error) ||
        !sky_table_require(table, &used, &skipped, error))
        return false;
    fuzz_require(table->rows > 0, "a table has a row");
    for (size_t row = 0; row < table->rows; row++)
        for (size_t k = 0; k < used.count; k++)
            fuzz_require(isfinite(sky_table_at(table, row, used.items[k])),
                         "required columns are finite");
    return true;
}

static void follow(const char *path) {
    char text[200];
    snprintf(text, sizeof text,
             "{plant: {mass: 1}, reference: {file: %s, time: 1, columns: [2]}, duration: 0.1, "
             "learner: {type: none}}",
             path);
    sky_scenario *scenario = sky_scenario_parse(text, "input.yaml", NULL, 0, NULL);
    fuzz_require(scenario != NULL, "the scenario around the table loads");
    fuzz_simulate(scenario, NULL);
    sky_scenario_destroy(scenario);
}

static bool run(fuzz_input input, sky_error *error) {
    const char *path = fuzz_file(input);
    if (input.size >= 6 && memcmp(input.bytes, "MATLAB", 6) == 0)
        return sky_refuse(error, "a MATLAB file");
    sky_table *table = sky_table_read(path, NULL, error);
    const bool used = table && use_columns(table, error);
    sky_table_destroy(table);
    if (used) follow(path);
    return used;
}

const fuzz_target fuzz_table = {seed, run};
