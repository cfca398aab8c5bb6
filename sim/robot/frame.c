#include "sim/robot/frame.h"

#include <mujoco/mujoco.h>

sky_frame sky_frame_from_rpy(const double xyz[3], const double rpy[3]) {
    sky_frame frame = SKY_SAME_FRAME;
    for (size_t k = 0; k < 3; k++) {
        double axis[3] = {0};
        axis[k] = 1;
        sky_frame turn = SKY_SAME_FRAME;
        mju_axisAngle2Quat(turn.rotation, axis, rpy[k]);
        frame = sky_frame_compose(&turn, &frame);
    }
    mju_copy3(frame.position, xyz);
    return frame;
}

sky_frame sky_frame_compose(const sky_frame *outer, const sky_frame *inner) {
    sky_frame frame;
    mju_mulPose(frame.position, frame.rotation, outer->position, outer->rotation, inner->position,
                inner->rotation);
    return frame;
}
