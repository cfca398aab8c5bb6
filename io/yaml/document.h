/* A scenario's YAML as a tree that can be copied, changed by dotted key and written again. */
#ifndef SKY_IO_YAML_DOCUMENT_H
#define SKY_IO_YAML_DOCUMENT_H

#include "io/yaml/value.h"

#include <stdio.h>

enum {
    SKY_MAX_SCENARIO_BYTES = 4 << 20,
    SKY_MAX_SCENARIO_VALUES = 300000, /* with aliases spelled out */
    SKY_MAX_SCENARIO_DEPTH = 32,
    SKY_MAX_MAP_KEYS = 1024,
};

typedef enum sky_node_kind { SKY_NULL, SKY_SCALAR, SKY_SEQUENCE, SKY_MAP } sky_node_kind;

typedef struct sky_node sky_node;
struct sky_node {
    sky_node_kind kind;
    bool added; /* by a dotted key, where the file has nothing */
    bool quoted;
    const char *key;  /* in a map */
    size_t key_line;  /* where the key stands */
    const char *text; /* of a scalar; of a null, empty unless it was spelled out */
    const char *path; /* of a scalar that names a file: how it opens from the working directory */
    sky_origin origin;
    size_t count; /* of children */
    sky_node *first, *last, *next;
};

typedef struct sky_block sky_block;

/* Owns its nodes and all memory handed out for it. */
typedef struct sky_document {
    sky_block *blocks;
    sky_node *written;  /* the file, with its case applied */
    sky_node *settings; /* dotted keys and their values, in the order given */
    sky_node *root;     /* `written` after `settings`, with defaults filled in */
    bool case_applied;
    bool for_table;
} sky_document;

void sky_document_destroy(sky_document *document);

/* These return NULL when memory runs out. Memory comes zeroed. */
void *sky_document_allocate(sky_document *document, size_t bytes, sky_error *error);
const char *sky_document_text(sky_document *document, sky_error *error, const char *format, ...)
    SKY_PRINTF(3, 4);
sky_node *sky_node_create(sky_document *document, sky_node_kind kind, sky_error *error);
sky_node *sky_node_copy(sky_document *document, const sky_node *node, sky_error *error);
sky_node *sky_node_copy_without(sky_document *document, const sky_node *map, const char *key,
                                sky_error *error);

void sky_node_append(sky_node *parent, sky_node *child);
void sky_node_remove(sky_node *map, const char *key);
sky_node *sky_node_child(const sky_node *map, const char *key); /* NULL if there is none */
sky_node *sky_node_find(const sky_node *map, const char *dotted);
bool sky_node_equal(const sky_node *a, const sky_node *b);

/* Move the entries of one map into another. Maps merge; any other value replaces the old one. */
void sky_node_merge(sky_node *map, sky_node *over);

/* Give each of `changes`, a map from dotted keys to values, its place under `root`. */
bool sky_node_change(sky_document *document, sky_node *root, const sky_node *changes,
                     sky_error *error);

/* `source` names the text in messages. Without `lines` they give no line, as for a --set. */
sky_node *sky_yaml_parse(sky_document *document, const char *text, const char *source, bool lines,
                         sky_error *error);
bool sky_yaml_write(const sky_node *root, FILE *stream, sky_error *error);

#endif
