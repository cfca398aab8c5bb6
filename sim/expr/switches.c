/* When an expression next jumps or kinks in time. A pulse may begin and end between any two
 * samples, so this bounds each term over a span by interval arithmetic, and halves the span. */
#include "sim/expr/code.h"

#include <float.h>
#include <stdlib.h>

/* Finding a switch takes about 100 spans. Terms that nearly cancel could take any number. */
enum { MOST_SPANS = 4000 };

static bool can_switch(sky_operation operation) {
    return operation == SKY_OP_MIN || operation == SKY_OP_MAX ||
           (operation >= SKY_OP_ABS && operation <= SKY_OP_ROUND);
}

bool sky_code_find_switches(sky_code *code, size_t time) {
    enum { STATE = 1, NEEDED = 2 };
    unsigned char *marks = calloc(code->count, 1);
    code->timed = calloc(code->count, sizeof *code->timed);
    code->ranges = calloc(code->count, sizeof *code->ranges);
    const bool allocated = marks && code->timed && code->ranges;
    for (uint32_t i = code->first_input; allocated && i < code->count; i++) {
        const sky_instruction *step = &code->instructions[i];
        marks[i] = i < code->first_run ? step->index != time : marks[step->a] | marks[step->b];
    }
    for (uint32_t i = code->count; allocated && i-- > code->first_run;) {
        const sky_instruction *step = &code->instructions[i];
        if (marks[i] == NEEDED || (marks[i] != STATE && can_switch(step->operation)))
            marks[i] = marks[step->a] = marks[step->b] = NEEDED;
    }
    for (uint32_t i = 0; allocated && i < code->count; i++)
        if (marks[i] == NEEDED) code->timed[code->timed_count++] = i;
    free(marks);
    return allocated;
}

static void include(sky_range *range, double value) {
    range->low = fmin(range->low, value);
    range->high = fmax(range->high, value);
}

static bool holds(sky_range range, double phase, double period) {
    return floor((range.high - phase) / period) >= ceil((range.low - phase) / period);
}

/* Most operations are monotonic in each operand, so their extremes are at the corners. The others
 * turn at 0, or at a multiple of π/2. */
static sky_range bound(sky_operation operation, sky_range a, sky_range b) {
    sky_range range = {NAN, NAN};
    const double as[] = {a.low, a.high, a.low < 0 && a.high > 0 ? 0 : a.low};
    for (size_t i = 0; i < 3; i++) {
        include(&range, sky_operate(operation, as[i], b.low));
        if (b.high > b.low) include(&range, sky_operate(operation, as[i], b.high));
    }
    if (operation == SKY_OP_SIN || operation == SKY_OP_COS) {
        const double crest = operation == SKY_OP_SIN ? M_PI_2 : 0;
        if (holds(a, crest, 2 * M_PI)) range.high = 1;
        if (holds(a, crest + M_PI, 2 * M_PI)) range.low = -1;
    }
    return range;
}

static bool switches(sky_operation operation, sky_range a, sky_range b, sky_range result) {
    if (operation == SKY_OP_ABS) return a.low < 0 && a.high >= 0;
    if (operation == SKY_OP_MIN || operation == SKY_OP_MAX)
        return a.low < b.high && b.low <= a.high;
    return can_switch(operation) && result.low < result.high;
}

static bool may_switch(sky_code *code, sky_range span) {
    sky_range *ranges = code->ranges;
    for (size_t k = 0; k < code->timed_count; k++) {
        const uint32_t i = code->timed[k];
        const sky_instruction *step = &code->instructions[i];
        const sky_range a = ranges[step->a], b = ranges[step->b];
        if (i < code->first_input) {
            ranges[i] = (sky_range){code->slots[i], code->slots[i]};
        } else if (i < code->first_run) {
            ranges[i] = span;
        } else if (step->operation == SKY_OP_GUST) { /* smooth, so its ends will do */
            ranges[i].low = ranges[i].high = sky_gust_at(&code->gusts[step->index], a.low, b.low);
            include(&ranges[i], sky_gust_at(&code->gusts[step->index], a.high, b.low));
        } else {
            ranges[i] = bound(step->operation, a, b);
            if (switches(step->operation, a, b, ranges[i])) return true;
        }
    }
    return false;
}

double sky_code_next_switch(sky_code *code, double t, double end) {
    if (code->timed_count == 0) return INFINITY;
    const double resolution = DBL_EPSILON * fabs(end);
    double width = end - t;
    for (int spans = 0; spans < MOST_SPANS && t < end; spans++) {
        const double next = fmin(t + width, end);
        if (!may_switch(code, (sky_range){t, next})) {
            t = next;
            width *= 2;
        } else if (next - t <= 2 * resolution) return next;
        else width = (next - t) / 2;
    }
    return INFINITY;
}
