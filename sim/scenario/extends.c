/* `extends`: a scenario file on top of others. Each node keeps its origin, so that messages name
 * the file that wrote it and paths start from there. */
#include "io/text.h"
#include "sim/scenario/keys.h"

#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>

enum { MAX_FILES = 64 };

typedef struct chain chain;
struct chain {
    struct stat file;
    const chain *extended_by;
};

typedef struct merger {
    sky_document *document;
    size_t files;
    sky_error *error;
} merger;

const char *sky_path_from(sky_document *document, const char *file, const char *path,
                          sky_error *error) {
    const char *slash = strrchr(file, '/');
    const int folder = slash && path[0] != '/' ? (int)(slash - file) + 1 : 0;
    return sky_document_text(document, error, "%.*s%s", folder, file, path);
}

/* Take the key out of the file, as the first of a chain of words. */
static bool take_words(sky_node *root, const char *key, const char *help, sky_node **first,
                       sky_error *error) {
    sky_node *node = sky_node_child(root, key);
    *first = NULL;
    if (!node) return true;
    sky_node_remove(root, key);
    node->next = NULL;
    *first = node->kind == SKY_SEQUENCE ? node->first : node;
    for (sky_node *word = *first; word; word = word->next) {
        word->origin.key = key;
        if (word->kind != SKY_SCALAR || !word->text[0])
            return sky_refuse_at(error, &word->origin, "give %s, or a list of them", help);
    }
    return true;
}

static bool leave_out(const merger *m, const sky_node *word) {
    const char *dot = strrchr(word->text, '.');
    const char *parent = sky_document_text(m->document, m->error, "%.*s",
                                           dot ? (int)(dot - word->text) : 0, word->text);
    if (!parent) return false;
    sky_node *map = dot ? sky_node_find(m->document->written, parent) : m->document->written;
    const char *name = dot ? dot + 1 : word->text;
    if (map && sky_node_child(map, name)) sky_node_remove(map, name);
    else if (!sky_key_find(word->text))
        return sky_refuse_at(m->error, &word->origin, "'%.80s' is no key", word->text);
    return true;
}

static bool add_text(merger *m, const char *text, const char *path, const chain *link);

static bool add_base(merger *m, const sky_node *name, const chain *extended_by) {
    const char *path = sky_path_from(m->document, name->origin.file, name->text, m->error);
    if (!path) return false;
    chain link = {.extended_by = extended_by};
    const bool exists = stat(path, &link.file) == 0;
    for (const chain *other = extended_by; exists && other; other = other->extended_by)
        if (other->file.st_dev == link.file.st_dev && other->file.st_ino == link.file.st_ino)
            return sky_refuse_at(m->error, &name->origin,
                                 "%.300s would extend itself; break the circle", path);
    if (++m->files > MAX_FILES)
        return sky_refuse_at(m->error, &name->origin, "builds on over %d files", MAX_FILES);
    char *text = sky_text_read(path, SKY_MAX_SCENARIO_BYTES, m->error);
    if (!text) sky_error_locate(m->error, &name->origin);
    const bool added = text && add_text(m, text, path, &link);
    free(text);
    return added;
}

static bool add_text(merger *m, const char *text, const char *path, const chain *link) {
    sky_node *root = sky_yaml_parse(m->document, text, path, true, m->error), *base, *unwanted;
    if (!root) return false;
    if (root->kind != SKY_MAP)
        return sky_refuse_at(m->error, &root->origin,
                             "%s; a scenario is a YAML map of keys such as `plant:`",
                             root->kind == SKY_NULL ? "the file is empty" : "this is no scenario");
    if (!take_words(root, "extends", "the path of a scenario", &base, m->error) ||
        !take_words(root, "without", "a key such as `cases`", &unwanted, m->error))
        return false;
    for (; base; base = base->next)
        if (!add_base(m, base, link)) return false;
    for (; unwanted; unwanted = unwanted->next)
        if (!leave_out(m, unwanted)) return false;
    sky_node_merge(m->document->written, root);
    return true;
}

bool sky_scenario_read(sky_document *document, const char *text, const char *path,
                       sky_error *error) {
    merger m = {.document = document, .error = error};
    chain link = {0};
    return add_text(&m, text, path, stat(path, &link.file) == 0 ? &link : NULL);
}
