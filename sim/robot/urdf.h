/* What a URDF file says about a robot's links and joints. Shapes, meshes, transmissions and other
 * programs' extensions are passed over. */
#ifndef SKY_SIM_URDF_H
#define SKY_SIM_URDF_H

#include "io/yaml/value.h"
#include "sim/robot/frame.h"

enum {
    SKY_MAX_URDF_BYTES = 16 << 20,
    SKY_MAX_URDF_DEPTH = 64, /* of nested elements */
    SKY_MAX_URDF_NAME = 255, /* bytes */
    SKY_MAX_LINKS = 1000,
};

typedef struct sky_urdf_name {
    char text[SKY_MAX_URDF_NAME + 1];
    size_t line; /* of the element that gives it */
} sky_urdf_name;

typedef enum sky_urdf_type {
    SKY_URDF_FIXED,
    SKY_URDF_REVOLUTE,
    SKY_URDF_CONTINUOUS,
    SKY_URDF_PRISMATIC,
} sky_urdf_type;

typedef struct sky_urdf_joint sky_urdf_joint;
struct sky_urdf_joint {
    sky_urdf_name name, parent, child;
    sky_urdf_type type;
    sky_placement origin; /* of the child in the parent, at zero */
    double axis[3];       /* of unit length, unless the joint is fixed */
    double lower, upper;  /* infinite if there is no range */
    double effort;        /* infinite if there is no limit */
    double damping, friction;

    /* A mimic stands at multiplier · leader + offset. Chains are followed to their end, so the
     * leader is no mimic. */
    sky_urdf_name mimic;
    const sky_urdf_joint *leader; /* NULL if this is no mimic */
    double multiplier, offset;
};

typedef struct sky_urdf_link {
    sky_urdf_name name;
    size_t parent;               /* the root's is 0 */
    const sky_urdf_joint *joint; /* to the parent; the root's is fixed */
    double mass;
    sky_placement centre; /* of mass; the inertia is given in its axes */
    double inertia[9];    /* [3][3] */
} sky_urdf_link;

typedef struct sky_urdf {
    const char *path; /* not copied */
    size_t link_count, joint_count;
    sky_urdf_link links[SKY_MAX_LINKS + 1]; /* the ground, then the file's */
    sky_urdf_joint joints[SKY_MAX_LINKS];   /* in the file's order */
    size_t order[SKY_MAX_LINKS + 1];        /* the links depth first, from the ground */
} sky_urdf;

/* The caller frees the result. `path` names the text, which is UTF-8, in messages. */
sky_urdf *sky_urdf_read(const char *path, sky_error *error);
sky_urdf *sky_urdf_parse(const char *text, const char *path, sky_error *error);

/* The last step of parsing: join links and joints into a tree, and mimics to their leaders. */
bool sky_urdf_connect(sky_urdf *urdf, sky_error *error);

/* An error suggests the nearest name. The ground is "world", unless the file has such a link. */
bool sky_urdf_find_link(const sky_urdf *urdf, const char *name, size_t *link, sky_error *error);
const sky_urdf_joint *sky_urdf_find_joint(const sky_urdf *urdf, const char *name, sky_error *error);

#define sky_urdf_refuse(error, urdf, at_line, ...)                                                 \
    sky_refuse_at(error, (&(sky_origin){.file = (urdf)->path, .line = (at_line)}), __VA_ARGS__)

#endif
