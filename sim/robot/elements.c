/* What each URDF element means. */
#include "io/number.h"
#include "sim/robot/xml.h"

#include <math.h>
#include <mujoco/mujoco.h>
#include <string.h>
#include <strings.h>

static const double LARGEST = 1e12; /* length, mass or coefficient; products of them stay finite */

/* ---- Attributes ---- */

static const char *attribute(const sky_element *element, const char *name) {
    for (const char *const *pair = element->attributes; *pair; pair += 2)
        if (strcmp(pair[0], name) == 0) return pair[1];
    return NULL;
}

static bool require(const sky_element *element, const char *name, sky_error *error) {
    const char *text = attribute(element, name);
    if (text && text[0]) return true;
    return sky_refuse(error, "<%s> needs %s=\"…\"", element->name, name);
}

static bool is_xacro(const char *text) { return strstr(text, "${") || strstr(text, "$("); }

static bool refuse_value(const sky_element *element, const char *name, const char *advice,
                         sky_error *error) {
    const char *text = attribute(element, name);
    return sky_refuse(error, "<%s %s=\"%.80s\">: %s", element->name, name, text,
                      is_xacro(text) ? SKY_XACRO_ADVICE : advice);
}

static bool read_name(const sky_element *element, const char *name, sky_urdf_name *result,
                      sky_error *error) {
    if (!require(element, name, error)) return false;
    const char *text = attribute(element, name);
    const size_t length = strlen(text);
    if (length > SKY_MAX_URDF_NAME || is_xacro(text))
        return refuse_value(element, name, "a name may have at most 255 bytes", error);
    memcpy(result->text, text, length + 1);
    result->line = element->line;
    return true;
}

static bool scan_numbers(const char *text, double *values, size_t count) {
    for (size_t i = 0; i < count; i++) {
        text = sky_number_scan(text + strspn(text, " "), &values[i]);
        if (!text || (*text && *text != ' ')) return false;
    }
    return text[strspn(text, " ")] == '\0';
}

/* Without the attribute, values [count] stay as they are. */
static bool read_numbers(const sky_element *element, const char *name, double *values, size_t count,
                         sky_error *error) {
    const char *text = attribute(element, name);
    if (!text) return true;
    if (!scan_numbers(text, values, count))
        return refuse_value(element, name,
                            count == 1 ? "give one number, such as 0.5"
                                       : "give three numbers with spaces between, such as 0 0 0.5",
                            error);
    for (size_t i = 0; i < count; i++)
        if (fabs(values[i]) > LARGEST)
            return refuse_value(element, name, "a number may be at most 1e12 in size", error);
    return true;
}

static bool read_amount(const sky_element *element, const char *name, double *value,
                        sky_error *error) {
    if (!read_numbers(element, name, value, 1, error)) return false;
    return *value >= 0 || refuse_value(element, name, "it must not be negative", error);
}

/* Exporters write "no limit" as a huge number or as inf. */
static bool read_bound(const sky_element *element, const char *name, double *value,
                       sky_error *error) {
    const char *text = attribute(element, name);
    if (!text || scan_numbers(text, value, 1)) return true;
    if (strcasecmp(text + (*text == '-' || *text == '+'), "inf") != 0)
        return refuse_value(element, name, "give one number, such as 0.5", error);
    *value = *text == '-' ? -INFINITY : INFINITY;
    return true;
}

static bool read_frame(const sky_element *element, sky_placement *frame, sky_error *error) {
    double xyz[3] = {0}, rpy[3] = {0};
    if (attribute(element, "quat_xyzw"))
        return refuse_value(element, "quat_xyzw", "give the rotation as rpy", error);
    if (!read_numbers(element, "xyz", xyz, 3, error) ||
        !read_numbers(element, "rpy", rpy, 3, error))
        return false;
    *frame = sky_frame_from_rpy(xyz, rpy);
    return true;
}

/* ---- Links ---- */

static sky_urdf_link *latest_link(sky_urdf *urdf) { return &urdf->links[urdf->link_count - 1]; }

static bool read_link(sky_urdf *urdf, const sky_element *element, sky_error *error) {
    if (urdf->link_count == SKY_COUNT(urdf->links))
        return sky_refuse(error, "a robot may have at most %d links", SKY_MAX_LINKS);
    urdf->links[urdf->link_count++] = (sky_urdf_link){.centre = SKY_SAME_FRAME};
    return read_name(element, "name", &latest_link(urdf)->name, error);
}

static bool read_centre(sky_urdf *urdf, const sky_element *element, sky_error *error) {
    return read_frame(element, &latest_link(urdf)->centre, error);
}

static bool read_mass(sky_urdf *urdf, const sky_element *element, sky_error *error) {
    return require(element, "value", error) &&
           read_amount(element, "value", &latest_link(urdf)->mass, error);
}

static bool read_inertia(sky_urdf *urdf, const sky_element *element, sky_error *error) {
    static const char *const names[9] = {"ixx", "ixy", "ixz", "ixy", "iyy",
                                         "iyz", "ixz", "iyz", "izz"};
    for (size_t i = 0; i < 9; i++) {
        const bool diagonal = i % 4 == 0;
        if (diagonal && !require(element, names[i], error)) return false;
        if (!read_numbers(element, names[i], &latest_link(urdf)->inertia[i], 1, error))
            return false;
    }
    return true;
}

/* ---- Joints ---- */

static sky_urdf_joint *latest_joint(sky_urdf *urdf) { return &urdf->joints[urdf->joint_count - 1]; }

static bool read_type(const sky_element *element, sky_urdf_joint *joint, sky_error *error) {
    static const char *const names[] = {[SKY_URDF_FIXED] = "fixed",
                                        [SKY_URDF_REVOLUTE] = "revolute",
                                        [SKY_URDF_CONTINUOUS] = "continuous",
                                        [SKY_URDF_PRISMATIC] = "prismatic"};
    if (!require(element, "type", error)) return false;
    const char *type = attribute(element, "type");
    for (size_t i = 0; i < SKY_COUNT(names); i++) {
        if (strcmp(type, names[i]) != 0) continue;
        joint->type = (sky_urdf_type)i;
        return true;
    }
    return refuse_value(element, "type",
                        "a joint must be revolute, continuous, prismatic or fixed; make a floating "
                        "or planar one fixed, or a chain of joints with one axis each",
                        error);
}

static bool read_joint(sky_urdf *urdf, const sky_element *element, sky_error *error) {
    if (urdf->joint_count == SKY_COUNT(urdf->joints))
        return sky_refuse(error, "a robot may have at most %d links and joints", SKY_MAX_LINKS);
    sky_urdf_joint *joint = &urdf->joints[urdf->joint_count++];
    *joint = (sky_urdf_joint){.origin = SKY_SAME_FRAME,
                              .axis = {1, 0, 0},
                              .lower = -INFINITY,
                              .upper = INFINITY,
                              .effort = INFINITY,
                              .multiplier = 1};
    if (!read_name(element, "name", &joint->name, error)) return false;
    if (read_type(element, joint, error)) return true;
    sky_error_prefix(error, "joint \"%s\": ", joint->name.text);
    return false;
}

static bool read_parent(sky_urdf *urdf, const sky_element *element, sky_error *error) {
    return read_name(element, "link", &latest_joint(urdf)->parent, error);
}

static bool read_child(sky_urdf *urdf, const sky_element *element, sky_error *error) {
    return read_name(element, "link", &latest_joint(urdf)->child, error);
}

static bool read_origin(sky_urdf *urdf, const sky_element *element, sky_error *error) {
    return read_frame(element, &latest_joint(urdf)->origin, error);
}

static bool read_axis(sky_urdf *urdf, const sky_element *element, sky_error *error) {
    sky_urdf_joint *joint = latest_joint(urdf);
    if (joint->type == SKY_URDF_FIXED) return true;
    if (!require(element, "xyz", error) || !read_numbers(element, "xyz", joint->axis, 3, error))
        return false;
    if (mju_normalize3(joint->axis) > mjMINVAL) return true;
    return sky_refuse(error, "joint \"%s\" has an axis of length 0; give one such as xyz=\"0 0 1\"",
                      joint->name.text);
}

/* Exporters fill in zeros for limits that nobody set, so those mean no limit. */
static bool read_limit(sky_urdf *urdf, const sky_element *element, sky_error *error) {
    sky_urdf_joint *joint = latest_joint(urdf);
    double lower = 0, upper = 0, effort = 0;
    if (joint->type == SKY_URDF_FIXED) return true;
    if (!read_bound(element, "lower", &lower, error) ||
        !read_bound(element, "upper", &upper, error) ||
        !read_bound(element, "effort", &effort, error))
        return false;
    if (effort > 0) joint->effort = effort;
    if (joint->type == SKY_URDF_CONTINUOUS || lower >= upper) return true;
    joint->lower = lower;
    joint->upper = upper;
    return true;
}

static bool read_dynamics(sky_urdf *urdf, const sky_element *element, sky_error *error) {
    sky_urdf_joint *joint = latest_joint(urdf);
    return read_amount(element, "damping", &joint->damping, error) &&
           read_amount(element, "friction", &joint->friction, error);
}

static bool read_mimic(sky_urdf *urdf, const sky_element *element, sky_error *error) {
    sky_urdf_joint *joint = latest_joint(urdf);
    if (joint->type == SKY_URDF_FIXED) return true;
    return read_name(element, "joint", &joint->mimic, error) &&
           read_numbers(element, "multiplier", &joint->multiplier, 1, error) &&
           read_numbers(element, "offset", &joint->offset, 1, error);
}

const sky_urdf_rule sky_urdf_rules[] = {
    {"/robot/link", read_link, true},
    {"/robot/link/inertial/origin", read_centre, false},
    {"/robot/link/inertial/mass", read_mass, false},
    {"/robot/link/inertial/inertia", read_inertia, false},
    {"/robot/joint", read_joint, true},
    {"/robot/joint/parent", read_parent, false},
    {"/robot/joint/child", read_child, false},
    {"/robot/joint/origin", read_origin, false},
    {"/robot/joint/axis", read_axis, false},
    {"/robot/joint/limit", read_limit, false},
    {"/robot/joint/dynamics", read_dynamics, false},
    {"/robot/joint/mimic", read_mimic, false},
    {NULL, NULL, false},
};
