/* Compact: SkyGP with sparse experts, so that a sample that adds no new location still improves
 * the estimate. docs/learners.md describes it. */
#include "core/compact/detector.h"
#include "core/compact/partition.h"
#include "core/error.h"

#include <string.h>

/* Making room costs time and, in the end, an expert: it takes this many times the usual novelty. */
static const double CROWDED = 10;

/* An expert with this many times the best one's novelty adds nothing worth its time. */
static const double STRANGER = 20;

/* Larger standardised errors count as this large, so that their squares stay finite. */
static const double GROSS_ERROR = 1e100;

typedef struct compact {
    sky_instance regressor;
    sky_sparse_pool pool;
    size_t experts;
    uint64_t updates;
    size_t previous;         /* the expert that knew the last sample's place best */
    double *last;            /* [inputs] the last sample's x */
    double surprise;         /* the last sample's largest standardised error */
    sky_detector *detectors; /* [outputs] */

    /* The latest prediction. */
    sky_committee committee;
    sky_reading *readings;   /* [active], nearest first */
    double *mean, *variance; /* [outputs] */

    /* Scratch. */
    size_t active;
    double *distances;      /* [max_experts] */
    size_t *nearest;        /* [active] */
    double *least;          /* [active] */
    sky_evidence *evidence; /* [active][outputs] */
} compact;

/* ---- Setting up ---- */

static void defaults(sky_learner_options *options) {
    options->capacity = 128;
    options->active = 3;
    options->max_experts = 256;
    options->aggregation = SKY_BCM;
    options->search = SKY_SEARCH_GLOBAL;
}

static bool check(const sky_learner_options *options, sky_error *error) {
    if (options->capacity >= 2) return true;
    return sky_refuse_setting(error, "capacity",
                              "capacity must be at least 2 for skygp-compact, whose experts split");
}

static sky_instance *create(const sky_setup *setup, sky_arena *arena) {
    compact *self = sky_reserve(arena, 1, sizeof *self);
    if (!self) return NULL;
    sky_sparse_pool *pool = &self->pool;
    sky_sparse_reserve(pool, setup, arena);
    const size_t active = setup->options->active;
    self->active = active;
    self->last = sky_reserve_numbers(arena, 1, setup->inputs);
    self->detectors = sky_reserve(arena, setup->outputs, sizeof *self->detectors);
    sky_committee_reserve(&self->committee, setup, active, pool->capacity, arena);
    self->readings = sky_reserve(arena, active, sizeof *self->readings);
    self->mean = sky_reserve_numbers(arena, 1, sky_padded(setup->outputs));
    self->variance = sky_reserve_numbers(arena, 1, sky_padded(setup->outputs));
    self->distances = sky_reserve_numbers(arena, 1, sky_padded(pool->slots));
    self->nearest = sky_reserve(arena, active, sizeof *self->nearest);
    self->least = sky_reserve_numbers(arena, 1, sky_padded(active));
    self->evidence = sky_reserve(arena, active * setup->outputs, sizeof *self->evidence);
    double *gains = sky_reserve_numbers(arena, active, pool->stride);
    if (arena->failed) return NULL;

    for (size_t i = 0; i < active; i++)
        self->readings[i] = (sky_reading){.opinion = &self->committee.opinions[i],
                                          .gain = gains + i * pool->stride};
    return &self->regressor;
}

static void clear(sky_instance *regressor, uint64_t seed) {
    compact *self = (compact *)regressor;
    const sky_setup *setup = self->pool.setup;
    (void)seed;
    self->experts = self->previous = self->committee.count = 0;
    self->updates = 0;
    self->surprise = 0;
    memset(self->last, 0, setup->inputs * sizeof *self->last);
    memset(self->detectors, 0, setup->outputs * sizeof *self->detectors);
}

/* ---- Predicting ---- */

/* The experts with the nearest centres. Along a path, the one that holds the latest points is
 * always among them, wherever its centre lies. */
static size_t choose(compact *self, const double *x) {
    const sky_setup *setup = self->pool.setup;
    const size_t count = self->experts < self->active ? self->experts : self->active;
    if (count == 0) return 0;
    setup->simd->distances(self->pool.centres, NULL, self->experts, x, setup->covariance.scale,
                           setup->inputs, self->distances);
    setup->simd->smallest(self->distances, self->experts, count, self->nearest, self->least);

    for (size_t i = 0; i < count; i++)
        if (self->nearest[i] == self->previous) return count;
    if (count > 1 && sky_squared_distance(&setup->covariance, x, self->last) < 1)
        self->nearest[count - 1] = self->previous;
    return count;
}

/* The reading of the expert whose basis explains x best. */
static const sky_reading *most_familiar(const compact *self) {
    const sky_reading *best = &self->readings[0];
    for (size_t i = 1; i < self->committee.count; i++)
        if (self->readings[i].novelty < best->novelty) best = &self->readings[i];
    return best;
}

/* Leave out the experts that know far less about x than the best. The nearest stays, since x may
 * become its point. */
static void dismiss_strangers(compact *self) {
    const double noise = self->pool.setup->covariance.noise_variance;
    const double limit = STRANGER * (most_familiar(self)->novelty + noise);
    for (size_t i = self->committee.count; i-- > 1;) {
        sky_reading *reading = &self->readings[i];
        if (reading->novelty <= limit) continue;
        const sky_reading *last = &self->readings[--self->committee.count];
        const sky_opinion storage = *reading->opinion;
        *reading->opinion = *last->opinion;
        *last->opinion = storage;
        reading->expert = last->expert;
        reading->novelty = last->novelty;
    }
}

static void consult(compact *self, const double *x) {
    self->committee.count = choose(self, x);
    for (size_t i = 0; i < self->committee.count; i++) {
        self->readings[i].expert = &self->pool.experts[self->nearest[i]];
        sky_sparse_locate(&self->pool, x, &self->readings[i]);
    }
    dismiss_strangers(self);
    for (size_t i = 0; i < self->committee.count; i++)
        sky_sparse_predict(&self->pool, &self->readings[i]);
    sky_committee_combine(&self->committee, self->pool.setup->options->aggregation, NULL,
                          self->mean, self->variance);
}

static void predict(sky_instance *regressor, const double *x, double *mean, double *variance) {
    compact *self = (compact *)regressor;
    consult(self, x);
    memcpy(mean, self->mean, regressor->setup->outputs * sizeof *mean);
    memcpy(variance, self->variance, regressor->setup->outputs * sizeof *variance);
}

/* ---- Learning ---- */

/* Have the chosen experts doubt what they know if the function seems to have changed. Returns the
 * noise variance with which to learn y. */
static double judge(compact *self, const double *y) {
    const sky_setup *setup = self->pool.setup;
    const double noise = setup->covariance.noise_variance;
    double change = 0, outlier = 0; /* variances: the largest that any output asks for */
    self->surprise = 0;
    for (size_t o = 0; o < setup->outputs; o++) {
        const double expected = self->variance[o] + noise;
        const double error = (y[o] - self->mean[o]) / sqrt(expected);
        const double size = fmin(fabs(error), GROSS_ERROR);
        self->surprise = fmax(self->surprise, size);
        if (!setup->options->adapt) continue;
        const sky_verdict verdict = sky_detector_judge(&self->detectors[o], copysign(size, error));
        change = fmax(change, verdict.change * expected);
        outlier = fmax(outlier, verdict.outlier * expected);
    }
    if (change == 0) return noise + outlier;

    const double share = fmin(change / setup->covariance.signal_variance, 1);
    for (size_t i = 0; i < self->committee.count; i++)
        sky_sparse_loosen(&self->pool, share, &self->readings[i]);
    return noise;
}

/* An unused slot, else that of the expert unused for longest, else `slots`: all are in use now. */
static size_t claim_slot(compact *self) {
    const sky_sparse_pool *pool = &self->pool;
    if (self->experts < pool->slots) return self->experts++;
    size_t oldest = 0;
    for (size_t i = 1; i < pool->slots; i++)
        if (pool->experts[i].last_used < pool->experts[oldest].last_used) oldest = i;
    return pool->experts[oldest].last_used < self->updates ? oldest : pool->slots;
}

/* Replace the committee by a new, empty expert, if there is a slot for one. */
static void found_expert(compact *self, const double *x) {
    const size_t slot = claim_slot(self);
    if (slot == self->pool.slots) return;
    self->committee.count = 1;
    self->readings[0].expert = sky_sparse_start(&self->pool, slot);
    self->readings[0].expert->last_used = self->updates;
    sky_sparse_locate(&self->pool, x, &self->readings[0]);
    sky_sparse_predict(&self->pool, &self->readings[0]);
}

/* The point that a full expert gives up for x: one that its twin has too, else one that the others
 * explain. If it has neither, it splits first. */
static size_t find_room(compact *self, sky_sparse *expert, const double *x) {
    sky_sparse_pool *pool = &self->pool;
    if (sky_partition_owns_all(expert)) {
        const size_t redundant = sky_sparse_redundant(pool, expert);
        if (redundant < expert->count) return redundant;
        const size_t slot = claim_slot(self);
        if (slot == pool->slots) return sky_partition_farthest(pool, expert, x);
        sky_partition_split(pool, expert, x, slot);
    }
    return sky_partition_farthest(pool, expert, expert->centre);
}

/* If x is a new place, make it a basis point of the nearest expert, or of a new one. */
static void extend_basis(compact *self, const double *x) {
    sky_sparse_pool *pool = &self->pool;
    sky_reading *nearest = &self->readings[0];
    const double novelty = self->committee.count ? most_familiar(self)->novelty : INFINITY;
    if (novelty < pool->least_novelty) return;
    if (!self->committee.count || sky_partition_excludes(pool, nearest->expert, x))
        found_expert(self, x);
    if (nearest->expert->count == pool->capacity) {
        if (novelty < CROWDED * pool->least_novelty) return;
        sky_sparse_remove(pool, find_room(self, nearest->expert, x), nearest);
    }
    sky_sparse_add(pool, x, nearest);
    sky_partition_recentre(pool, nearest->expert);
}

static sky_update_result update(sky_instance *regressor, const double *x, const double *y,
                                bool predicted) {
    compact *self = (compact *)regressor;
    if (!predicted) consult(self, x);
    const double noise_variance = judge(self, y);
    self->updates++;
    for (size_t i = 0; i < self->committee.count; i++)
        self->readings[i].expert->last_used = self->updates;

    extend_basis(self, x);
    for (size_t i = 0; i < self->committee.count; i++)
        sky_sparse_absorb(&self->pool, y, noise_variance, &self->readings[i]);
    self->previous = (size_t)(most_familiar(self)->expert - self->pool.experts);
    memcpy(self->last, x, regressor->setup->inputs * sizeof *x);
    return SKY_LEARNED;
}

/* ---- The bound ---- */

/* ‖μ‖_κ ≤ ‖m‖. The true weights have a norm of at most Γ, and noise adds to m a vector whose
 * covariance, S − S², is at most I/4. */
static sky_evidence weigh_evidence(const compact *self, const sky_sparse *expert, size_t output,
                                   const sky_bound *bound) {
    const double *weights = expert->weights + output * self->pool.stride;
    const double norm = sqrt(self->pool.setup->simd->dot(weights, weights, expert->count));
    const double deviations = 5, from_noise = (sqrt((double)expert->count) + deviations) / 2;
    /* A sample further off than (β + Γ)σ and its own noise has broken the bound. */
    const double from_surprise = self->surprise - bound->beta - deviations;
    return (sky_evidence){.norm = norm, .least_gamma = fmax(norm - from_noise, from_surprise)};
}

static sky_bound_status find_bound(sky_instance *regressor, const sky_bound *bound, double *eta) {
    compact *self = (compact *)regressor;
    const size_t outputs = regressor->setup->outputs;
    for (size_t i = 0; i < self->committee.count; i++) {
        sky_evidence *evidence = self->evidence + i * outputs;
        for (size_t o = 0; o < outputs; o++)
            evidence[o] = weigh_evidence(self, self->readings[i].expert, o, bound);
        self->committee.opinions[i].evidence = evidence;
    }
    return sky_committee_bound(&self->committee, bound, eta);
}

/* ---- Looking inside, and model files ---- */

static sky_learner_usage usage(const sky_instance *regressor) {
    const compact *self = (const compact *)regressor;
    sky_learner_usage total = {.experts = self->experts, .bytes = sizeof *self};
    for (size_t i = 0; i < self->experts; i++) {
        total.points += self->pool.experts[i].count;
        total.bytes += sky_sparse_bytes(&self->pool, &self->pool.experts[i]);
    }
    return total;
}

static bool describe(const sky_instance *regressor, size_t index, sky_expert_info *info,
                     size_t input, double *values) {
    const compact *self = (const compact *)regressor;
    if (index >= self->experts) return false;
    const sky_sparse *expert = &self->pool.experts[index];
    *info = (sky_expert_info){.points = expert->count};
    for (size_t i = 0; i < self->committee.count; i++)
        info->chosen |= self->readings[i].expert == expert;
    if (values)
        memcpy(values, expert->points + input * self->pool.stride, expert->count * sizeof *values);
    return true;
}

static void archive_state(sky_instance *regressor, sky_archive *archive) {
    compact *self = (compact *)regressor;
    const sky_setup *setup = regressor->setup;
    sky_archive_count(archive, &self->experts, 0, self->pool.slots);
    sky_archive_count(archive, &self->previous, 0, self->experts ? self->experts - 1 : 0);
    sky_archive_bits(archive, &self->updates);
    sky_archive_numbers(archive, self->last, setup->inputs);
    sky_archive_numbers(archive, &self->surprise, 1);
    for (size_t o = 0; o < setup->outputs; o++) sky_detector_archive(&self->detectors[o], archive);
    sky_archive_require(archive, self->updates <= INT64_MAX, "the count of updates is too large");
    for (size_t i = 0; i < self->experts && sky_archive_ok(archive); i++) {
        sky_sparse_archive(&self->pool, i, archive);
        sky_archive_require(archive, self->pool.experts[i].last_used <= self->updates,
                            "an expert was last used in the future");
    }
}

const sky_method sky_compact_method = {
    .defaults = defaults,
    .check = check,
    .create = create,
    .clear = clear,
    .predict = predict,
    .update = update,
    .bound = find_bound,
    .usage = usage,
    .expert = describe,
    .archive = archive_state,
};
