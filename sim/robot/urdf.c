/* What each URDF element means. Where an element is repeated the first counts, as in ROS. */
#include "sim/robot/urdf.h"

#include "io/number.h"
#include "io/text.h"

#include <stdlib.h>
#include <string.h>
#include <strings.h>

#define CONVERT "convert it: skysim-convert FILE robot.urdf (pip install 'skysim[convert]')"
#define XACRO "this is an unexpanded xacro file; " CONVERT

static const double LARGEST = 1e12; /* length, mass or coefficient; products of them stay finite */

/* Only the first fault is reported, so reading goes straight on after one. */
typedef struct reader {
    sky_urdf *urdf;
    sky_error *error;
    bool refused;
} reader;

#define refuse(self, element, ...)                                                                 \
    ((self)->refused =                                                                             \
         (self)->refused || !sky_urdf_refuse((self)->error, (self)->urdf, element, __VA_ARGS__))

/* ---- Attributes. With no element or no attribute, a value stays as it is. ---- */

static bool is_xacro(const char *text) { return strstr(text, "${") || strstr(text, "$("); }

static void refuse_value(reader *self, const sky_xml *element, const char *name,
                         const char *advice) {
    const char *text = sky_xml_attribute(element, name);
    refuse(self, element, "<%s %s=\"%.80s\">: %s", element->name, name, text,
           is_xacro(text) ? XACRO : advice);
}

static const char *require(reader *self, const sky_xml *element, const char *name) {
    const char *text = sky_xml_attribute(element, name);
    if (text && text[0]) return text;
    if (element) refuse(self, element, "<%s> needs %s=\"…\"", element->name, name);
    return NULL;
}

static const char *read_name(reader *self, const sky_xml *element, const char *name) {
    const char *text = require(self, element, name);
    if (text && (strlen(text) >= sizeof(sky_frame){0}.name || is_xacro(text)))
        refuse_value(self, element, name, "a name may have at most 255 bytes");
    return text;
}

/* Files part numbers with commas too, and end one with a stray point. A comma with no space after
 * it must part them all: a lone one is likelier a decimal comma. */
static bool scan_numbers(const char *text, double *values, size_t count) {
    size_t tight = 0;
    for (size_t i = 0; i < count; i++) {
        text += strspn(text, " ");
        if (i > 0 && *text == ',') tight += *++text != ' ';
        text = sky_number_scan(text + strspn(text, " "), &values[i]);
        if (text && *text == '.') text++;
        if (!text || !strchr(" ,", *text)) return false;
    }
    return !text[strspn(text, " ")] && (tight == 0 || tight == count - 1);
}

static void read_numbers(reader *self, const sky_xml *element, const char *name, double *values,
                         size_t count) {
    static const char *const advice[] = {
        [1] = "give one number, such as 0.5",
        [3] = "give three numbers with spaces between, such as 0 0 0.5",
        [4] = "give four numbers with spaces between, such as 0 0 0 1"};
    const char *text = sky_xml_attribute(element, name);
    if (!text) return;
    if (!scan_numbers(text, values, count)) refuse_value(self, element, name, advice[count]);
    for (size_t i = 0; i < count; i++)
        if (fabs(values[i]) > LARGEST)
            refuse_value(self, element, name, "a number may be at most 1e12 in size");
}

static double read_amount(reader *self, const sky_xml *element, const char *name) {
    double value = 0;
    read_numbers(self, element, name, &value, 1);
    if (value < 0) refuse_value(self, element, name, "it must not be negative");
    return value;
}

/* Exporters write "no limit" as a huge number or as inf. */
static double read_bound(reader *self, const sky_xml *element, const char *name) {
    const char *text = sky_xml_attribute(element, name);
    double value = 0;
    if (!text || !*text || scan_numbers(text, &value, 1)) return value;
    if (strncasecmp(text + (*text == '-' || *text == '+'), "inf", 3) != 0)
        refuse_value(self, element, name, "give one number, such as 0.5");
    return *text == '-' ? -INFINITY : INFINITY;
}

/* Roll, pitch and yaw turn about the fixed x, y and z axes, in that order. */
static sky_pose read_origin(reader *self, const sky_xml *owner) {
    const sky_xml *origin = sky_xml_child(owner, "origin");
    double xyz[3] = {0}, rpy[3] = {0}, quaternion[4] = {0, 0, 0, 1};
    read_numbers(self, origin, "xyz", xyz, 3);
    read_numbers(self, origin, "rpy", rpy, 3);
    read_numbers(self, origin, "quat_xyzw", quaternion, 4);
    const vec3 half = vec3_load(quaternion);
    const double sine = vec3_norm(half);
    if (sine == 0 && quaternion[3] == 0)
        refuse_value(self, origin, "quat_xyzw", "a quaternion of zeros is no rotation");
    if (sine > 0 && vec3_norm(vec3_load(rpy)) > 0)
        refuse_value(self, origin, "quat_xyzw", "give this or rpy, not both");
    if (sine > 1e-100)
        return sky_pose_of(vec3_load(xyz),
                           mat3_turn(vec3_scale(1 / sine, half), 2 * atan2(sine, quaternion[3])));
    const mat3 axes = MAT3_IDENTITY;
    const mat3 turn = mat3_product(mat3_turn(axes.z, rpy[2]), mat3_turn(axes.y, rpy[1]));
    return sky_pose_of(vec3_load(xyz), mat3_product(turn, mat3_turn(axes.x, rpy[0])));
}

/* ---- Spelling ---- */

/* The elements that are read, each with the children and attributes that it may have. */
static const char *const vocabulary[][14] = {
    {"robot", "link", "joint", "name"},
    {"link", "inertial", "name", "type"},
    {"inertial", "origin", "mass", "inertia"},
    {"inertia", "ixx", "ixy", "ixz", "iyy", "iyz", "izz", "iyx", "izx", "izy"},
    {"origin", "xyz", "rpy", "quat_xyzw"},
    {"joint", "parent", "child", "origin", "axis", "limit", "dynamics", "mimic", "name", "type"},
    {"limit", "lower", "upper", "effort", "velocity"},
    {"dynamics", "damping", "friction", "armature"},
    {"mimic", "joint", "multiplier", "offset"},
};

/* Files hold many words of other programs, so only one that is nearly ours earns a note. */
static bool is_known(reader *self, const sky_xml *at, const char *word, const char *const *words) {
    sky_nearest nearest = {.typed = word};
    for (; *words; words++) {
        if (strcmp(word, *words) == 0) return true;
        sky_nearest_offer(&nearest, *words);
    }
    if (nearest.distance <= (strlen(nearest.best) > 6 ? 2U : 1U))
        sky_urdf_note(&self->urdf->notes, self->urdf, at,
                      "\"%s\" is not a word of URDF, and is passed over; did you mean \"%s\"?",
                      word, nearest.best);
    return false;
}

static void check_words(reader *self, const sky_xml *element) {
    for (size_t i = 0; i < SKY_COUNT(vocabulary); i++) {
        if (strcmp(element->name, vocabulary[i][0]) != 0) continue;
        for (const char *const *pair = element->attributes; *pair; pair += 2)
            is_known(self, element, *pair, vocabulary[i] + 1);
        for (const sky_xml *child = element->first_child; child; child = child->next)
            if (strncmp(child->name, "xacro:", strlen("xacro:")) == 0)
                refuse(self, child, "<%.60s>: " XACRO, child->name);
            else if (is_known(self, child, child->name, vocabulary[i] + 1))
                check_words(self, child);
    }
}

/* ---- Links and joints ---- */

static void read_link(reader *self, const sky_xml *element, sky_urdf_link *link) {
    static const char *const names[] = {"ixx", "ixy", "ixz", "iyy", "iyz", "izz"};
    *link = (sky_urdf_link){.element = element, .name = read_name(self, element, "name")};
    const sky_xml *inertial = sky_xml_child(element, "inertial");
    const sky_xml *mass = sky_xml_child(inertial, "mass");
    const sky_xml *inertia = sky_xml_child(inertial, "inertia");
    require(self, mass, "value");
    double own[SKY_INERTIALS] = {[SKY_MASS] = read_amount(self, mass, "value")};
    for (size_t i = 0; i < SKY_COUNT(names); i++) {
        if (names[i][1] == names[i][2]) require(self, inertia, names[i]);
        read_numbers(self, inertia, names[i], &own[SKY_IXX + i], 1);
    }
    link->inertia = sky_inertia_place(sky_inertia_load(own), read_origin(self, inertial));
    if (link->name && !mass && (inertia || sky_xml_child(element, "mass")))
        sky_urdf_note(&self->urdf->notes, self->urdf, element,
                      "link \"%s\" has no <mass> inside an <inertial>, so it weighs nothing",
                      link->name);
}

static sky_urdf_type read_type(reader *self, const sky_xml *element) {
    static const char *const names[] = {"fixed",    "revolute", "continuous", "prismatic",
                                        "floating", "planar",   "spherical"};
    const char *type = require(self, element, "type");
    for (size_t i = 0; type && i < SKY_COUNT(names); i++)
        if (strcmp(type, names[i]) == 0)
            return i < SKY_URDF_FLOATING ? (sky_urdf_type)i : SKY_URDF_FLOATING;
    if (type) refuse_value(self, element, "type", "give revolute, continuous, prismatic or fixed");
    return SKY_URDF_FIXED;
}

/* Exporters fill in zeros for limits that nobody set, so those mean no limit. */
static void read_limits(reader *self, const sky_xml *limit, sky_urdf_joint *joint) {
    const double lower = read_bound(self, limit, "lower"), upper = read_bound(self, limit, "upper");
    const double effort = read_bound(self, limit, "effort");
    const double velocity = read_bound(self, limit, "velocity");
    const bool bounded = joint->type != SKY_URDF_CONTINUOUS && lower < upper;
    joint->lower = bounded ? lower : -INFINITY;
    joint->upper = bounded ? upper : INFINITY;
    joint->effort = effort > 0 ? effort : INFINITY;
    joint->velocity = velocity > 0 ? velocity : INFINITY;
}

static void read_joint(reader *self, const sky_xml *element, sky_urdf_joint *joint) {
    *joint = (sky_urdf_joint){.element = element, .axis = {1, 0, 0}, .multiplier = 1};
    joint->name = read_name(self, element, "name");
    joint->type = read_type(self, element);
    joint->parent = read_name(self, sky_xml_child(element, "parent"), "link");
    joint->child = read_name(self, sky_xml_child(element, "child"), "link");
    joint->origin = read_origin(self, element);
    if (self->refused || joint->type == SKY_URDF_FIXED || joint->type == SKY_URDF_FLOATING) return;

    const sky_xml *axis = sky_xml_child(element, "axis");
    require(self, axis, "xyz");
    read_numbers(self, axis, "xyz", joint->axis, 3);
    const double length = vec3_norm(vec3_load(joint->axis));
    if (length > 1e-15) vec3_store(vec3_scale(1 / length, vec3_load(joint->axis)), joint->axis);
    else
        refuse(self, axis, "joint \"%s\" has an axis of length 0; give one such as xyz=\"0 0 1\"",
               joint->name);
    read_limits(self, sky_xml_child(element, "limit"), joint);

    const sky_xml *dynamics = sky_xml_child(element, "dynamics");
    joint->damping = read_amount(self, dynamics, "damping");
    joint->friction = read_amount(self, dynamics, "friction");
    joint->armature = read_amount(self, dynamics, "armature");

    const sky_xml *mimic = sky_xml_child(element, "mimic");
    joint->mimic = read_name(self, mimic, "joint");
    read_numbers(self, mimic, "multiplier", &joint->multiplier, 1);
    read_numbers(self, mimic, "offset", &joint->offset, 1);
}

static void note_stuck_joints(sky_urdf *urdf) {
    const sky_urdf_joint *first = NULL;
    size_t count = 0;
    for (size_t i = 0; i < urdf->joint_count; i++)
        if (sky_urdf_is_stuck(&urdf->joints[i]) && !count++) first = &urdf->joints[i];
    if (first)
        sky_urdf_note(&urdf->notes, urdf, first->element,
                      "joint \"%s\" can hardly move: its friction, %g, %s its effort, %g%s",
                      first->name, first->friction,
                      first->friction > first->effort ? "exceeds" : "equals", first->effort,
                      count > 1 ? ". So it is with other joints" : "");
}

static bool read_robot(sky_urdf *urdf, sky_error *error) {
    const sky_xml *root = urdf->root;
    if (strcmp(root->name, "mujoco") == 0)
        return sky_urdf_refuse(error, urdf, root, "this is an MJCF file; " CONVERT);
    if (strcmp(root->name, "robot") != 0)
        return sky_urdf_refuse(error, urdf, root,
                               "the file starts with <%.60s>, but a URDF starts with <robot>; "
                               "convert SDF and other formats to URDF first",
                               root->name);
    reader self = {urdf, error, false};
    check_words(&self, root);
    urdf->links[urdf->link_count++] = (sky_urdf_link){.element = root, .name = "world"};
    for (const sky_xml *part = root->first_child; part && !self.refused; part = part->next) {
        const bool link = strcmp(part->name, "link") == 0, joint = strcmp(part->name, "joint") == 0;
        if ((link && urdf->link_count > SKY_MAX_LINKS) ||
            (joint && urdf->joint_count == SKY_MAX_LINKS))
            refuse(&self, part, "a robot may have at most %d links and joints", SKY_MAX_LINKS);
        else if (link) read_link(&self, part, &urdf->links[urdf->link_count++]);
        else if (joint) read_joint(&self, part, &urdf->joints[urdf->joint_count++]);
    }
    if (!self.refused) note_stuck_joints(urdf);
    return !self.refused;
}

sky_urdf *sky_urdf_read(const char *path, sky_error *error) {
    sky_urdf *urdf = sky_allocate(1, sizeof *urdf, error);
    if (!urdf) return NULL;
    urdf->path = path;
    urdf->text = sky_text_read(path, SKY_MAX_URDF_BYTES, error);
    urdf->root = urdf->text ? sky_xml_parse(urdf->text, path, error) : NULL;
    if (urdf->root && read_robot(urdf, error) && sky_urdf_connect(urdf, error)) return urdf;
    sky_urdf_destroy(urdf);
    return NULL;
}

void sky_urdf_destroy(sky_urdf *urdf) {
    if (!urdf) return;
    sky_xml_destroy(urdf->root);
    free(urdf->text);
    free(urdf);
}
