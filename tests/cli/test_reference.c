/* docs/reference.md against the code that it describes. */
#include "sim/process/layout.h"
#include "tests/support/program.h"

#include <stdlib.h>
#include <string.h>

#define PAGE SOURCE_DIR "/docs/reference.md"

TEST(the_page_is_what_the_tables_give) {
    test_write("page.md", test_read(PAGE));
    assert_status(test_shell("'" BUILD_DIR "/cli/skysim-manual' page.md"), 0);
    const test_outcome drift = test_shell("diff '" PAGE "' page.md");
    if (drift.status != 0) fail_msg("run ./dev reference, which would change:\n%s", drift.out);
}

static bool is_described(const char *column) {
    for (const sky_column_help *known = sky_trace_columns; known->name; known++) {
        const char *dots = strstr(known->name, "…");
        if (dots ? strncmp(column, known->name, (size_t)(dots - known->name)) == 0
                 : strcmp(column, known->name) == 0)
            return true;
    }
    return false;
}

TEST(every_column_of_a_trace_is_described) {
    static const char *const runs[] = {
        SCENARIO("paper.yaml") " --set actuators.lag=0.01 --set plant.states.z.rate=-z",
        SCENARIO("tanks.yaml") " --set 'system={known: u1, unknown: x1, output: x1}'"
                               " --set controller.law=-z1 --set initial.x=1"
                               " --set learner.kernel.lengths=1"};
    for (size_t i = 0; i < SKY_COUNT(runs); i++) {
        assert_status(
            test_skysim("run %s --set duration=0.1 --no-figures --out out%zu", runs[i], i), 0);
        char *header = strdup(test_read(test_path(test_format("out%zu/trace.csv", i))));
        header[strcspn(header, "\r\n")] = '\0';
        for (char *rest = header, *column; (column = strsep(&rest, ","));)
            if (!is_described(column)) fail_msg("sky_trace_columns lacks %s", column);
        free(header);
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_page_is_what_the_tables_give),
        cmocka_unit_test(every_column_of_a_trace_is_described),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
