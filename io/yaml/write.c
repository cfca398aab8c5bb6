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

static bool emit_node(yaml_emitter_t *emitter, const sky_node *node, bool in_list) {
    if (node->kind == SKY_NULL) return emit_text(emitter, "null", YAML_PLAIN_SCALAR_STYLE);
    if (node->kind == SKY_SCALAR) return emit_scalar(emitter, node);
    const bool map = node->kind == SKY_MAP, of_maps = node->first && node->first->kind == SKY_MAP;
    const yaml_mapping_style_t map_style =
        in_list ? YAML_FLOW_MAPPING_STYLE : YAML_BLOCK_MAPPING_STYLE;
    const yaml_sequence_style_t list_style =
        of_maps ? YAML_BLOCK_SEQUENCE_STYLE : YAML_FLOW_SEQUENCE_STYLE;
    yaml_event_t event;
    bool done = (map ? yaml_mapping_start_event_initialize(&event, NULL, NULL, 1, map_style)
                     : yaml_sequence_start_event_initialize(&event, NULL, NULL, 1, list_style)) &&
                yaml_emitter_emit(emitter, &event);
    for (const sky_node *child = node->first; done && child; child = child->next)
        done = (!map || emit_word(emitter, child->key)) && emit_node(emitter, child, !map);
    return done &&
           (map ? yaml_mapping_end_event_initialize : yaml_sequence_end_event_initialize)(&event) &&
           yaml_emitter_emit(emitter, &event);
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
