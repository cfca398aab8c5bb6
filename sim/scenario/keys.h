/* The table of scenario keys. It drives parsing, --set, messages and the resolved copy. */
#ifndef SKY_SIM_KEYS_H
#define SKY_SIM_KEYS_H

#include "io/yaml/document.h"
#include "sim/scenario/draws.h"
#include "sim/scenario/scenario.h"

/* How a value is written, and after the colon, the type of the field that it fills. */
typedef enum sky_key_kind {
    SKY_KEY_SECTION,      /* a map of `keys`, whose fields are in the same struct */
    SKY_KEY_NUMBER,       /* double */
    SKY_KEY_COUNT,        /* size_t */
    SKY_KEY_BOOL,         /* bool */
    SKY_KEY_SWITCH,       /* true or false: sky_switch */
    SKY_KEY_CHOICE,       /* one of `choices`: an enum */
    SKY_KEY_STRING,       /* sky_string */
    SKY_KEY_PATH,         /* sky_string */
    SKY_KEY_STRINGS,      /* one, a list or a matrix: sky_strings; or a map of `keys` */
    SKY_KEY_NUMBERS,      /* one, a list or a matrix: sky_numbers */
    SKY_KEY_BOOLS,        /* one or a list: sky_numbers */
    SKY_KEY_RECORDS,      /* one map of `keys` or a list of them: SKY_LIST */
    SKY_KEY_PARAMETERS,   /* names with expressions: sky_parameters */
    SKY_KEY_NAMED,        /* dotted names with numbers: sky_named_numbers */
    SKY_KEY_SETTING,      /* what a law or an estimator declares: one more of sky_named_numbers */
    SKY_KEY_STATES,       /* names with maps of `keys`: sky_named_states */
    SKY_KEY_REQUIREMENTS, /* metrics with limits: SKY_LIST */
    SKY_KEY_CASES,        /* names with changes: sky_names */
    SKY_KEY_DIRECTIVE,    /* followed while the file is read: no field */
} sky_key_kind;

typedef struct sky_key sky_key;
struct sky_key {
    const char *name; /* NULL ends a table */
    sky_key_kind kind;
    size_t offset, size;        /* of the field */
    const char *help;           /* what to give */
    const char *fallback;       /* the default */
    const char *absent;         /* without a fallback: in words, what holds if it is not given */
    const char *const *choices; /* ends with NULL */
    const sky_key *keys;
    size_t record_size; /* of each item of a list */
    size_t most;        /* the names that a map of the user's own may have; 0: any number */
    double max;         /* 0: no limit */
    sky_sign sign;
    bool required;
    bool automatic; /* it takes the word `auto` */
    bool optional;  /* it takes the word `off`, for infinity */
};

extern const sky_key sky_scenario_keys[], sky_table_keys[];

/* The key of this dotted name, or NULL. */
const sky_key *sky_key_find(const char *dotted);

/* Merge the text, and the files that it extends, into the document's `written`. */
bool sky_scenario_read(sky_document *document, const char *text, const char *path,
                       sky_error *error);

/* How a path that is written in `file` opens from the working directory. */
const char *sky_path_from(sky_document *document, const char *file, const char *path,
                          sky_error *error);

/* Fill the scenario's fields from its document's root, and write the defaults into that tree. */
bool sky_scenario_bind(sky_scenario *scenario, sky_error *error);

/* Count the ticks of a bound scenario, and check what depends on several keys. `base` is what it
 * was varied from, or NULL. */
bool sky_scenario_validate(sky_scenario *scenario, const sky_scenario *base, sky_error *error);

typedef struct sky_binder {
    sky_scenario *scenario;
    sky_document *document;
    sky_error *error;
    sky_draws draws; /* these three are filled when a number first turns out to be an expression */
    bool random[SKY_MAX_PARAMETERS], random_belief[SKY_MAX_PARAMETERS];
} sky_binder;

/* One value that is no map: fill `field` as the key says. */
bool sky_bind_value(sky_binder *binder, const sky_key *key, sky_node *node, char *field);

#endif
