#include "sim/robot/frame.h"

#include <mujoco/mujoco.h>

sky_placement sky_frame_from_rpy(const double xyz[3], const double rpy[3]) {
    sky_placement frame = SKY_SAME_FRAME;
    for (size_t k = 0; k < 3; k++) {
        double axis[3] = {0};
        axis[k] = 1;
        sky_placement turn = SKY_SAME_FRAME;
        mju_axisAngle2Quat(turn.rotation, axis, rpy[k]);
        frame = sky_frame_compose(&turn, &frame);
    }
    mju_copy3(frame.position, xyz);
    return frame;
}

sky_placement sky_frame_compose(const sky_placement *outer, const sky_placement *inner) {
    sky_placement frame;
    mju_mulPose(frame.position, frame.rotation, outer->position, outer->rotation, inner->position,
                inner->rotation);
    return frame;
}
