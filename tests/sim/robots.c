#include "tests/sim/robots.h"

test_robot test_robot_at(const char *path, const char *keys) {
    test_robot robot = {0};
    const char *yaml =
        test_format("duration: 1\nstep: 0.01\nplant: {urdf: '%s', %s}\n", path, keys);
    robot.scenario = sky_scenario_parse(yaml, test_path("robot.yaml"), NULL, 0, &robot.error);
    if (robot.scenario && sky_scenario_check_keys(robot.scenario, &robot.error))
        robot.mechanism = sky_urdf_plant_create(robot.scenario, &(sky_draw){0}, &robot.error);
    return robot;
}

test_robot test_robot_from(const char *urdf, const char *keys) {
    return test_robot_at(test_write("my robot.urdf", urdf), keys);
}

void test_robot_free(test_robot *robot) {
    if (robot->mechanism) robot->mechanism->plant.destroy(&robot->mechanism->plant);
    sky_scenario_destroy(robot->scenario);
}

static sky_plant *plant_of(const test_robot *robot) {
    if (!robot->mechanism) fail_msg("%s", robot->error.message);
    return (sky_plant *)robot->mechanism;
}

test_terms test_robot_model(const test_robot *robot, const double *q, const double *dq) {
    test_terms terms = {0};
    sky_plant *plant = plant_of(robot);
    if (plant) plant->model.evaluate(&plant->model, q, dq, terms.mass, terms.bias);
    return terms;
}

test_terms test_robot_truth(const test_robot *robot, const double *q, const double *dq) {
    test_terms terms = {0};
    sky_plant *plant = plant_of(robot);
    if (plant) plant->truth(plant, 0, q, dq, terms.mass, terms.bias, terms.disturbance);
    return terms;
}
