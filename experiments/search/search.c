#include "experiments/search/search.h"

#include "core/arena.h"
#include "core/random.h"

#include <math.h>
#include <nlopt.h>
#include <string.h>

enum {
    LONGEST_DESCENT = 200, /* points, past the first model of the slope */
    MOST_SCATTERED = 2000, /* at once: finding the starts among them takes quadratic time */
};

typedef struct descent {
    size_t number, objective;
    size_t count;                                                    /* 0: it has ended */
    size_t visited[LONGEST_DESCENT + 2 * SKY_MAX_SEARCH_DIMENSIONS]; /* [count] the start first */
} descent;

typedef struct state {
    sky_box_search *search;
    sky_random random;
    size_t width;      /* scores of a point */
    size_t count;      /* points evaluated */
    size_t allowed;    /* how many there may be before the last are spent on the constraints */
    double *points;    /* [budget][dimensions] */
    double *scores;    /* [budget][width] */
    bool *spent;       /* [budget][objectives] it has been set out from, or made for */
    size_t *owners;    /* [budget] the number of each point's descent, from 1; 0 if it has none */
    size_t first, end; /* the points of the last scatter */
    double spacing;    /* between them */
    size_t begun;      /* descents */
    descent descents[SKY_MAX_DESCENTS];
    bool failed;
} state;

static double *point_at(const state *s, size_t index) {
    return s->points + index * s->search->dimensions;
}

static double *scores_at(const state *s, size_t index) { return s->scores + index * s->width; }

static void evaluate(state *s, size_t count) {
    s->failed =
        !s->search->evaluate(s->search, point_at(s, s->count), count, scores_at(s, s->count));
    s->search->ended |= s->failed;
    s->count += count;
}

/* A Latin hypercube: along each axis, one point in each of `count` equal parts. */
static void scatter(state *s, size_t count) {
    const size_t room = s->allowed - s->count;
    if (count > MOST_SCATTERED) count = MOST_SCATTERED;
    if (count > room) count = room;
    for (size_t axis = 0; axis < s->search->dimensions; axis++)
        for (size_t i = 0; i < count; i++) {
            double *other = point_at(s, s->count + sky_random_bits(&s->random) % (i + 1));
            point_at(s, s->count + i)[axis] = other[axis];
            other[axis] = ((double)i + sky_random_uniform(&s->random)) / (double)count;
        }
    s->first = s->end ? s->count : 0; /* the first scatter takes in the given start */
    s->end = s->count + count;
    const double n = (double)s->search->dimensions;
    s->spacing = pow((double)(s->end - s->first), -1 / n) * sqrt(n / 6);
    while (!s->search->ended && s->count < s->end)
        evaluate(s, s->end - s->count < SKY_LARGEST_BATCH ? s->end - s->count : SKY_LARGEST_BATCH);
}

static double violation(const state *s, size_t index) {
    double sum = 0;
    for (size_t k = s->search->objectives; k < s->width; k++)
        sum += fmax(scores_at(s, index)[k], 0);
    return sum;
}

static bool is_better(const state *s, size_t a, size_t b, size_t objective) {
    const double excess = violation(s, a) - violation(s, b);
    return excess < 0 || (excess == 0 && scores_at(s, a)[objective] < scores_at(s, b)[objective]);
}

/* In units of the usual gap between scattered points. */
static double distance(const state *s, size_t a, size_t b) {
    const size_t n = s->search->dimensions;
    double sum = 0;
    for (size_t i = 0; i < n; i++) {
        const double gap = point_at(s, a)[i] - point_at(s, b)[i];
        sum += gap * gap;
    }
    return sqrt(sum) / s->spacing;
}

/* A start beside a better point would only come down into the same valley. */
static bool has_better_neighbour(const state *s, size_t index, size_t objective) {
    for (size_t other = s->first; other < s->count; other++)
        if (distance(s, other, index) < 1 && is_better(s, other, index, objective)) return true;
    return false;
}

/* Nor is there a point in following another descent down its valley. */
static bool has_joined_another(const state *s, const descent *d) {
    size_t best = d->visited[0];
    for (size_t i = 1; i < d->count; i++)
        if (is_better(s, d->visited[i], best, d->objective)) best = d->visited[i];
    for (size_t other = s->count > MOST_SCATTERED ? s->count - MOST_SCATTERED : 0; other < s->count;
         other++) {
        const size_t owner = s->owners[other];
        if (!owner || owner == d->number || (owner - 1) % s->search->objectives != d->objective)
            continue;
        const bool ahead = owner < d->number ? !is_better(s, best, other, d->objective)
                                             : is_better(s, other, best, d->objective);
        if (ahead && distance(s, other, best) < 0.5) return true;
    }
    return false;
}

/* Begin at the best scattered point that leads its neighbourhood. Objectives take turns. */
static bool begin_descent(state *s, descent *d) {
    const size_t objectives = s->search->objectives, objective = s->begun++ % objectives;
    for (;;) {
        size_t best = s->end;
        for (size_t i = s->first; i < s->end; i++)
            if (!s->spent[i * objectives + objective] &&
                (best == s->end || is_better(s, i, best, objective)))
                best = i;
        if (best == s->end) return false;
        s->spent[best * objectives + objective] = true;
        if (has_better_neighbour(s, best, objective)) continue;
        *d = (descent){.number = s->begun, .objective = objective, .count = 1, .visited = {best}};
        return true;
    }
}

/* NLopt wants to call the function, but the descents must advance together, a batch at a time. So
 * each is replayed from its start on the scores that it has, until it asks for a new point. */
typedef struct replay {
    const state *state;
    const descent *descent;
    nlopt_opt optimiser;
    size_t asked;
    double *next; /* [dimensions] */
} replay;

static const double *replayed_scores(const replay *r) {
    const size_t known = r->asked < r->descent->count ? r->asked : r->descent->count;
    return scores_at(r->state, r->descent->visited[known - 1]);
}

static double replay_objective(unsigned size, const double *point, double *gradient, void *data) {
    (void)gradient;
    replay *r = data;
    if (r->asked++ == r->descent->count) {
        memcpy(r->next, point, size * sizeof *point);
        nlopt_force_stop(r->optimiser);
    }
    /* With no value, a point looks like the start: the constraints alone lead away from it. */
    const double value = replayed_scores(r)[r->descent->objective];
    const double start = scores_at(r->state, r->descent->visited[0])[r->descent->objective];
    return isfinite(value) ? value : isfinite(start) ? start : 0;
}

/* NLopt asks for these just after the objective of the same point. */
static void replay_constraints(unsigned count, double *excess, unsigned size, const double *point,
                               double *gradient, void *data) {
    (void)size, (void)point, (void)gradient;
    const replay *r = data;
    memcpy(excess, replayed_scores(r) + r->state->search->objectives, count * sizeof *excess);
}

/* False once the descent has come to rest. */
static bool propose(const state *s, const descent *d, double *next) {
    const sky_box_search *search = s->search;
    const size_t n = search->dimensions;
    if (d->count >= LONGEST_DESCENT + 2 * n) return false;
    replay r = {s, d, nlopt_create(NLOPT_LN_COBYLA, (unsigned)n), 0, next};
    if (!r.optimiser) return false;
    nlopt_set_lower_bounds1(r.optimiser, 0);
    nlopt_set_upper_bounds1(r.optimiser, 1);
    nlopt_set_initial_step1(r.optimiser, search->step);
    nlopt_set_xtol_abs1(r.optimiser, search->tolerance);
    nlopt_set_min_objective(r.optimiser, replay_objective, &r);
    if (search->constraints)
        nlopt_add_inequality_mconstraint(r.optimiser, (unsigned)search->constraints,
                                         replay_constraints, &r, NULL);
    double point[SKY_MAX_SEARCH_DIMENSIONS], least;
    memcpy(point, point_at(s, d->visited[0]), n * sizeof *point);
    nlopt_srand(search->seed); /* COBYLA jitters its steps */
    nlopt_optimize(r.optimiser, point, &least);
    nlopt_destroy(r.optimiser);
    return r.asked > d->count;
}

/* Put the next point of each descent after those evaluated, and return how many there are. */
static size_t advance_descents(state *s) {
    size_t batch = 0;
    for (size_t k = 0; k < s->search->descents && s->count + batch < s->allowed; k++) {
        descent *d = &s->descents[k];
        while (d->count || begin_descent(s, d)) {
            if (!has_joined_another(s, d) && propose(s, d, point_at(s, s->count + batch))) {
                s->owners[s->count + batch] = d->number;
                d->visited[d->count++] = s->count + batch++;
                break;
            }
            d->count = 0;
        }
    }
    return batch;
}

/* How far from a point within the constraints towards another they would still hold, if linear. */
static double reach(const state *s, size_t inside, size_t other) {
    const double *from = scores_at(s, inside), *to = scores_at(s, other);
    double share = 1;
    for (size_t k = s->search->objectives; k < s->width; k++)
        if (to[k] > 0) share = fmin(share, from[k] / (from[k] - to[k]));
    return share;
}

/* A descent nears a constraint from outside, and may run out before it is back in. So try the most
 * promising place on the lines from points inside to better ones outside. */
static bool step_to_constraints(state *s) {
    size_t inside = 0, outside = 0;
    double best = INFINITY, promised = INFINITY;
    for (size_t a = 0; a < s->count; a++) {
        if (violation(s, a) > 0) continue;
        const double from = scores_at(s, a)[0];
        best = fmin(best, from);
        for (size_t b = s->count > LONGEST_DESCENT ? s->count - LONGEST_DESCENT : 0; b < s->count;
             b++) {
            const double value = from + reach(s, a, b) * (scores_at(s, b)[0] - from);
            if (!s->spent[b * s->search->objectives] && value < promised)
                promised = value, inside = a, outside = b;
        }
    }
    if (!(promised < best - 0.003)) return false;
    const double share = reach(s, inside, outside), *from = point_at(s, inside);
    for (size_t i = 0; i < s->search->dimensions; i++)
        point_at(s, s->count)[i] = from[i] + share * (point_at(s, outside)[i] - from[i]);
    s->spent[outside * s->search->objectives] = true;
    evaluate(s, 1);
    return true;
}

static void explore(state *s) {
    const sky_box_search *search = s->search;
    if (search->start) {
        memcpy(s->points, search->start, search->dimensions * sizeof *s->points);
        evaluate(s, 1);
    }
    scatter(s, search->scattered);
    while (!s->search->ended && s->count < s->allowed) {
        const size_t batch = advance_descents(s);
        if (batch) evaluate(s, batch);
        else if (search->scattered) scatter(s, search->scattered);
        else break;
    }
    while (!s->search->ended && s->count < search->budget && step_to_constraints(s)) {
    }
}

bool sky_box_search_run(sky_box_search *search, sky_error *error) {
    const size_t width = search->objectives + search->constraints;
    sky_arena arena = {0};
    state s = {.search = search,
               .random = sky_random_for(search->seed, 0, "search"),
               .width = width,
               .allowed = search->budget - (search->constraints ? search->budget / 8 : 0),
               .points = sky_reserve_numbers(&arena, search->budget, search->dimensions),
               .scores = sky_reserve_numbers(&arena, search->budget, width),
               .owners = sky_reserve(&arena, search->budget, sizeof *s.owners),
               .spent = sky_reserve(&arena, search->budget * search->objectives, sizeof *s.spent)};
    if (!arena.failed) explore(&s);
    sky_arena_free(&arena);
    return arena.failed ? sky_out_of_memory(error) : !s.failed;
}
