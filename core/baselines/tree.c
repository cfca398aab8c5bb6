#include "core/baselines/tree.h"

static const size_t no_node = SIZE_MAX;

struct sky_tree_node {
    size_t parent;
    size_t children[2]; /* of a fork: the lower side, then the upper */
    sky_cut cut;
};

struct sky_tree_visit {
    size_t node;
    double probability;
};

static bool is_fork(size_t node) { return node % 2; }

void sky_tree_reserve(sky_tree *tree, size_t most_leaves, sky_arena *arena) {
    tree->nodes = sky_reserve(arena, most_leaves, 2 * sizeof *tree->nodes);
    tree->pending = sky_reserve(arena, most_leaves, sizeof *tree->pending);
}

void sky_tree_clear(sky_tree *tree) {
    tree->root = 0;
    tree->nodes[0].parent = no_node;
}

size_t sky_tree_bytes(size_t leaves) { return 2 * leaves * sizeof(sky_tree_node); }

/* ---- Finding leaves ---- */

/* The probability of the upper side, not yet clipped to 0 … 1. */
static double upper_share(const sky_cut *cut, const double *x) {
    return 0.5 + (x[cut->input] - cut->position) / cut->band;
}

bool sky_cut_draw(const sky_cut *cut, const double *x, sky_random *random) {
    const double share = upper_share(cut, x);
    return share >= 1 || (share > 0 && sky_random_uniform(random) < share);
}

size_t sky_tree_draw(const sky_tree *tree, const double *x, sky_random *random) {
    size_t node = tree->root;
    while (is_fork(node))
        node = tree->nodes[node].children[sky_cut_draw(&tree->nodes[node].cut, x, random)];
    return node / 2;
}

size_t sky_tree_reach(sky_tree *tree, const double *x, size_t most, size_t *leaves,
                      double *probabilities) {
    size_t count = 0, waiting = 1;
    tree->pending[0] = (sky_tree_visit){tree->root, 1};
    for (; waiting > 0 && count < most; count++) {
        sky_tree_visit at = tree->pending[--waiting];
        while (is_fork(at.node)) {
            const sky_tree_node *fork = &tree->nodes[at.node];
            const double share = upper_share(&fork->cut, x);
            const bool upper = share > 0.5;
            const double lesser = upper ? 1 - share : share;
            at.node = fork->children[upper];
            if (lesser <= 0) continue;
            tree->pending[waiting++] =
                (sky_tree_visit){fork->children[!upper], at.probability * lesser};
            at.probability *= 1 - lesser;
        }
        leaves[count] = at.node / 2;
        probabilities[count] = at.probability;
    }
    return count;
}

/* ---- Changing shape ---- */

/* Hang `node` where `former` hangs. */
static void take_place(sky_tree *tree, size_t node, size_t former) {
    const size_t parent = tree->nodes[node].parent = tree->nodes[former].parent;
    if (parent == no_node) {
        tree->root = node;
    } else {
        size_t *children = tree->nodes[parent].children;
        children[children[1] == former] = node;
    }
}

/* Take a leaf's node out. Returns its fork, which is no longer needed. */
static size_t prune(sky_tree *tree, size_t node) {
    const size_t fork = tree->nodes[node].parent;
    const size_t *children = tree->nodes[fork].children;
    take_place(tree, children[children[0] == node], fork);
    return fork;
}

void sky_tree_split(sky_tree *tree, size_t leaf, const sky_cut *cut, size_t other, bool reused) {
    const size_t lower = 2 * leaf, upper = 2 * other;
    const size_t fork = reused ? prune(tree, upper) : upper - 1;
    tree->nodes[fork] = (sky_tree_node){.children = {lower, upper}, .cut = *cut};
    take_place(tree, fork, lower);
    tree->nodes[lower].parent = tree->nodes[upper].parent = fork;
}

/* ---- Model files ---- */

/* Work out every parent. False unless each of the nodes is reached from the root exactly once. */
static bool link_parents(sky_tree *tree, size_t nodes) {
    for (size_t node = 0; node < nodes; node++) tree->nodes[node].parent = no_node;
    size_t reached = 1, waiting = 0;
    if (is_fork(tree->root)) tree->pending[waiting++].node = tree->root;
    while (waiting > 0) {
        const size_t fork = tree->pending[--waiting].node;
        for (size_t side = 0; side < 2; side++, reached++) {
            const size_t child = tree->nodes[fork].children[side];
            if (child == tree->root || tree->nodes[child].parent != no_node) return false;
            tree->nodes[child].parent = fork;
            if (is_fork(child)) tree->pending[waiting++].node = child;
        }
    }
    return reached == nodes;
}

void sky_tree_archive(sky_tree *tree, size_t leaves, size_t inputs, sky_archive *archive) {
    const size_t last = 2 * (leaves - 1);
    sky_archive_count(archive, &tree->root, 0, last);
    for (size_t node = 1; node < last && sky_archive_ok(archive); node += 2) {
        sky_tree_node *fork = &tree->nodes[node];
        sky_archive_count(archive, &fork->children[0], 0, last);
        sky_archive_count(archive, &fork->children[1], 0, last);
        sky_archive_count(archive, &fork->cut.input, 0, inputs - 1);
        sky_archive_numbers(archive, &fork->cut.position, 1);
        sky_archive_numbers(archive, &fork->cut.band, 1);
        sky_archive_require(archive, fork->cut.band > 0, "a cut of the tree has no width");
    }
    if (archive->loading && sky_archive_ok(archive))
        sky_archive_require(archive, link_parents(tree, last + 1), "the forks do not form a tree");
}
