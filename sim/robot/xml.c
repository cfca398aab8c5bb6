/* Walks a URDF's XML with expat, within limits, and hands each element to its rule. */
#include "sim/robot/xml.h"

#include "io/text.h"

#include <expat.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { LONGEST_TAG = 15 }; /* longer than any that has a rule */

typedef struct reader {
    XML_Parser parser;
    sky_urdf *urdf;
    sky_error *error;
    bool refused;
    size_t blank_lines; /* above the text that expat sees */
    size_t depth;
    char path[SKY_MAX_URDF_DEPTH * (LONGEST_TAG + 1) + 1]; /* of the open elements */
    size_t path_length[SKY_MAX_URDF_DEPTH + 1];            /* at each depth */
    uint32_t used; /* bit k is set once rule k has served the latest link or joint */
} reader;

static size_t line_of(const reader *self) {
    return self->blank_lines + XML_GetCurrentLineNumber(self->parser);
}

static void stop(reader *self) {
    sky_error_locate(self->error, &(sky_origin){.file = self->urdf->path, .line = line_of(self)});
    self->refused = true;
    XML_StopParser(self->parser, XML_FALSE);
}

static bool apply_rule(reader *self, const sky_element *element) {
    for (size_t k = 0; sky_urdf_rules[k].path; k++) {
        const sky_urdf_rule *rule = &sky_urdf_rules[k];
        if (strcmp(rule->path, self->path) != 0 || (self->used >> k & 1)) continue;
        self->used = rule->repeats ? 0 : self->used | 1U << k;
        return rule->read(self->urdf, element, self->error);
    }
    return true;
}

static bool enter(reader *self, const sky_element *element) {
    if (self->depth == SKY_MAX_URDF_DEPTH)
        return sky_refuse(self->error,
                          "elements are nested more than %d deep; a URDF needs about 6",
                          SKY_MAX_URDF_DEPTH);
    if (strncmp(element->name, "xacro:", strlen("xacro:")) == 0)
        return sky_refuse(self->error, "<%.60s>: " SKY_XACRO_ADVICE, element->name);
    if (self->depth == 0 && strcmp(element->name, "robot") != 0)
        return sky_refuse(self->error,
                          "the file starts with <%.60s>, but a URDF starts with <robot>; convert "
                          "SDF, MJCF and other formats to URDF first",
                          element->name);
    const size_t length = self->path_length[self->depth++];
    snprintf(self->path + length, sizeof self->path - length, "/%.*s", LONGEST_TAG, element->name);
    self->path_length[self->depth] = strlen(self->path);
    return apply_rule(self, element);
}

static void on_start(void *data, const char *name, const char **attributes) {
    reader *self = data;
    if (!enter(self, &(sky_element){name, attributes, line_of(self)})) stop(self);
}

static void on_end(void *data, const char *name) {
    reader *self = data;
    (void)name;
    if (!self->refused) self->depth--;
}

/* Entities and default attributes can expand without bound or name other files. Both are declared
 * in a DOCTYPE's brackets, which no URDF needs. */
static void on_doctype(void *data, const char *name, const char *system, const char *public,
                       int has_declarations) {
    reader *self = data;
    (void)name, (void)system, (void)public;
    if (!has_declarations) return;
    sky_error_set(self->error, SKY_BAD_INPUT, "",
                  "XML entity declarations are not allowed; remove the <!DOCTYPE …> and write the "
                  "values out, as `xmllint --noent --dropdtd` does");
    stop(self);
}

static bool walk(sky_urdf *urdf, const char *text, sky_error *error) {
    reader self = {.urdf = urdf, .error = error};
    /* XML allows nothing before <?xml, but ROS does. */
    for (; *text == ' ' || *text == '\t' || *text == '\n'; text++)
        self.blank_lines += *text == '\n';
    const size_t length = strlen(text);
    if (length == 0) return sky_urdf_refuse(error, urdf, 0, "is empty; a URDF starts with <robot>");
    if (length > SKY_MAX_URDF_BYTES)
        return sky_urdf_refuse(error, urdf, 0, "is over %d MB", SKY_MAX_URDF_BYTES >> 20);

    self.parser = XML_ParserCreate("UTF-8"); /* whatever the file declared before it was decoded */
    if (!self.parser) return sky_out_of_memory(error);
    XML_SetUserData(self.parser, &self);
    XML_SetElementHandler(self.parser, on_start, on_end);
    XML_SetStartDoctypeDeclHandler(self.parser, on_doctype);
    const bool ok = XML_Parse(self.parser, text, (int)length, XML_TRUE) == XML_STATUS_OK;
    if (!ok && !self.refused)
        (void)sky_urdf_refuse(error, urdf, line_of(&self),
                              "this is not valid XML: %s, at column %lu",
                              XML_ErrorString(XML_GetErrorCode(self.parser)),
                              XML_GetCurrentColumnNumber(self.parser) + 1);
    XML_ParserFree(self.parser);
    return ok;
}

sky_urdf *sky_urdf_parse(const char *text, const char *path, sky_error *error) {
    sky_urdf *urdf = calloc(1, sizeof *urdf);
    if (!urdf) return (void)sky_out_of_memory(error), NULL;
    urdf->path = path;
    urdf->links[urdf->link_count++] =
        (sky_urdf_link){.name = {.text = "world"}, .centre = SKY_SAME_FRAME};
    if (walk(urdf, text, error) && sky_urdf_connect(urdf, error)) return urdf;
    free(urdf);
    return NULL;
}

sky_urdf *sky_urdf_read(const char *path, sky_error *error) {
    char *text = sky_text_read(path, SKY_MAX_URDF_BYTES, error);
    if (!text) return NULL;
    sky_urdf *urdf = sky_urdf_parse(text, path, error);
    free(text);
    return urdf;
}
