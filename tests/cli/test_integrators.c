/* The three solvers as a user meets them, on the paper's scenario. */
#include "tests/support/program.h"

#include <stdlib.h>

static const char *const solvers[] = {"{type: cvode}", "{type: erk}", "{method: bdf}"};
enum { SOLVERS = sizeof solvers / sizeof *solvers };

static test_outcome run_paper(size_t solver, const char *setting) {
    return test_skysim("run %s --set 'integrator=%s' --set '%s' --out out --force --json "
                       "--no-figures",
                       SCENARIO("paper.yaml"), solvers[solver], setting);
}

static test_csv trace_with(size_t solver) {
    assert_status(run_paper(solver, "learner.type=skygp-dense"), 0);
    return test_csv_read(test_path("out/trace.csv"));
}

TEST(erk_and_cvode_give_the_same_motion_while_learning) {
    const test_csv cvode = trace_with(0), erk = trace_with(1);
    assert_int_equal(cvode.rows, 3001);
    assert_int_equal(erk.rows, 3001);
    size_t different = 0;
    for (size_t k = 0; k < cvode.rows; k++) {
        assert_near(test_csv_at(&erk, k, "q1"), test_csv_at(&cvode, k, "q1"), 1e-6);
        assert_near(test_csv_at(&erk, k, "dq1"), test_csv_at(&cvode, k, "dq1"), 1e-6);
        different += test_csv_at(&erk, k, "q1") != test_csv_at(&cvode, k, "q1");
    }
    assert_true(different > 0); /* the setting did choose another solver */
    free(cvode.values);
    free(erk.values);
}

TEST(dry_friction_fails_with_advice_that_works) {
    for (size_t solver = 0; solver < SOLVERS; solver++) {
        const test_outcome run = run_paper(solver, "plant.disturbance=-2*sign(dq1)");
        assert_status(run, 1);
        assert_contains(run.out, "solver_failed");
        assert_contains(run.err, "at t = ");
        assert_contains(run.err, "tanh(dq1/0.01)");
        assert_status(run_paper(solver, "plant.disturbance=-2*tanh(dq1/0.01)"), 0);
    }
}

TEST(leaving_the_domain_of_a_root_names_the_key) {
    for (size_t solver = 0; solver < SOLVERS; solver++) {
        const test_outcome run = run_paper(solver, "plant.disturbance=sqrt(q1)");
        assert_status(run, 1);
        assert_contains(run.err, "plant.disturbance");
    }
}

/* The section fails if the bare loop and the simulator do not move alike. Beyond that, each row
 * must come from a run of its own: three solvers and the bare loop give four times, and a fifth is
 * the first solver without bounds. */
TEST(the_tick_benchmark_compares_like_with_like) {
    const test_outcome run = test_skysim("bench --quick --json --section tick");
    assert_status(run, 0);
    const char *tick = test_json(run.out, ".sections.tick");
    assert_near(test_json_number(tick, "[.cvode, .erk, .bdf | .ns, .against_ns] | unique | length"),
                4, 0);
    assert_near(test_json_number(
                    tick, "[.cvode, .erk, .bdf, .bounds | .ns, .against_ns] | unique | length"),
                5, 0);
    assert_string_equal(test_json(tick, ".bounds.ns == .cvode.ns"), "true");
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(erk_and_cvode_give_the_same_motion_while_learning),
        cmocka_unit_test(dry_friction_fails_with_advice_that_works),
        cmocka_unit_test(leaving_the_domain_of_a_root_names_the_key),
        cmocka_unit_test(the_tick_benchmark_compares_like_with_like),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
