/* From a tree to YAML text, laid out as a person would: sections as blocks, values on one line. */
#include "io/number.h"
#include "io/yaml/document.h"

#include <stdlib.h>
#include <string.h>
#include <yaml.h>

static bool emit_text(yaml_emitter_t *emitter, const char *text, yaml_scalar_style_t style) {
    yaml_event_t event;
    return yaml_scalar_event_initialize(&event, NULL, NULL, (const yaml_char_t *)text, -1, 1, 1,
                                        style) &&
           yaml_emitter_emit(emitter, &event);
}

static bool emit_word(yaml_emitter_t *emitter, const char *text) {
    double number;
    const bool misread = !text[0] || strcmp(text, "~") == 0 || strcasecmp(text, "null") == 0 ||
                         sky_number_parse(text, &number);
    return emit_text(emitter, text,
                     misread ? YAML_DOUBLE_QUOTED_SCALAR_STYLE : YAML_ANY_SCALAR_STYLE);
}

/* YAML 1.1 readers such as PyYAML take 1e-8 and -.5 for text: they need 1.0e-08 and -0.5. */
static bool emit_scalar(yaml_emitter_t *emitter, const sky_node *node) {
    double number;
    if (node->quoted || node->path || !sky_number_parse(node->text, &number))
        return emit_word(emitter, node->text);
    if (!strpbrk(node->text, ".eE")) return emit_text(emitter, node->text, YAML_PLAIN_SCALAR_STYLE);
    const sky_number_text shortest = sky_number_format(number);
    const char *exponent = strchr(shortest.text, 'e');
    char text[2 * sizeof shortest.text];
    if (exponent)
        snprintf(text, sizeof text, "%.*s%se%+03ld", (int)(exponent - shortest.text), shortest.text,
                 strchr(shortest.text, '.') ? "" : ".0", strtol(exponent + 1, NULL, 10));
    return emit_text(emitter, exponent ? text : shortest.text, YAML_PLAIN_SCALAR_STYLE);
}

static bool emit_node(yaml_emitter_t *emitter, const sky_node *node, bool in_list);

static bool emit_sequence(yaml_emitter_t *emitter, const sky_node *list) {
    const yaml_sequence_style_t style = list->first && list->first->kind == SKY_MAP
                                            ? YAML_BLOCK_SEQUENCE_STYLE
                                            : YAML_FLOW_SEQUENCE_STYLE;
    yaml_event_t event;
    bool done = yaml_sequence_start_event_initialize(&event, NULL, NULL, 1, style) &&
                yaml_emitter_emit(emitter, &event);
    for (const sky_node *item = list->first; done && item; item = item->next)
        done = emit_node(emitter, item, true);
    return done && yaml_sequence_end_event_initialize(&event) && yaml_emitter_emit(emitter, &event);
}

static bool emit_map(yaml_emitter_t *emitter, const sky_node *map, bool in_list) {
    const yaml_mapping_style_t style = in_list ? YAML_FLOW_MAPPING_STYLE : YAML_BLOCK_MAPPING_STYLE;
    yaml_event_t event;
    bool done = yaml_mapping_start_event_initialize(&event, NULL, NULL, 1, style) &&
                yaml_emitter_emit(emitter, &event);
    for (const sky_node *entry = map->first; done && entry; entry = entry->next)
        done = emit_word(emitter, entry->key) && emit_node(emitter, entry, false);
    return done && yaml_mapping_end_event_initialize(&event) && yaml_emitter_emit(emitter, &event);
}

static bool emit_node(yaml_emitter_t *emitter, const sky_node *node, bool in_list) {
    switch (node->kind) {
    case SKY_NULL: return emit_text(emitter, "null", YAML_PLAIN_SCALAR_STYLE);
    case SKY_SCALAR: return emit_scalar(emitter, node);
    case SKY_SEQUENCE: return emit_sequence(emitter, node);
    default: return emit_map(emitter, node, in_list);
    }
}

bool sky_yaml_write(const sky_node *root, FILE *stream, sky_error *error) {
    yaml_emitter_t emitter;
    if (!yaml_emitter_initialize(&emitter)) return sky_out_of_memory(error);
    yaml_emitter_set_output_file(&emitter, stream);
    yaml_emitter_set_unicode(&emitter, 1);
    yaml_emitter_set_width(&emitter, -1);
    yaml_event_t event;
    const bool done = yaml_emitter_open(&emitter) &&
                      yaml_document_start_event_initialize(&event, NULL, NULL, NULL, 1) &&
                      yaml_emitter_emit(&emitter, &event) && emit_node(&emitter, root, false) &&
                      yaml_document_end_event_initialize(&event, 1) &&
                      yaml_emitter_emit(&emitter, &event) && yaml_emitter_close(&emitter);
    if (!done)
        sky_fail(error, "cannot write the scenario: %s",
                 emitter.problem ? emitter.problem : "a path in it is not valid UTF-8");
    yaml_emitter_delete(&emitter);
    return done;
}
