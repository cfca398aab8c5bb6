// Forward dynamics of one URDF arm, by skysim and by Pinocchio's articulated-body algorithm, in
// turn. scripts/compare-pinocchio builds and runs it.
#include <pinocchio/algorithm/aba.hpp>
#include <pinocchio/parsers/urdf.hpp>
#include <skysim/robot.h>

#include <algorithm>
#include <cstdio>
#include <ctime>
#include <vector>

using Vector = Eigen::VectorXd;
using RowMajor = Eigen::Matrix<double, 3, 3, Eigen::RowMajor>;

static sky_body body_of(const pinocchio::Model &model, const pinocchio::Data &data, size_t joint) {
    sky_body body = {};
    body.parent = model.parents[joint] ? model.parents[joint] - 1 : size_t{SKY_GROUND};
    body.joint = joint - 1;
    body.scale = 1;
    Eigen::Vector3d::Map(body.mount.position) = model.jointPlacements[joint].translation();
    RowMajor::Map(body.mount.rotation) = model.jointPlacements[joint].rotation();
    const Eigen::MatrixXd motion = data.joints[joint].S().matrix();
    body.prismatic = motion.topRows(3).norm() > 0;
    Eigen::Vector3d::Map(body.axis) = motion.topRows(3) + motion.bottomRows(3);
    Eigen::Matrix<double, 10, 1>::Map(body.inertial) = model.inertias[joint].toDynamicParameters();
    std::swap(body.inertial[SKY_IXZ], body.inertial[SKY_IYY]);
    return body;
}

// Nanoseconds of this thread's CPU time for one call, over all the states.
template <typename Call> static double time_round(const std::vector<Vector> &states, Call call) {
    timespec start, end;
    clock_gettime(CLOCK_THREAD_CPUTIME_ID, &start);
    for (size_t i = 2; i < states.size(); i++) call(states[i - 2], states[i - 1], states[i]);
    clock_gettime(CLOCK_THREAD_CPUTIME_ID, &end);
    return (1e9 * (end.tv_sec - start.tv_sec) + (end.tv_nsec - start.tv_nsec)) / (states.size() - 2);
}

static double median(std::vector<double> values) {
    std::sort(values.begin(), values.end());
    return values[values.size() / 2];
}

int main(int argc, char **argv) {
    if (argc != 2) return std::fputs("usage: pinocchio_aba URDF\n", stderr), 2;
    pinocchio::Model model;
    pinocchio::urdf::buildModel(argv[1], model);
    if (model.nq != model.njoints - 1) return std::fputs("give revolute or prismatic joints\n", stderr), 2;
    pinocchio::Data data(model);
    std::vector<sky_body> bodies;
    for (size_t joint = 1; joint < model.joints.size(); joint++) bodies.push_back(body_of(model, data, joint));
    const sky_robot_description description = {
        sizeof description, bodies.size(), bodies.size(), bodies.data(), 0, nullptr, {}, {0, 0, -9.81}};
    sky_error error;
    sky_robot *robot = sky_robot_create(&description, &error);
    sky_workspace *workspace = robot ? sky_workspace_create(robot, &error) : nullptr;
    if (!workspace) return std::puts(error.message), 1;

    std::vector<Vector> states(1000);
    for (Vector &state : states) state = 2 * Vector::Random(model.nv);
    Vector ddq(model.nv);
    std::vector<double> ours, local, world;
    for (int round = 0; round < 300; round++) {
        ours.push_back(time_round(states, [&](auto &q, auto &dq, auto &u) {
            sky_forward_dynamics(workspace, q.data(), dq.data(), u.data(), ddq.data());
        }));
        for (const auto frame : {pinocchio::Convention::WORLD, pinocchio::Convention::LOCAL})
            (frame == pinocchio::Convention::LOCAL ? local : world)
                .push_back(time_round(states, [&](auto &q, auto &dq, auto &u) {
                    pinocchio::aba(model, data, q, dq, u, frame);
                }));
    }
    const double gap = (ddq - data.ddq).norm() / ddq.norm();
    std::printf("skysim %.0f ns; Pinocchio %.0f ns (local), %.0f ns (world); skysim / the faster "
                "%.2f; results within %.0e\n",
                median(ours), median(local), median(world),
                median(ours) / std::min(median(local), median(world)), gap);
    sky_workspace_destroy(workspace);
    sky_robot_destroy(robot);
    return gap < 1e-10 ? 0 : 1;
}
