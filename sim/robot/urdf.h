/* What a URDF file says about a robot's links and joints. Shapes, meshes, transmissions and other
 * programs' extensions are passed over. */
#ifndef SKY_SIM_URDF_H
#define SKY_SIM_URDF_H

#include "controllers/dynamics/geometry.h"
#include "io/notes.h"
#include "io/xml.h"
#include "io/yaml/value.h"

enum { SKY_MAX_URDF_BYTES = 16 << 20, SKY_MAX_LINKS = 1000 };

typedef enum sky_urdf_type {
    SKY_URDF_FIXED,
    SKY_URDF_REVOLUTE,
    SKY_URDF_CONTINUOUS,
    SKY_URDF_PRISMATIC,
    SKY_URDF_FLOATING, /* or any other with several axes: it can only be locked */
} sky_urdf_type;

typedef struct sky_urdf_joint sky_urdf_joint;
struct sky_urdf_joint {
    const sky_xml *element;
    const char *name, *parent, *child;
    sky_urdf_type type;
    sky_pose origin;         /* of the child in the parent, at zero */
    double axis[3];          /* of unit length */
    double lower, upper;     /* infinite if there is no range */
    double effort, velocity; /* infinite if there is no limit */
    double damping, friction, armature;

    /* A mimic stands at multiplier · leader + offset. Chains are followed to their end, so the
     * leader is no mimic. */
    const char *mimic;            /* NULL if this is no mimic */
    const sky_urdf_joint *leader; /* NULL too if it is missing: then this can only be locked */
    double multiplier, offset;
};

static inline bool sky_urdf_is_stuck(const sky_urdf_joint *joint) {
    return joint->friction > 0 && joint->friction >= joint->effort;
}

typedef struct sky_urdf_link {
    const sky_xml *element; /* for the ground, the <robot> */
    const char *name;
    size_t parent;               /* the root's is 0 */
    const sky_urdf_joint *joint; /* to the parent; the root's is fixed */
    sky_inertia inertia;         /* in the link's frame, about its origin */
} sky_urdf_link;

typedef struct sky_urdf {
    const char *path; /* not copied */
    char *text;       /* which the elements' spans refer to */
    sky_xml *root;
    sky_notes notes;
    size_t link_count, joint_count;
    sky_urdf_link links[SKY_MAX_LINKS + 1]; /* the ground, then the file's */
    sky_urdf_joint joints[SKY_MAX_LINKS];   /* in the file's order */
    size_t order[SKY_MAX_LINKS + 1];        /* the links depth first, from the ground */
} sky_urdf;

sky_urdf *sky_urdf_read(const char *path, sky_error *error);
void sky_urdf_destroy(sky_urdf *urdf);

/* The last step of reading: join links and joints into a tree, and mimics to their leaders. */
bool sky_urdf_connect(sky_urdf *urdf, sky_error *error);

/* An error suggests the nearest name. The ground is "world", unless the file has such a link. */
bool sky_urdf_find_link(const sky_urdf *urdf, const char *name, size_t *link, sky_error *error);
const sky_urdf_joint *sky_urdf_find_joint(const sky_urdf *urdf, const char *name, sky_error *error);

#define sky_urdf_refuse(error, urdf, element, ...)                                                 \
    sky_refuse_at(error, (&(sky_origin){.file = (urdf)->path, .line = (element)->line}),           \
                  __VA_ARGS__)

#define sky_urdf_note(notes, urdf, element, format, ...)                                           \
    sky_note(notes, "%s:%zu: " format, (urdf)->path, (element)->line, __VA_ARGS__)

#endif
