/* Turns a URDF's lists of links and joints into a tree. */
#include "sim/robot/urdf.h"

#include <string.h>

static const sky_urdf_joint weld = {.origin = {.rotation = {1, 0, 0, 0, 1, 0, 0, 0, 1}}};

bool sky_urdf_find_link(const sky_urdf *urdf, const char *name, size_t *link, sky_error *error) {
    for (size_t i = urdf->link_count; i-- > 0;)
        if (strcmp(urdf->links[i].name, name) == 0) return *link = i, true;
    sky_nearest nearest = {.typed = name};
    for (size_t i = urdf->link_count; i-- > 0;) sky_nearest_offer(&nearest, urdf->links[i].name);
    return sky_refuse(error, "the robot has no link \"%.255s\"; the nearest name is \"%s\"", name,
                      nearest.best);
}

const sky_urdf_joint *sky_urdf_find_joint(const sky_urdf *urdf, const char *name,
                                          sky_error *error) {
    for (size_t i = 0; i < urdf->joint_count; i++)
        if (strcmp(urdf->joints[i].name, name) == 0) return &urdf->joints[i];
    sky_nearest nearest = {.typed = name};
    for (size_t i = 0; i < urdf->joint_count; i++)
        sky_nearest_offer(&nearest, urdf->joints[i].name);
    sky_error_set(error, SKY_BAD_INPUT, "",
                  "the robot has no joint \"%.255s\"; the nearest name is \"%s\"", name,
                  nearest.best);
    return NULL;
}

/* Say which joint named something that is not there, in its element `part`. */
static bool blame(const sky_urdf *urdf, const sky_urdf_joint *joint, const char *part,
                  sky_error *error) {
    sky_error_prefix(error, "%s:%zu: joint \"%s\": ", urdf->path,
                     sky_xml_child(joint->element, part)->line, joint->name);
    return false;
}

static bool refuse_twin(const sky_urdf *urdf, const char *name, const sky_xml *earlier,
                        const sky_xml *later, sky_error *error) {
    return sky_urdf_refuse(error, urdf, later,
                           "there is already a %s \"%s\", on line %zu; rename one", later->name,
                           name, earlier->line);
}

static bool check_names(const sky_urdf *urdf, sky_error *error) {
    for (const sky_urdf_link *a = urdf->links + 1; a < urdf->links + urdf->link_count; a++)
        for (const sky_urdf_link *b = urdf->links + 1; b < a; b++)
            if (strcmp(a->name, b->name) == 0)
                return refuse_twin(urdf, a->name, b->element, a->element, error);
    for (const sky_urdf_joint *a = urdf->joints; a < urdf->joints + urdf->joint_count; a++)
        for (const sky_urdf_joint *b = urdf->joints; b < a; b++)
            if (strcmp(a->name, b->name) == 0)
                return refuse_twin(urdf, a->name, b->element, a->element, error);
    return true;
}

static bool attach(sky_urdf *urdf, const sky_urdf_joint *joint, sky_error *error) {
    const char *name = joint->name;
    if (!joint->parent || !joint->child)
        return sky_urdf_refuse(error, urdf, joint->element,
                               "joint \"%s\" needs <parent link=\"…\"/> and <child link=\"…\"/>",
                               name);
    size_t parent = 0, child = 0;
    if (!sky_urdf_find_link(urdf, joint->parent, &parent, error))
        return blame(urdf, joint, "parent", error);
    if (!sky_urdf_find_link(urdf, joint->child, &child, error))
        return blame(urdf, joint, "child", error);
    if (child == 0)
        return sky_urdf_refuse(error, urdf, joint->element,
                               "joint \"%s\" has the world as its child; make it the parent", name);
    sky_urdf_link *link = &urdf->links[child];
    if (link->joint != &weld)
        return sky_urdf_refuse(
            error, urdf, joint->element,
            "link \"%s\" is the child of both \"%s\" and \"%s\"; a robot must be "
            "a tree, with no closed chain",
            link->name, link->joint->name, name);
    link->parent = parent;
    link->joint = joint;
    return true;
}

/* Append the link and all below it to `order`, which holds `count` links; returns the new count. */
static size_t visit(sky_urdf *urdf, size_t link, size_t count) {
    urdf->order[count++] = link;
    for (size_t i = 1; i < urdf->link_count; i++)
        if (urdf->links[i].parent == link) count = visit(urdf, i, count);
    return count;
}

static bool order_links(sky_urdf *urdf, sky_error *error) {
    const size_t count = visit(urdf, 0, 0);
    if (count == urdf->link_count) return true;
    bool reached[SKY_MAX_LINKS + 1] = {false};
    for (size_t i = 0; i < count; i++) reached[urdf->order[i]] = true;
    size_t lost = 0;
    while (reached[lost]) lost++;
    /* It hangs from a loop, which enough steps up must enter. */
    for (size_t i = 0; i < urdf->link_count; i++) lost = urdf->links[lost].parent;
    const sky_urdf_link *link = &urdf->links[lost];
    return sky_urdf_refuse(
        error, urdf, link->joint->element,
        "joint \"%s\" makes link \"%s\" its own ancestor; a robot must be a tree",
        link->joint->name, link->name);
}

/* A second root means a forgotten joint, unless nothing would be lost with it. */
static bool check_one_root(const sky_urdf *urdf, sky_error *error) {
    bool matters[SKY_MAX_LINKS + 1] = {false};
    for (size_t i = 1; i < urdf->link_count; i++) {
        const sky_urdf_link *link = &urdf->links[i];
        if (link->inertia.mass > 0) matters[i] = true;
        if (link->joint != &weld) matters[link->parent] = true;
    }
    const sky_urdf_link *root = NULL;
    for (size_t i = 0; i < urdf->link_count; i++) {
        const sky_urdf_link *link = &urdf->links[i];
        if (link->joint != &weld || !matters[i]) continue;
        if (root)
            return sky_urdf_refuse(error, urdf, link->element,
                                   "no joint connects link \"%s\" with link \"%s\"; add one, or "
                                   "remove the link",
                                   link->name, root->name);
        root = link;
    }
    return true;
}

static bool shorten_chain(const sky_urdf *urdf, sky_urdf_joint *joint, sky_error *error) {
    for (size_t steps = 0; joint->leader && joint->leader->leader; steps++) {
        const sky_urdf_joint *leader = joint->leader;
        if (steps == urdf->joint_count)
            return sky_urdf_refuse(error, urdf, joint->element,
                                   "joint \"%s\" mimics a circle of joints; one must lead",
                                   joint->name);
        joint->offset += joint->multiplier * leader->offset;
        joint->multiplier *= leader->multiplier;
        joint->leader = leader->leader;
    }
    if (isfinite(joint->multiplier + joint->offset)) return true;
    return sky_urdf_refuse(error, urdf, joint->element,
                           "joint \"%s\" ends a chain of mimics whose multipliers overflow",
                           joint->name);
}

bool sky_urdf_connect(sky_urdf *urdf, sky_error *error) {
    if (!check_names(urdf, error)) return false;
    for (size_t i = 0; i < urdf->link_count; i++) urdf->links[i].joint = &weld;
    for (size_t i = 0; i < urdf->joint_count; i++)
        if (!attach(urdf, &urdf->joints[i], error)) return false;
    if (!order_links(urdf, error) || !check_one_root(urdf, error)) return false;
    for (sky_urdf_joint *joint = urdf->joints; joint < urdf->joints + urdf->joint_count; joint++)
        if (joint->mimic) joint->leader = sky_urdf_find_joint(urdf, joint->mimic, NULL);
    for (size_t i = 0; i < urdf->joint_count; i++)
        if (!shorten_chain(urdf, &urdf->joints[i], error)) return false;
    return true;
}
