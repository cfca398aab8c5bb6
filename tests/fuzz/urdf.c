/* A robot file: read it, weld its bodies, and run its first ticks with a payload. */
#include "sim/scenario/scenario.h"
#include "tests/fuzz/fuzz.h"
#include "tests/sim/robots.h"

/* clang-format off */
static const char gripper[] = ROBOT(
    LINK("arm", INERTIAL("xyz='0 0 0.1' rpy='0 1.57 0'", 2, 1, 2, 2.5))
    LINK("hand", "<visual><geometry><mesh filename='package://a b.stl'/></geometry></visual>")
    LINK("left", UNIT_BODY)
    LINK("right", UNIT_BODY)
    JOINT("mount", "fixed", "world", "base", "")
    JOINT("turn", "continuous", "base", "arm", "<axis xyz='0 1 0'/><dynamics damping='1' friction='2'/>")
    JOINT("wrist", "fixed", "arm", "hand", "<origin xyz='0 0 1' rpy='1 2 3'/>")
    JOINT("open", "prismatic", "hand", "left", "<limit lower='0' upper='0.1' effort='20'/>")
    JOINT("twin", "prismatic", "hand", "right", "<mimic joint='open' multiplier='-1' offset='0.1'/>"));
/* clang-format on */

static void seed(fuzz_corpus *corpus) {
    fuzz_add_files(corpus, FUZZ_EXAMPLES "*.urdf");
    fuzz_add_text(corpus, gripper);
    fuzz_add_text(corpus, "<?xml version='1.0' encoding='UTF-8'?><!-- one joint -->" ROBOT(
                              LINK("a", UNIT_BODY) JOINT("j", "revolute", "base", "a", "")));
}

static bool run(fuzz_input input, sky_error *error) {
    char text[200];
    snprintf(text, sizeof text,
             "{plant: {urdf: %s, payload: {mass: 1}}, reference: 0.1*t, duration: 0.04, "
             "learner: {type: none}}",
             fuzz_file(input));
    sky_scenario *scenario = sky_scenario_parse(text, "input.yaml", NULL, 0, error);
    const bool ran = scenario && fuzz_simulate(scenario, error);
    sky_scenario_destroy(scenario);
    return ran;
}

const fuzz_target fuzz_urdf = {seed, run};
