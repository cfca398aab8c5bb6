#include "core/committee.h"

void sky_committee_reserve(sky_committee *committee, const sky_setup *setup, size_t most,
                           size_t capacity, sky_arena *arena) {
    const size_t means = sky_padded(setup->outputs), each = means + sky_padded(capacity);
    *committee = (sky_committee){
        .setup = setup,
        .opinions = sky_reserve(arena, most, sizeof(sky_opinion)),
    };
    double *storage = sky_reserve_numbers(arena, most, each);
    if (arena->failed) return;
    for (size_t i = 0; i < most; i++) {
        committee->opinions[i].mean = storage + i * each;
        committee->opinions[i].solved = storage + i * each + means;
    }
}

static double weighted_mean(const sky_committee *committee, size_t output) {
    double mean = 0;
    for (size_t i = 0; i < committee->count; i++)
        mean += committee->opinions[i].weight * committee->opinions[i].mean[output];
    return mean;
}

static void mix(sky_committee *committee, const double *shares, double *mean, double *variance) {
    for (size_t i = 0; i < committee->count; i++)
        committee->opinions[i].weight = shares ? shares[i] : 1 / (double)committee->count;
    for (size_t output = 0; output < committee->setup->outputs; output++) {
        mean[output] = weighted_mean(committee, output);
        variance[output] = 0;
        for (size_t i = 0; i < committee->count; i++) {
            const sky_opinion *opinion = &committee->opinions[i];
            const double dissent = opinion->mean[output] - mean[output];
            variance[output] += opinion->weight * (opinion->variance + dissent * dissent);
        }
    }
}

/* Set the weights of a rule that adds precisions, and return the combined variance. */
static double weigh_by_precision(sky_committee *committee, sky_aggregation rule,
                                 const double *shares) {
    const double prior = committee->setup->covariance.signal_variance;
    const double equal_share = rule == SKY_GPOE ? 1 / (double)committee->count : 1;
    /* A committee machine counts the prior once, however many experts hold it. Precisions are in
     * units of the prior's. */
    const double counted_once = rule == SKY_BCM || rule == SKY_RBCM ? 1 : 0;
    double total = counted_once;
    for (size_t i = 0; i < committee->count; i++) {
        sky_opinion *opinion = &committee->opinions[i];
        const double precision = prior / opinion->variance;
        double power = shares ? shares[i] : equal_share; /* w_i */
        if (rule == SKY_RBCM) power *= 0.5 * log(precision);
        opinion->weight = power * precision;
        total += power * (precision - counted_once);
    }
    const double reciprocal = 1 / total;
    for (size_t i = 0; i < committee->count; i++) committee->opinions[i].weight *= reciprocal;
    return prior * reciprocal;
}

void sky_committee_combine(sky_committee *committee, sky_aggregation rule, const double *shares,
                           double *mean, double *variance) {
    if (rule == SKY_MOE && committee->count) {
        mix(committee, shares, mean, variance);
        return;
    }
    const double combined = committee->count ? weigh_by_precision(committee, rule, shares)
                                             : committee->setup->covariance.signal_variance;
    for (size_t output = 0; output < committee->setup->outputs; output++) {
        mean[output] = weighted_mean(committee, output);
        variance[output] = combined;
    }
}

sky_bound_status sky_committee_bound(const sky_committee *committee, const sky_bound *bound,
                                     double *eta) {
    const sky_covariance *covariance = &committee->setup->covariance;
    bool contradicted = false;
    for (size_t output = 0; output < committee->setup->outputs; output++) {
        double sum = 0, total_weight = 0;
        for (size_t i = 0; i < committee->count; i++) {
            const sky_opinion *opinion = &committee->opinions[i];
            const sky_evidence *evidence = &opinion->evidence[output];
            sum += opinion->weight *
                   sky_expert_eta(covariance, bound, opinion->variance, evidence->norm);
            total_weight += opinion->weight;
            contradicted |= evidence->least_gamma > bound->gamma;
        }
        eta[output] = sum + sky_prior_eta(covariance, bound, total_weight);
    }
    return contradicted ? SKY_BOUND_CONTRADICTED : SKY_BOUND_VALID;
}
