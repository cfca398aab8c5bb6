/* When an expression next jumps or kinks in time. A pulse may begin and end between any two
 * samples, so this bounds each term over a span by interval arithmetic, and halves the span. */
#include "sim/expr/graph.h"

#include <float.h>

/* Finding a switch takes about 100 spans. Terms that nearly cancel could take any number. */
enum { MOST_SPANS = 4000 };

static bool can_switch(sky_operation operation) { return operation >= SKY_OP_MIN; }

bool sky_find_switches(sky_program *p, size_t time, sky_error *error) {
    enum { STATE = 1, NEEDED = 2 };
    sky_instruction *const code = p->code;
    const size_t count = (size_t)(p->end - code);
    p->timed = calloc(count, sizeof(sky_instruction *));
    p->ranges = calloc(count, sizeof *p->ranges);
    unsigned char *marks = p->timed && p->ranges ? calloc(count, 1) : NULL;
    if (!marks) return sky_out_of_memory(error);
    for (const sky_instruction *step = p->first_input; step < p->end; step++)
        marks[step - code] = step < p->first_run ? step->index != time
                                                 : marks[step->a - code] | marks[step->b - code];
    for (const sky_instruction *step = p->end; step-- > p->first_run;) {
        unsigned char *mark = &marks[step - code];
        if (*mark == NEEDED || (*mark != STATE && can_switch(step->operation)))
            *mark = marks[step->a - code] = marks[step->b - code] = NEEDED;
    }
    for (size_t i = 0; i < count; i++)
        if (marks[i] == NEEDED) p->timed[p->timed_count++] = &code[i];
    free(marks);
    return true;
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

static bool may_switch(sky_program *p, sky_range span) {
    for (size_t k = 0; k < p->timed_count; k++) {
        const sky_instruction *step = p->timed[k];
        const sky_range a = p->ranges[step->a - p->code], b = p->ranges[step->b - p->code];
        sky_range *range = &p->ranges[step - p->code];
        if (step < p->first_run) {
            *range = step < p->first_input ? (sky_range){step->value, step->value} : span;
        } else if (step->operation == SKY_OP_GUST) { /* smooth, so its ends will do */
            range->low = range->high = sky_gust_at(&p->gusts[step->index], a.low, b.low);
            include(range, sky_gust_at(&p->gusts[step->index], a.high, b.low));
        } else {
            *range = bound(step->operation, a, b);
            if (switches(step->operation, a, b, *range)) return true;
        }
    }
    return false;
}

double sky_program_next_switch(sky_program *p, double t, double end) {
    if (p->timed_count == 0) return INFINITY;
    const double resolution = DBL_EPSILON * fabs(end);
    double width = end - t;
    for (int spans = 0; spans < MOST_SPANS && t < end; spans++) {
        const double next = fmin(t + width, end);
        if (!may_switch(p, (sky_range){t, next})) {
            t = next;
            width *= 2;
        } else if (next - t <= 2 * resolution) return next;
        else width = (next - t) / 2;
    }
    return INFINITY;
}

double sky_program_past_switch(sky_program *p, double t) {
    const double later = t * (1 + 16 * DBL_EPSILON);
    return p->timed_count && sky_program_next_switch(p, t, later) <= later ? later : t;
}
