/* LoG-GP's binary tree. Each fork cuts one input softly: within a band around the cut, a point
 * belongs to either side with a probability that is linear in the input. Leaves are numbered from
 * 0, and the tree holds nothing else about them. */
#ifndef SKY_CORE_BASELINES_TREE_H
#define SKY_CORE_BASELINES_TREE_H

#include "core/archive.h"
#include "core/arena.h"
#include "core/random.h"

typedef struct sky_cut {
    size_t input;
    double position;
    double band; /* its whole width, above 0 */
} sky_cut;

typedef struct sky_tree_node sky_tree_node;
typedef struct sky_tree_visit sky_tree_visit;

typedef struct sky_tree {
    size_t root;
    sky_tree_node *nodes; /* [2 · most leaves]: leaf i is node 2i, and the forks are the odd ones */
    sky_tree_visit *pending; /* [most leaves]: scratch */
} sky_tree;

void sky_tree_reserve(sky_tree *tree, size_t most_leaves, sky_arena *arena);

/* Make it the single leaf 0. */
void sky_tree_clear(sky_tree *tree);

/* Draw the side of the cut that x goes to: true for the upper one. */
bool sky_cut_draw(const sky_cut *cut, const double *x, sky_random *random);

/* Draw the leaf that x goes to. */
size_t sky_tree_draw(const sky_tree *tree, const double *x, sky_random *random);

/* The leaves that x may go to, and their probabilities. It takes the likelier side of each cut
 * first, stops at `most` leaves, and returns their count. */
size_t sky_tree_reach(sky_tree *tree, const double *x, size_t most, size_t *leaves,
                      double *probabilities);

/* Cut `leaf` in two: it keeps the lower side, and the upper goes to `other`. That is either the
 * next new leaf or, if `reused`, one that leaves its own region to its sibling. */
void sky_tree_split(sky_tree *tree, size_t leaf, const sky_cut *cut, size_t other, bool reused);

size_t sky_tree_bytes(size_t leaves);

/* Save or load a tree of so many leaves, at least one. */
void sky_tree_archive(sky_tree *tree, size_t leaves, size_t inputs, sky_archive *archive);

#endif
