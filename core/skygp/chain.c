#include "core/skygp/chain.h"

static const uint32_t unlisted = UINT32_MAX;

static void load(sky_chain *chain, size_t count, sky_archive *archive) {
    for (size_t slot = 0; slot < count; slot++) chain->links[slot].after = unlisted;
    for (size_t place = 0; place < count; place++) {
        size_t slot = 0;
        sky_archive_count(archive, &slot, 0, count - 1);
        if (!sky_archive_require(archive, chain->links[slot].after == unlisted,
                                 "an expert is listed twice"))
            return;
        sky_chain_append(chain, (uint32_t)slot);
    }
}

void sky_chain_archive(sky_chain *chain, size_t count, sky_archive *archive) {
    if (!sky_archive_ok(archive)) return;
    if (archive->loading) {
        load(chain, count, archive);
        return;
    }
    for (size_t slot = sky_chain_first(chain); slot != chain->end; slot = chain->links[slot].after)
        sky_archive_count(archive, &slot, 0, count - 1);
}
