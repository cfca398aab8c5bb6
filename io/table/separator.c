#include "io/table/separator.h"

#include "io/table/cell.h"

typedef struct trial {
    sky_split split;
    size_t text_cells, text_bytes; /* what it leaves unread */
} trial;

static size_t commonest(const size_t *values, size_t count) {
    size_t best = 0, best_votes = 0;
    for (size_t i = 0; i < count; i++) {
        size_t votes = 0;
        for (size_t k = 0; k < count; k++) votes += values[k] == values[i];
        if (votes <= best_votes) continue;
        best = values[i];
        best_votes = votes;
    }
    return best;
}

static trial try_separator(const sky_record *rows, size_t count, char separator) {
    trial made = {.split.separator = separator};
    size_t widths[SKY_DIALECT_RECORDS] = {0};
    for (size_t i = 0; i < count; i++) {
        sky_cells cells = {rows[i].text, separator};
        for (sky_cell cell; sky_cells_next(&cells, &cell); widths[i]++) {
            if (cell.kind != SKY_CELL_TEXT) continue;
            made.text_cells++;
            made.text_bytes += cell.length;
        }
    }
    made.split.width = commonest(widths, count);
    for (size_t i = 0; i < count; i++)
        if (widths[i] != made.split.width) made.text_bytes++;
    return made;
}

sky_split sky_separator_choose(const sky_record *rows, size_t count) {
    trial best = {0};
    for (const char *separator = "\t;|,"; *separator; separator++) {
        const trial next = try_separator(rows, count, *separator);
        if (next.split.width > 1 && (!best.split.width || next.text_bytes < best.text_bytes))
            best = next;
    }
    /* Spaces also occur inside dates and remarks, so they must be better on both counts. */
    const trial spaces = try_separator(rows, count, SKY_BY_SPACES);
    const bool better = spaces.split.width > 1 && spaces.text_bytes < best.text_bytes &&
                        spaces.text_cells <= best.text_cells;
    return !best.split.width || better ? spaces.split : best.split;
}
