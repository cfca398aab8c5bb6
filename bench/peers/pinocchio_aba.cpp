// Forward dynamics of one URDF arm, by skysim and by Pinocchio's articulated-body algorithm, in
// turn. scripts/compare-pinocchio builds and runs it.
#include <pinocchio/algorithm/aba.hpp>

extern "C" {
#include "sim/robot/assembly.h"
}

#include <algorithm>
#include <cstdio>
#include <ctime>
#include <vector>

using Vector = Eigen::VectorXd;
using RowMajor = Eigen::Matrix<double, 3, 3, Eigen::RowMajor>;

// The joint types that Pinocchio's URDF parser would pick: those along an axis are faster.
static pinocchio::JointModel joint_of(const sky_body &body) {
    const Eigen::Vector3d axis(body.axis);
    if (body.prismatic) return pinocchio::JointModelPrismaticUnaligned(axis);
    if (axis.x() == 1) return pinocchio::JointModelRX();
    if (axis.y() == 1) return pinocchio::JointModelRY();
    if (axis.z() == 1) return pinocchio::JointModelRZ();
    return pinocchio::JointModelRevoluteUnaligned(axis);
}

// That parser is compiled for another processor's alignment, so the bodies come from ours.
static pinocchio::Model model_of(const sky_robot_description &robot) {
    pinocchio::Model model;
    for (size_t b = 0; b < robot.body_count; b++) {
        sky_body body = robot.bodies[b];
        const pinocchio::SE3 mount(RowMajor(body.mount.rotation), Eigen::Vector3d(body.mount.position));
        const size_t parent = body.parent == SKY_GROUND ? 0 : body.parent + 1;
        std::swap(body.inertial[SKY_IXZ], body.inertial[SKY_IYY]);
        model.appendBodyToJoint(model.addJoint(parent, joint_of(body), mount, std::to_string(b)),
            pinocchio::Inertia::FromDynamicParameters(Eigen::Matrix<double, 10, 1>(body.inertial)));
        model.armature[b] = robot.armature[body.joint];
    }
    return model;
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
    sky_error error;
    const sky_strings all = {};
    sky_urdf *urdf = sky_urdf_read(argv[1], &error);
    sky_assembly *arm = urdf ? sky_assemble(urdf, &all, &error) : nullptr;
    sky_robot *robot = arm ? sky_robot_create(&arm->description, &error) : nullptr;
    sky_workspace *workspace = robot ? sky_workspace_create(robot, &error) : nullptr;
    if (!workspace) return std::puts(error.message), 1;
    if (arm->description.body_count != arm->description.joints)
        return std::puts("Pinocchio's ABA allows no mimics"), 1;
    const pinocchio::Model model = model_of(arm->description);
    pinocchio::Data data(model);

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
    free(arm);
    sky_urdf_destroy(urdf);
    return gap < 1e-10 ? 0 : 1;
}
