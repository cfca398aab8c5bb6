/* From YAML text to a tree. libyaml accepts duplicate keys, any depth and aliases without end, so
 * those checks are here. */
#include "io/yaml/document.h"

#include <ctype.h>
#include <string.h>
#include <yaml.h>

typedef struct anchor anchor;
struct anchor {
    const char *name;
    const sky_node *node;
    size_t values, bytes, depth; /* what a copy adds */
    const anchor *earlier;
};

typedef struct reader {
    sky_document *document;
    const char *text, *source;
    bool lines;
    yaml_parser_t parser;
    yaml_event_t event;
    yaml_mark_t previous_end; /* of the event before this one */
    const anchor *anchors;
    size_t anchor_count, values, bytes, deepest;
    sky_error *error;
} reader;

static sky_origin origin_of(const reader *r, yaml_mark_t mark) {
    return (sky_origin){
        .file = r->source, .line = r->lines ? mark.line + 1 : 0, .column = mark.column + 1};
}

static bool refuse_here(const reader *r, const char *problem) {
    const sky_origin origin = origin_of(r, r->event.start_mark);
    return sky_refuse_at(r->error, &origin, "%s", problem);
}

static const char *start_of_line(const char *text, size_t line) {
    for (; line > 0 && *text; text++) line -= *text == '\n';
    return text;
}

static bool refuse_syntax(const reader *r) {
    const yaml_parser_t *parser = &r->parser;
    if (parser->error == YAML_MEMORY_ERROR) return sky_out_of_memory(r->error);
    yaml_mark_t mark = parser->problem_mark;
    for (size_t i = 0; parser->error == YAML_READER_ERROR && i < parser->problem_offset; i++)
        mark.line += r->text[i] == '\n';
    const sky_origin origin = origin_of(r, mark);
    const char *line = start_of_line(r->text, mark.line);
    if (line[strspn(line, " ")] == '\t')
        return sky_refuse_at(r->error, &origin, "the line is indented with a tab; use spaces");
    if (!parser->context || !r->lines)
        return sky_refuse_at(r->error, &origin,
                             "not valid YAML: %s; check brackets, quotes and indentation",
                             parser->problem);
    return sky_refuse_at(r->error, &origin, "not valid YAML at column %zu: %s, %s from line %zu",
                         origin.column, parser->problem, parser->context,
                         parser->context_mark.line + 1);
}

static bool advance(reader *r) {
    r->previous_end = r->event.end_mark;
    yaml_event_delete(&r->event);
    return yaml_parser_parse(&r->parser, &r->event) || refuse_syntax(r);
}

static const char *scalar_text(const reader *r) { return (const char *)r->event.data.scalar.value; }

static bool at_plain_scalar(const reader *r) {
    return r->event.type == YAML_SCALAR_EVENT &&
           r->event.data.scalar.style == YAML_PLAIN_SCALAR_STYLE;
}

static bool count_toward_limits(reader *r, size_t values, size_t bytes, size_t depth) {
    r->values += values;
    r->bytes += bytes;
    if (depth > r->deepest) r->deepest = depth;
    if (depth > SKY_MAX_SCENARIO_DEPTH) return refuse_here(r, "nested more than 32 levels deep");
    return (r->values <= SKY_MAX_SCENARIO_VALUES &&
            r->bytes <= 2 * (size_t)SKY_MAX_SCENARIO_BYTES) ||
           refuse_here(r, "too large: over 300,000 values or 8 MiB, with aliases spelled out");
}

static bool has_open_parenthesis(const char *text) {
    ptrdiff_t open = 0;
    for (; *text; text++) open += (*text == '(') - (*text == ')');
    return open > 0;
}

/* Inside brackets YAML splits uniform(0, 1) at the comma. Put the pieces together again. */
static bool rejoin(reader *r, sky_node *node, bool in_map) {
    while (node->kind == SKY_SCALAR && at_plain_scalar(r) && has_open_parenthesis(node->text)) {
        const yaml_mark_t start = r->event.start_mark;
        const size_t gap =
            start.line == r->previous_end.line ? start.column - r->previous_end.column : 2;
        node->text = sky_document_text(r->document, r->error, "%s%-*s%s", node->text,
                                       gap == 1 ? 1 : 2, ",", scalar_text(r));
        if (!node->text || !count_toward_limits(r, 0, strlen(node->text), 0) || !advance(r))
            return false;
        if (!in_map) continue;
        if (!at_plain_scalar(r) || scalar_text(r)[0])
            return sky_refuse_at(r->error, &node->origin, "a parenthesis is left open");
        if (!advance(r)) return false;
    }
    return true;
}

/* Whether the scalar just read and the one to come stand as 0,5 does. */
static bool at_tight_comma(const reader *r, const sky_node *node) {
    const size_t length = strlen(node->text);
    return length && isdigit((unsigned char)node->text[length - 1]) && at_plain_scalar(r) &&
           isdigit((unsigned char)scalar_text(r)[0]) &&
           r->event.start_mark.index == r->previous_end.index + 1;
}

static sky_node *read_node(reader *r, size_t depth);

static bool read_sequence(reader *r, sky_node *list, size_t depth) {
    list->kind = SKY_SEQUENCE;
    const bool flow = r->event.data.sequence_start.style == YAML_FLOW_SEQUENCE_STYLE;
    if (!advance(r)) return false;
    while (r->event.type != YAML_SEQUENCE_END_EVENT) {
        sky_node *item = read_node(r, depth + 1);
        if (!item || (flow && !rejoin(r, item, false))) return false;
        if (flow && at_tight_comma(r, item)) list->origin.tight_comma = true;
        item->origin.tight_comma |= list->origin.tight_comma;
        sky_node_append(list, item);
    }
    return true;
}

static bool check_key(const reader *r, const sky_node *map) {
    if (r->event.type != YAML_SCALAR_EVENT) return refuse_here(r, "a key must be plain text");
    if (map->count == SKY_MAX_MAP_KEYS) return refuse_here(r, "more than 1,024 keys in one map");
    const sky_node *twin = sky_node_child(map, scalar_text(r));
    if (!twin) return true;
    const sky_origin origin = origin_of(r, r->event.start_mark);
    if (!r->lines) return sky_refuse_at(r->error, &origin, "duplicate key '%s'", twin->key);
    return sky_refuse_at(r->error, &origin, "duplicate key '%s', first given on line %zu; keep one",
                         twin->key, twin->key_line);
}

static bool read_map(reader *r, sky_node *map, size_t depth) {
    map->kind = SKY_MAP;
    const bool flow = r->event.data.mapping_start.style == YAML_FLOW_MAPPING_STYLE;
    if (!advance(r)) return false;
    while (r->event.type != YAML_MAPPING_END_EVENT) {
        const sky_node *key = check_key(r, map) ? read_node(r, depth + 1) : NULL;
        sky_node *value = key ? read_node(r, depth + 1) : NULL;
        if (!value || (flow && !rejoin(r, value, true))) return false;
        if (flow && at_tight_comma(r, value))
            return sky_refuse_at(r->error, &value->origin,
                                 "%s: %s,%s has a decimal comma; write a point", key->text,
                                 value->text, scalar_text(r));
        value->key = key->text;
        value->key_line = key->origin.line;
        sky_node_append(map, value);
    }
    return true;
}

/* Text pasted from a web page has them where YAML needs a space: in the indentation or after a
 * colon. */
static bool has_stray_no_break_space(const char *text) {
    return strncmp(text, "\u00a0", 2) == 0 || strstr(text, ":\u00a0");
}

static bool read_scalar(reader *r, sky_node *node) {
    const char *text = scalar_text(r);
    if (strlen(text) != r->event.data.scalar.length) return refuse_here(r, "holds a NUL character");
    if (at_plain_scalar(r) && has_stray_no_break_space(text))
        return refuse_here(r, "holds a no-break space (U+00A0); use a plain space");
    node->quoted = !at_plain_scalar(r);
    if (node->quoted) node->origin.column++; /* past the quote */
    else if (!text[0] || strcmp(text, "~") == 0 || strcasecmp(text, "null") == 0)
        node->kind = SKY_NULL;
    node->text = sky_document_text(r->document, r->error, "%s", text);
    return node->text && count_toward_limits(r, 0, strlen(text), 0);
}

/* An anchor counts once its node is complete, so an alias cannot form a cycle. */
static sky_node *read_alias(reader *r, size_t depth) {
    const char *name = (const char *)r->event.data.alias.anchor;
    const anchor *found = r->anchors;
    while (found && strcmp(found->name, name) != 0) found = found->earlier;
    if (!found) {
        refuse_here(r, "the alias names no complete, earlier anchor");
        return NULL;
    }
    if (!count_toward_limits(r, found->values, found->bytes, depth + found->depth)) return NULL;
    sky_node *copy = sky_node_copy(r->document, found->node, r->error);
    return copy && advance(r) ? copy : NULL;
}

static sky_node *read_content(reader *r, size_t depth) {
    sky_node *node = sky_node_create(r->document, SKY_SCALAR, r->error);
    if (!node || !count_toward_limits(r, 1, 0, depth)) return NULL;
    node->origin = origin_of(r, r->event.start_mark);
    bool read = false;
    if (r->event.type == YAML_SCALAR_EVENT) read = read_scalar(r, node);
    else if (r->event.type == YAML_SEQUENCE_START_EVENT) read = read_sequence(r, node, depth);
    else read = read_map(r, node, depth);
    return read && advance(r) ? node : NULL;
}

static const yaml_char_t *anchor_name(const yaml_event_t *event) {
    if (event->type == YAML_SCALAR_EVENT) return event->data.scalar.anchor;
    if (event->type == YAML_SEQUENCE_START_EVENT) return event->data.sequence_start.anchor;
    return event->data.mapping_start.anchor;
}

/* Read the node that starts at the current event, and stop at the event after it. */
static sky_node *read_node(reader *r, size_t depth) {
    if (r->event.type == YAML_ALIAS_EVENT) return read_alias(r, depth);
    const char *name = (const char *)anchor_name(&r->event);
    if (!name) return read_content(r, depth);
    if (++r->anchor_count > SKY_MAX_MAP_KEYS) {
        refuse_here(r, "over 1,024 anchors");
        return NULL;
    }
    anchor *made = sky_document_allocate(r->document, sizeof *made, r->error);
    name = sky_document_text(r->document, r->error, "%s", name);
    const size_t values = r->values, bytes = r->bytes;
    sky_node *node = made && name ? read_content(r, depth) : NULL;
    if (!node) return NULL;
    *made = (anchor){.name = name,
                     .node = node,
                     .values = r->values - values,
                     .bytes = r->bytes - bytes,
                     .depth = r->deepest - depth,
                     .earlier = r->anchors};
    r->anchors = made;
    return node;
}

static sky_node *read_document(reader *r) {
    for (int i = 0; i < 2; i++) /* the starts of the stream and of the document */
        if (!advance(r)) return NULL;
    if (r->event.type == YAML_STREAM_END_EVENT) {
        sky_node *nothing = sky_node_create(r->document, SKY_NULL, r->error);
        if (nothing) nothing->origin.file = r->source;
        return nothing;
    }
    sky_node *root = advance(r) ? read_node(r, 0) : NULL;
    if (!root || !advance(r)) return NULL;
    if (r->event.type == YAML_STREAM_END_EVENT) return root;
    refuse_here(r, "a second YAML document starts here; keep one in a file");
    return NULL;
}

sky_node *sky_yaml_parse(sky_document *document, const char *text, const char *source, bool lines,
                         sky_error *error) {
    reader r = {.document = document, .text = text, .lines = lines, .error = error};
    r.source = sky_document_text(document, error, "%s", source);
    if (!r.source || !yaml_parser_initialize(&r.parser)) {
        sky_out_of_memory(error);
        return NULL;
    }
    yaml_parser_set_input_string(&r.parser, (const unsigned char *)text, strlen(text));
    sky_node *root = read_document(&r);
    yaml_event_delete(&r.event);
    yaml_parser_delete(&r.parser);
    return root;
}
