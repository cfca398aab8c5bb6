/* identified.urdf: the user's file, byte for byte, but for what was identified. */
#include "experiments/identify/bodies.h"
#include "experiments/identify/identify.h"
#include "io/number.h"

#include <string.h>

typedef struct splicer {
    const char *text;
    size_t done; /* bytes of it */
    FILE *stream;
} splicer;

static void copy_until(splicer *self, size_t end) {
    fwrite(self->text + self->done, 1, end - self->done, self->stream);
    self->done = end;
}

/* The text was decoded, so a declaration of another encoding no longer holds. */
static splicer start(const sky_urdf *urdf, FILE *stream) {
    splicer made = {urdf->text, 0, stream};
    const char *declaration = strstr(urdf->text, "<?xml ");
    const char *end = declaration ? strstr(declaration, "?>") : NULL;
    if (!end || end > urdf->text + urdf->root->start) return made;
    const char *encoding = strstr(declaration, "encoding"),
               *utf8 = strcasestr(declaration, "utf-8");
    if (!encoding || encoding > end || (utf8 && utf8 < end)) return made;
    copy_until(&made, (size_t)(encoding - urdf->text));
    made.done = (size_t)(end - urdf->text);
    return made;
}

/* Copy up to where the child of this name stands, or would stand, and pass over it. */
static void open_child(splicer *self, const sky_xml *element, const char *name) {
    const sky_xml *child = sky_xml_child(element, name);
    size_t at = child ? child->start : element->end - 2;
    while (!child && strncmp(self->text + at, "</", 2) != 0 &&
           strncmp(self->text + element->end - 2, "/>", 2) != 0)
        at--;
    copy_until(self, at);
    if (child) self->done = child->end;
    else fputs(self->text[at] == '<' ? "  " : ">", self->stream);
}

static void close_child(splicer *self, const sky_xml *element, const char *name) {
    if (sky_xml_child(element, name)) return;
    if (self->text[self->done] == '<') fputs("\n  ", self->stream);
    else fprintf(self->stream, "</%s>", element->name), self->done = element->end;
}

static void write_inertial(sky_inertia link, FILE *stream) {
    const vec3 centre = vec3_scale(1 / link.mass, link.moment);
    const sky_inertia own = sky_inertia_shift(link, vec3_scale(-1, centre));
    const char *const names[] = {"ixx", "ixy", "ixz", "iyy", "iyz", "izz"};
    const double values[] = {own.xx, own.xy, own.xz, own.yy, own.yz, own.zz};
    fprintf(
        stream,
        "<inertial>\n      <origin xyz=\"%s %s %s\" rpy=\"0 0 0\"/>\n      <mass value=\"%s\"/>\n"
        "      <inertia",
        sky_number_format(centre.x).text, sky_number_format(centre.y).text,
        sky_number_format(centre.z).text, sky_number_format(link.mass).text);
    for (size_t i = 0; i < SKY_COUNT(names); i++)
        fprintf(stream, " %s=\"%s\"", names[i], sky_number_format(values[i]).text);
    fputs("/>\n    </inertial>", stream);
}

/* `joint` is NULL for a mimic, whose drive is counted with its leader's. Other attributes stay. */
static void write_dynamics(const sky_joint_result *joint, const sky_xml *old, FILE *stream) {
    const sky_joint_result none = {0};
    if (!joint) joint = &none;
    fprintf(stream, "<dynamics damping=\"%s\" friction=\"%s\" armature=\"%s\"",
            sky_number_format(fmax(joint->viscous.value, 0)).text,
            sky_number_format(fmax(joint->coulomb.value, 0)).text,
            sky_number_format(joint->armature.value).text);
    for (const char *const *pair = old ? old->attributes : NULL; pair && *pair; pair += 2) {
        if (!strcmp(*pair, "damping") || !strcmp(*pair, "friction") || !strcmp(*pair, "armature"))
            continue;
        fprintf(stream, " %s=\"", pair[0]);
        for (const char *at = pair[1]; *at; at++)
            fprintf(stream, strchr("<&\"", *at) ? "&#%d;" : "%c", *at);
        fputc('"', stream);
    }
    fputs("/>", stream);
}

static void splice(const sky_identification *result, const sky_inertia *parts,
                   const sky_xml *element, splicer *out) {
    const sky_assembly *assembly = result->assembly;
    for (size_t i = 1; i < result->urdf->link_count; i++) {
        const sky_urdf_link *link = &result->urdf->links[i];
        if (link->element == element && parts[i].mass > 0) {
            open_child(out, element, "inertial");
            write_inertial(parts[i], out->stream);
            close_child(out, element, "inertial");
        } else if (link->joint->element == element && sky_assembly_moves(assembly, i)) {
            const size_t joint = assembly->bodies[assembly->frames[i].body].joint;
            open_child(out, element, "dynamics");
            write_dynamics(link->joint->leader ? NULL : &result->joints[joint],
                           sky_xml_child(element, "dynamics"), out->stream);
            close_child(out, element, "dynamics");
        }
    }
}

bool sky_write_identified_urdf(sky_identification *result, FILE *stream, sky_error *error) {
    const sky_urdf *urdf = result->urdf;
    sky_inertia *parts = sky_reserve(&result->arena, urdf->link_count, sizeof *parts);
    if (!parts) return sky_out_of_memory(error);
    sky_bodies_share(result->assembly, result->model.weights, parts);
    splicer out = start(urdf, stream);
    for (const sky_xml *element = urdf->root->first_child; element; element = element->next)
        splice(result, parts, element, &out);
    copy_until(&out, strlen(urdf->text));
    return true;
}

bool sky_write_original_urdf(sky_identification *result, FILE *stream, sky_error *error) {
    (void)error;
    splicer out = start(result->urdf, stream);
    copy_until(&out, strlen(result->urdf->text));
    return true;
}
