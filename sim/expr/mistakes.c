/* Says what is wrong with an expression, where, and what would be right. */
#include "sim/expr/parser.h"

#include <stdio.h>
#include <string.h>

enum { EXCERPT = 24, NAMES_SHOWN = 40 };

#define COMPARISON "there are no comparisons; use step(a - b) for a ≥ b, or min and max"
#define BRACKET "only round brackets group terms, and joints are written q1, q2, …"
#define DECIMAL_COMMA "this looks like a decimal comma; write a point, as in 0.5"

/* What papers, word processors and other languages leave in a formula. */
static const struct {
    const char *text, *advice;
} strangers[] = {
    {"\u2212", "this is a Unicode minus sign (U+2212); type the ASCII -"},
    {"\u2013", "this is a dash (U+2013), not a minus; type the ASCII -"},
    {"\u2014", "this is a dash (U+2014), not a minus; type the ASCII -"},
    {"\u00a0", "this is a no-break space (U+00A0); type an ordinary space"},
    {"\u200b", "there is an invisible space (U+200B) here; delete it"},
    {"×", "write * to multiply"},
    {"·", "write * to multiply"},
    {"⋅", "write * to multiply"},
    {"∗", "this is a Unicode asterisk (U+2217); type the ASCII *"},
    {"÷", "write / to divide"},
    {"²", "write ^2 for a square"},
    {"³", "write ^3 for a cube"},
    {"π", "write pi"},
    {"√", "write sqrt(x)"},
    {"°", "angles are in radians; write *pi/180 for degrees"},
    {".*", "all values are scalars; write * without the point"},
    {"./", "all values are scalars; write / without the point"},
    {".^", "all values are scalars; write ^ without the point"},
    {"%", "write mod(x, period) for a remainder"},
    {"|", "write abs(x) for an absolute value"},
    {"'", "write dq1 for the velocity of q1"},
    {"<", COMPARISON},
    {">", COMPARISON},
    {"=", COMPARISON},
    {"[", BRACKET},
    {"]", BRACKET},
    {"{", BRACKET},
    {"}", BRACKET},
};

/* Other languages' names for our functions, too far from ours for a guess by spelling. */
static const struct {
    const char *theirs, *ours;
} synonyms[] = {
    {"arcsin", "asin"},  {"arccos", "acos"},    {"arctan", "atan"},    {"arctan2", "atan2"},
    {"sgn", "sign"},     {"heaviside", "step"}, {"Heaviside", "step"}, {"sat", "clamp"},
    {"clip", "clamp"},   {"rand", "uniform"},   {"random", "uniform"}, {"randn", "normal"},
    {"gauss", "normal"},
};

static bool continues_character(char byte) { return ((unsigned char)byte & 0xc0U) == 0x80U; }

static bool is_digit(char c) { return c >= '0' && c <= '9'; }

static size_t column_of(const sky_string *formula, const char *at) {
    size_t column = formula->origin.line && formula->origin.column ? formula->origin.column : 1;
    for (const char *c = formula->text; c < at; c++) column += !continues_character(*c);
    return column;
}

/* The bytes to quote: whole characters, up to the first control character. */
static int excerpt_length(const char *at) {
    int length = 0;
    while (length < EXCERPT && (unsigned char)at[length] >= ' ') length++;
    while (length > 0 && continues_character(at[length])) length--;
    return length;
}

bool sky_mistake(const sky_parser *parser, const char *at, const char *format, ...) {
    char cause[640];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(cause, sizeof cause, format, arguments);
    va_end(arguments);
    const sky_origin *origin = &parser->formula->origin;
    const size_t column = column_of(parser->formula, at);
    const int length = excerpt_length(at);
    if (length == 0) return sky_refuse_at(parser->error, origin, "column %zu: %s", column, cause);
    return sky_refuse_at(parser->error, origin, "column %zu, at \"%.*s%s\": %s", column, length, at,
                         at[length] ? "…" : "", cause);
}

static const char *advice_on_character(const char *at) {
    for (size_t i = 0; i < SKY_COUNT(strangers); i++)
        if (strncmp(at, strangers[i].text, strlen(strangers[i].text)) == 0)
            return strangers[i].advice;
    if ((unsigned char)*at > '~' || (*at && *at < ' '))
        return "this character is not allowed; expressions and their names are plain ASCII";
    return NULL;
}

static bool is_decimal_comma(const sky_parser *parser, const char *at) {
    return *at == ',' && at > parser->formula->text && is_digit(at[-1]) && is_digit(at[1]);
}

bool sky_mistake_for_value(const sky_parser *parser) {
    const char *at = parser->at, *advice = advice_on_character(at);
    if (advice) return sky_mistake(parser, at, "%s", advice);
    return sky_mistake(parser, at, "%sexpected a number, a name or \"(\"",
                       *at ? "" : "the expression ends too soon; ");
}

bool sky_mistake_for_operator(const sky_parser *parser) {
    const char *at = parser->at, *advice = advice_on_character(at);
    if (advice) return sky_mistake(parser, at, "%s", advice);
    if (is_decimal_comma(parser, at)) return sky_mistake(parser, at, DECIMAL_COMMA);
    if (*at == ',')
        return sky_mistake(parser, at,
                           "a comma only separates a function's arguments; write several "
                           "expressions as a list, [a, b]");
    if (*at == ')') return sky_mistake(parser, at, "this \")\" closes nothing");
    if (is_digit(*at) && at[-1] == ' ')
        return sky_mistake(parser, at, "an operator is missing, or a comma between two values");
    if (*at == '(' || is_digit(*at) || sky_name_length(at))
        return sky_mistake(parser, at,
                           "an operator is missing; multiplication is never implicit, so write *");
    return sky_mistake(parser, at, "expected one of + - * / ^");
}

static bool is_close(const sky_nearest *nearest) {
    const size_t length = strlen(nearest->typed);
    return nearest->best && nearest->distance < length && nearest->distance <= 1 + length / 3;
}

/* Whether two names differ only in their final number, as q1 and q2 do. */
static bool same_stem(const char *a, const char *b) {
    const size_t stem = strcspn(a, "0123456789");
    return strncmp(a, b, stem) == 0 && is_digit(a[stem]) && is_digit(b[stem]);
}

/* "m, t, q1…q7, pi": the names in scope, with each run of numbered variables shortened. */
static void list_names(const sky_program *p, char *text, size_t size) {
    for (size_t i = 0, shown = 0; i < p->symbol_count; i++, shown++) {
        const char *first = p->symbols[i].name;
        while (i >= p->parameters && i + 1 < p->symbol_count &&
               same_stem(first, p->symbols[i + 1].name))
            i++;
        const char *last = p->symbols[i].name;
        if (shown >= NAMES_SHOWN && i < p->parameters) continue;
        sky_append(text, size, "%s%s%s, ", first, last == first ? "" : "…",
                   last == first ? "" : last);
    }
    sky_append(text, size, "pi");
}

bool sky_mistake_in_name(const sky_parser *parser, const char *at, const char *name) {
    if (sky_function_exists(name))
        return sky_mistake(parser, at, "%s is a function; write %s(…)", name, name);
    if (strcmp(name, "e") == 0 && !sky_symbol_find(parser->program, "e1", 0))
        return sky_mistake(parser, at, "unknown name \"e\"; write exp(x) for a power of e");
    if (*parser->at == '.' && sky_name_length(parser->at + 1))
        return sky_mistake(parser, at, "functions need no prefix; leave out \"%s.\"", name);

    sky_nearest nearest = {.typed = name};
    for (size_t i = 0; i < parser->program->symbol_count; i++)
        sky_nearest_offer(&nearest, parser->program->symbols[i].name);
    sky_nearest_offer(&nearest, "pi");
    char numbered[SKY_MAX_NAME + 2]; /* q is as near to t as to q1, but means q1 */
    snprintf(numbered, sizeof numbered, "%s1", name);
    const bool lacks_number = sky_symbol_find(parser->program, numbered, 0) != NULL;
    char names[400] = "";
    list_names(parser->program, names, sizeof names);
    if (lacks_number || is_close(&nearest))
        return sky_mistake(parser, at, "unknown name \"%s\"; did you mean \"%s\"? Known here: %s",
                           name, lacks_number ? numbered : nearest.best, names);
    return sky_mistake(
        parser, at,
        "unknown name \"%s\"; define it under `parameters` before its use, or use one of: %s", name,
        names);
}

bool sky_mistake_in_function(const sky_parser *parser, const char *at, const char *name) {
    if (sky_symbol_find(parser->program, name, 0) || strcmp(name, "pi") == 0)
        return sky_mistake(parser, at,
                           "%s is not a function; multiplication is never implicit, so write "
                           "%s*(…)",
                           name, name);
    const char *nearest = sky_function_nearest(name);
    for (size_t i = 0; i < SKY_COUNT(synonyms); i++)
        if (strcmp(name, synonyms[i].theirs) == 0) nearest = synonyms[i].ours;
    return sky_mistake(parser, at, "unknown function \"%s\"; the nearest is \"%s\"", name, nearest);
}

bool sky_mistake_in_count(const sky_parser *parser, const sky_call *call, const char *usage) {
    bool comma = false;
    for (const char *c = call->at; c < parser->at; c++) comma |= is_decimal_comma(parser, c);
    return sky_mistake(parser, call->at, "%s has %zu argument%s here; write %s(%s)%s", call->name,
                       call->count, call->count == 1 ? "" : "s", call->name, usage,
                       comma ? ", and a point in place of any decimal comma" : "");
}
