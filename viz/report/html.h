/* A page of HTML that needs no other file, no script and no network. Any text is safe to pass. */
#ifndef VIZ_REPORT_HTML_H
#define VIZ_REPORT_HTML_H

#include <skysim/base.h>
#include <stdio.h>

#define VIZ_HTML_START "<!DOCTYPE html>\n<!-- Written by skysim -->\n"

typedef enum viz_block {
    VIZ_GOOD_NEWS, /* a verdict, in one of three tones */
    VIZ_BAD_NEWS,
    VIZ_NEWS,
    VIZ_SECTION,
    VIZ_SUBSECTION,
    VIZ_PARAGRAPH,
    VIZ_REMARK, /* small print, as under a table */
    VIZ_WARNING,
    VIZ_COMMAND,
} viz_block;

void viz_html_begin(FILE *page, const char *title);
void viz_html_block(FILE *page, viz_block kind, const char *text);

/* cells [count] go row by row, the headings first. The first `left` columns hold words, and the
 * others numbers. */
void viz_html_table(FILE *page, char *const *cells, size_t count, size_t columns, size_t left);

/* These take in what a file holds, and add nothing if it is missing. */
void viz_html_figure(FILE *page, const char *stem, const char *description);
void viz_html_listing(FILE *page, const char *path, const char *caption);

void viz_html_end(FILE *page);

#endif
