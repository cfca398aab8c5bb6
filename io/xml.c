#include "io/xml.h"

#include "core/error.h"

#include <expat.h>
#include <limits.h>
#include <stdlib.h>
#include <string.h>

/* ---- Mending the text for expat, without moving a byte or a line ---- */

static const char BARE_AMPERSAND = 0x7F; /* a stand-in that XML allows and no name holds */

static bool starts(const char *text, const char *with) {
    return strncmp(text, with, strlen(with)) == 0;
}

/* One that never closes stays, for expat to refuse. */
static char *blank_through(char *text, const char *close) {
    const char *end = strstr(text + 2, close);
    if (!end) return text + strlen(text);
    for (end += strlen(close); text < end; text++)
        if (*text != '\n') *text = ' ';
    return text;
}

static bool is_reference(const char *text) {
    static const char *const known[] = {"&amp;", "&lt;", "&gt;", "&quot;", "&apos;"};
    for (size_t i = 0; i < SKY_COUNT(known); i++)
        if (starts(text, known[i])) return true;
    const size_t digits = text[1] == '#' ? strspn(text + 2, "x0123456789abcdefABCDEF") : 0;
    return digits > 0 && text[2 + digits] == ';';
}

static void mend(char *text) {
    bool in_tag = false;
    char quote = 0;
    while (*text) {
        if (!in_tag && starts(text, "<!--")) text = blank_through(text, "-->");
        else if (!in_tag && starts(text, "<?")) text = blank_through(text, "?>");
        else if (!in_tag && starts(text, "<![CDATA[")) text = blank_through(text, "]]>");
        else {
            if (*text == '&' && !is_reference(text)) *text = BARE_AMPERSAND;
            else if (quote && *text == '<') *text = '_';
            else if (quote && *text == quote) quote = 0;
            else if (!quote && in_tag && (*text == '"' || *text == '\'')) quote = *text;
            else if (!quote && (*text == '<' || *text == '>')) in_tag = *text == '<';
            text++;
        }
    }
}

/* ---- Building the tree ---- */

typedef struct reader {
    XML_Parser parser;
    sky_xml *root, *open;
    sky_xml **slot; /* where the next element is linked in */
    size_t depth, count;
    const char *refusal;
} reader;

static void stop(reader *self, const char *refusal) {
    self->refusal = refusal;
    XML_StopParser(self->parser, XML_FALSE);
}

static const char *keep(char **store, const char *text) {
    const char *kept = *store;
    do *(*store)++ = (char)(*text == BARE_AMPERSAND ? '&' : *text);
    while (*text++);
    return kept;
}

/* An element and its strings are one allocation. */
static sky_xml *create_element(const char *name, const char **attributes) {
    size_t count = 0, bytes = strlen(name) + 1;
    while (attributes[count]) bytes += strlen(attributes[count++]) + 1;
    sky_xml *element = calloc(1, sizeof *element + (count + 1) * sizeof(char *) + bytes);
    if (!element) return NULL;
    char *store = (char *)&element->attributes[count + 1];
    element->name = keep(&store, name);
    for (size_t i = 0; i < count; i++) element->attributes[i] = keep(&store, attributes[i]);
    return element;
}

static void on_start(void *data, const char *name, const char **attributes) {
    reader *self = data;
    sky_xml *element = NULL;
    if (++self->depth > SKY_MAX_XML_DEPTH) stop(self, "elements are nested more than 64 deep");
    else if (++self->count > SKY_MAX_XML_ELEMENTS) stop(self, "there are over 200,000 elements");
    else if (element = create_element(name, attributes), !element) stop(self, "out of memory");
    if (!element) return;
    element->line = XML_GetCurrentLineNumber(self->parser);
    element->start = (size_t)XML_GetCurrentByteIndex(self->parser);
    element->parent = self->open;
    self->open = *self->slot = element;
    self->slot = &element->first_child;
}

static void on_end(void *data, const char *name) {
    reader *self = data;
    (void)name;
    if (self->refusal) return;
    self->open->end =
        (size_t)(XML_GetCurrentByteIndex(self->parser) + XML_GetCurrentByteCount(self->parser));
    self->slot = &self->open->next;
    self->open = self->open->parent;
    self->depth--;
}

/* Entities and default attributes can expand without bound or name other files. Both are declared
 * in a DOCTYPE's brackets. */
static void on_doctype(void *data, const char *name, const char *system, const char *public,
                       int has_declarations) {
    (void)name, (void)system, (void)public;
    if (has_declarations)
        stop(data, "XML entity declarations are not allowed; remove the <!DOCTYPE …> and write the "
                   "values out, as `xmllint --noent --dropdtd` does");
}

static bool parse(reader *self, char *text, const char *path, sky_error *error) {
    const size_t length = strlen(text);
    if (length > INT_MAX) return sky_refuse(error, "%s: is over 2 GB", path);
    if (!text[strspn(text, " \t\n")]) return sky_refuse(error, "%s: is empty", path);
    mend(text);
    XML_SetUserData(self->parser, self);
    XML_SetElementHandler(self->parser, on_start, on_end);
    XML_SetStartDoctypeDeclHandler(self->parser, on_doctype);
    if (XML_Parse(self->parser, text, (int)length, XML_TRUE) == XML_STATUS_OK) return true;
    const size_t line = XML_GetCurrentLineNumber(self->parser);
    if (self->refusal) return sky_refuse(error, "%s:%zu: %s", path, line, self->refusal);
    return sky_refuse(error, "%s:%zu: this is not valid XML: %s, at column %lu", path, line,
                      XML_ErrorString(XML_GetErrorCode(self->parser)),
                      XML_GetCurrentColumnNumber(self->parser) + 1);
}

sky_xml *sky_xml_parse(const char *text, const char *path, sky_error *error) {
    reader self = {.parser = XML_ParserCreate("UTF-8"), .slot = &self.root};
    char *copy = strdup(text);
    const bool ok =
        copy && self.parser ? parse(&self, copy, path, error) : sky_out_of_memory(error);
    free(copy);
    XML_ParserFree(self.parser);
    if (ok) return self.root;
    sky_xml_destroy(self.root);
    return NULL;
}

void sky_xml_destroy(sky_xml *root) {
    for (sky_xml *next; root; root = next) {
        next = root->next;
        sky_xml_destroy(root->first_child);
        free(root);
    }
}

const sky_xml *sky_xml_child(const sky_xml *element, const char *name) {
    const sky_xml *child = element ? element->first_child : NULL;
    while (child && strcmp(child->name, name) != 0) child = child->next;
    return child;
}

const char *sky_xml_attribute(const sky_xml *element, const char *name) {
    for (size_t i = 0; element && element->attributes[i]; i += 2)
        if (strcmp(element->attributes[i], name) == 0) return element->attributes[i + 1];
    return NULL;
}
