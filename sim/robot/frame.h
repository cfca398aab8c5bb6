/* Where one frame lies in another. */
#ifndef SKY_SIM_FRAME_H
#define SKY_SIM_FRAME_H

typedef struct sky_placement {
    double position[3];
    double rotation[4]; /* a unit quaternion: w, x, y, z */
} sky_placement;

#define SKY_SAME_FRAME ((sky_placement){.rotation = {1, 0, 0, 0}})

/* Roll, pitch and yaw turn about the fixed x, y and z axes, in that order. */
sky_placement sky_frame_from_rpy(const double xyz[3], const double rpy[3]);

/* `inner`, which is given in `outer`, in the frame that `outer` is given in. */
sky_placement sky_frame_compose(const sky_placement *outer, const sky_placement *inner);

#endif
