#include "io/yaml/document.h"

#include <stdlib.h>
#include <string.h>

struct sky_block {
    sky_block *next;
    size_t size, used; /* in units */
    max_align_t units[];
};

void sky_document_destroy(sky_document *document) {
    if (!document) return;
    for (sky_block *block = document->blocks, *next; block; block = next) {
        next = block->next;
        free(block);
    }
    free(document);
}

void *sky_document_allocate(sky_document *document, size_t bytes, sky_error *error) {
    const size_t units = bytes / sizeof(max_align_t) + 1, usual = 512;
    sky_block *block = document->blocks;
    if (!block || block->used + units > block->size) {
        const size_t size = units > usual ? units : usual;
        block = sky_allocate(1, sizeof *block + size * sizeof(max_align_t), error);
        if (!block) return NULL;
        block->next = document->blocks;
        block->size = size;
        document->blocks = block;
    }
    block->used += units;
    return block->units + block->used - units;
}

const char *sky_document_text(sky_document *document, sky_error *error, const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    const size_t size = (size_t)vsnprintf(NULL, 0, format, arguments) + 1;
    va_end(arguments);
    char *text = sky_document_allocate(document, size, error);
    va_start(arguments, format);
    if (text) vsnprintf(text, size, format, arguments);
    va_end(arguments);
    return text;
}

sky_node *sky_node_create(sky_document *document, sky_node_kind kind, sky_error *error) {
    sky_node *node = sky_document_allocate(document, sizeof *node, error);
    if (node) *node = (sky_node){.kind = kind, .text = ""};
    return node;
}

/* Make *text the document's own. */
static bool adopt(sky_document *document, const char **text, sky_error *error) {
    if (!*text) return true;
    *text = sky_document_text(document, error, "%s", *text);
    return *text != NULL;
}

/* `before` is the parent's file name and `after` its copy, which most children share. */
static sky_node *copy_tree(sky_document *document, const sky_node *node, const char *before,
                           const char *after, const char *skipped, sky_error *error) {
    sky_node *copy = sky_node_create(document, node->kind, error);
    if (!copy) return NULL;
    *copy = *node;
    copy->first = copy->last = copy->next = NULL;
    copy->count = 0;
    copy->origin.key = NULL;
    if (node->origin.file == before) copy->origin.file = after;
    else if (!adopt(document, &copy->origin.file, error)) return NULL;
    if (!adopt(document, &copy->key, error) || !adopt(document, &copy->text, error) ||
        !adopt(document, &copy->path, error))
        return NULL;
    for (const sky_node *child = node->first; child; child = child->next) {
        if (skipped && strcmp(child->key, skipped) == 0) continue;
        sky_node *made =
            copy_tree(document, child, node->origin.file, copy->origin.file, NULL, error);
        if (!made) return NULL;
        sky_node_append(copy, made);
    }
    return copy;
}

sky_node *sky_node_copy(sky_document *document, const sky_node *node, sky_error *error) {
    return copy_tree(document, node, NULL, NULL, NULL, error);
}

sky_node *sky_node_copy_without(sky_document *document, const sky_node *map, const char *key,
                                sky_error *error) {
    return copy_tree(document, map, NULL, NULL, key, error);
}

void sky_node_append(sky_node *parent, sky_node *child) {
    if (parent->last) parent->last->next = child;
    else parent->first = child;
    parent->last = child;
    parent->count++;
    child->next = NULL;
}

void sky_node_remove(sky_node *map, const char *key) {
    sky_node *child = map->first;
    map->first = map->last = NULL;
    map->count = 0;
    for (sky_node *next; child; child = next) {
        next = child->next;
        if (strcmp(child->key, key) != 0) sky_node_append(map, child);
    }
}

static sky_node *child_named(const sky_node *map, const char *name, size_t length) {
    for (sky_node *child = map->kind == SKY_MAP ? map->first : NULL; child; child = child->next)
        if (strncmp(child->key, name, length) == 0 && !child->key[length]) return child;
    return NULL;
}

sky_node *sky_node_child(const sky_node *map, const char *key) {
    return child_named(map, key, strlen(key));
}

sky_node *sky_node_find(const sky_node *map, const char *dotted) {
    const size_t length = strcspn(dotted, ".");
    sky_node *child = child_named(map, dotted, length);
    return child && dotted[length] ? sky_node_find(child, dotted + length + 1) : child;
}

bool sky_node_equal(const sky_node *a, const sky_node *b) {
    if (a->kind != b->kind || a->count != b->count || strcmp(a->text, b->text) != 0) return false;
    for (const sky_node *x = a->first, *y = b->first; x && y; x = x->next, y = y->next)
        if ((a->kind == SKY_MAP && strcmp(x->key, y->key) != 0) || !sky_node_equal(x, y))
            return false;
    return true;
}

void sky_node_merge(sky_node *map, sky_node *over) {
    map->origin = over->origin;
    for (sky_node *entry = over->first, *next; entry; entry = next) {
        next = entry->next;
        sky_node *old = sky_node_child(map, entry->key);
        const bool empty = entry->kind == SKY_NULL && !entry->text[0]; /* a heading alone */
        if (!old) {
            sky_node_append(map, entry);
        } else if (old->kind == SKY_MAP && (entry->kind == SKY_MAP || empty)) {
            sky_node_merge(old, entry);
        } else {
            entry->next = old->next;
            *old = *entry;
        }
    }
}

/* The child of that name, made if there is none. It takes the origin of `change`, if it is new. */
static sky_node *reach(sky_document *document, sky_node *map, const char *name, size_t length,
                       const sky_node *change, sky_error *error) {
    if (map->kind == SKY_SEQUENCE && map->first && map->first->kind == SKY_MAP) {
        sky_refuse_at(error, &change->origin, "%s: %s is a list; give the whole list", change->key,
                      map->key);
        return NULL;
    }
    if (map->kind != SKY_MAP)
        *map = (sky_node){.kind = SKY_MAP,
                          .key = map->key,
                          .key_line = change->key_line,
                          .text = "",
                          .origin = change->origin,
                          .next = map->next};
    sky_node *child = child_named(map, name, length);
    if (child) return child;
    child = sky_node_create(document, SKY_NULL, error);
    if (!child) return NULL;
    child->key = sky_document_text(document, error, "%.*s", (int)length, name);
    if (!child->key) return NULL;
    child->added = true;
    sky_node_append(map, child);
    return child;
}

static bool change_one(sky_document *document, sky_node *root, const sky_node *change,
                       sky_error *error) {
    sky_node *value = sky_node_copy(document, change, error), *place = root;
    if (!value) return false;
    const char *name = value->key;
    for (size_t depth = 0;; depth++) {
        const size_t length = strcspn(name, ".");
        if (length == 0 || depth == SKY_MAX_SCENARIO_DEPTH)
            return sky_refuse_at(error, &change->origin,
                                 "'%.100s' is no key; write one such as controller.kp", value->key);
        place = reach(document, place, name, length, value, error);
        if (!place) return false;
        if (!name[length]) break;
        name += length + 1;
    }
    value->added = place->added;
    value->key = place->key;
    value->next = place->next;
    *place = *value;
    return true;
}

bool sky_node_change(sky_document *document, sky_node *root, const sky_node *changes,
                     sky_error *error) {
    for (const sky_node *change = changes->first; change; change = change->next)
        if (!change_one(document, root, change, error)) return false;
    return true;
}
