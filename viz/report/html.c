#include "viz/report/html.h"

#include "io/folder.h"
#include "io/text.h"
#include "viz/chart/canvas.h"

#include <stdlib.h>
#include <sys/stat.h>

enum { LARGEST_SVG = 500000, LARGEST_LISTING = 200000 }; /* bytes; the page should go by mail */

static const char style[] =
    "body{font:15px/1.5 Inter,system-ui,sans-serif;color:#1b1f24;background:#fff;max-width:62rem;"
    "margin:0 auto;padding:1.5rem 1rem 3rem;overflow-wrap:anywhere}\n"
    "h1{font-size:1.6rem;line-height:1.25;margin:0 0 1rem}\n"
    "h2{font-size:1.2rem;margin:2.2rem 0 .6rem;padding-bottom:.2rem;border-bottom:1px solid #ccd}\n"
    "h3{font-size:1rem;margin:1.4rem 0 .3rem}\n"
    ".verdict,.warning{margin:.5rem 0;padding:.6rem .9rem;border-left:5px solid #0072b2;"
    "background:#eef5fa}\n"
    ".verdict{font-size:1.05rem}\n"
    ".good{border-color:#009e73;background:#ebf7f3}\n"
    ".bad{border-color:#d55e00;background:#fcf1ea}\n"
    ".warning{border-color:#e69f00;background:#fdf7ea}\n"
    ".remark{color:#59616c;font-size:.87rem;margin:.3rem 0}\n"
    /* The shadow shows while there is more of a table to the right. */
    ".table{overflow-x:auto;margin:.8rem 0 .4rem;background:linear-gradient(#fff,#fff) right/1rem "
    "100% no-repeat local,linear-gradient(to left,#0003,#0000) right/.6rem 100% no-repeat}\n"
    "table{border-collapse:collapse;font-size:.9rem;font-variant-numeric:tabular-nums;"
    "overflow-wrap:break-word}\n"
    "th,td{padding:.25rem .6rem;text-align:right;vertical-align:top;"
    "border-bottom:1px solid #e9ebee}\n"
    "th{vertical-align:bottom;border-color:#8b929c}\n"
    "td{white-space:pre}\n"
    ".words{text-align:left;white-space:normal;min-width:7em;max-width:34em;"
    "overflow-wrap:anywhere}\n"
    "pre{font:.82rem/1.45 ui-monospace,'DejaVu Sans Mono',monospace;background:#f4f5f7;"
    "margin:.3rem 0;padding:.4rem .7rem;white-space:pre-wrap}\n"
    ".command{user-select:all}\n"
    "summary{cursor:pointer;margin-top:1rem}\n"
    "img{display:block;max-width:100%;margin:1.2rem 0}\n"
    "@media(max-width:34rem){table{font-size:.8rem}th,td{padding:.2rem .35rem}}\n"
    "@media print{body{font-size:10pt;max-width:none;padding:0}table,pre{font-size:8pt}"
    ".table{overflow:visible;background:none}details:not([open]){display:none}"
    "h2,h3{break-after:avoid}img,tr,pre{break-inside:avoid}img{max-height:23cm}}\n";

static void write_text(FILE *page, const char *text) {
    while (*text) {
        if (*text == '\n') fputc(*text++, page);
        else viz_write_markup(&text, page);
    }
}

static void write_element(FILE *page, const char *tag, const char *classes, const char *text) {
    fprintf(page, classes ? "<%s class=\"%s\">" : "<%s>", tag, classes);
    write_text(page, text);
    fprintf(page, "</%s>\n", tag);
}

void viz_html_begin(FILE *page, const char *title) {
    fputs(VIZ_HTML_START
          "<html lang=\"en\">\n<head>\n<meta charset=\"utf-8\">\n"
          "<meta name=\"viewport\" content=\"width=device-width, initial-scale=1\">\n"
          "<meta http-equiv=\"Content-Security-Policy\" "
          "content=\"default-src 'none'; img-src data:; style-src 'unsafe-inline'\">\n",
          page);
    write_element(page, "title", NULL, title);
    fprintf(page, "<style>\n%s</style>\n</head>\n<body>\n", style);
    write_element(page, "h1", NULL, title);
}

void viz_html_block(FILE *page, viz_block kind, const char *text) {
    static const struct {
        const char *tag, *classes;
    } elements[] = {
        [VIZ_GOOD_NEWS] = {"p", "verdict good"}, [VIZ_BAD_NEWS] = {"p", "verdict bad"},
        [VIZ_NEWS] = {"p", "verdict"},           [VIZ_SECTION] = {"h2", NULL},
        [VIZ_SUBSECTION] = {"h3", NULL},         [VIZ_PARAGRAPH] = {"p", NULL},
        [VIZ_REMARK] = {"p", "remark"},          [VIZ_WARNING] = {"p", "warning"},
        [VIZ_COMMAND] = {"pre", "command"},
    };
    write_element(page, elements[kind].tag, elements[kind].classes, text);
}

void viz_html_table(FILE *page, char *const *cells, size_t count, size_t columns, size_t left) {
    fputs("<div class=\"table\"><table>\n<thead>", page);
    for (size_t row = 0; columns && row + columns <= count; row += columns) {
        fputs(row == columns ? "</thead>\n<tbody><tr>\n" : "<tr>\n", page);
        for (size_t i = 0; i < columns; i++)
            write_element(page, row ? "td" : "th", i < left ? "words" : NULL, cells[row + i]);
        fputs("</tr>", page);
    }
    fputs(count > columns ? "</tbody></table></div>\n" : "</thead></table></div>\n", page);
}

static void write_base64(FILE *page, FILE *source) {
    static const char digits[] = "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/";
    for (;;) {
        uint8_t bytes[3] = {0};
        const size_t count = fread(bytes, 1, 3, source);
        const uint32_t bits = (uint32_t)(bytes[0] << 16 | bytes[1] << 8 | bytes[2]);
        for (size_t i = 0; count && i < 4; i++)
            putc_unlocked(i <= count ? digits[bits >> (18 - 6 * i) & 63] : '=', page);
        if (count < 3) return;
    }
}

/* The SVG prints sharper, but one of many thousand dots is far larger than its PNG. */
void viz_html_figure(FILE *page, const char *stem, const char *description) {
    sky_path path;
    struct stat status;
    snprintf(path.text, sizeof path.text, "%s.svg", stem);
    const bool svg = stat(path.text, &status) == 0 && status.st_size <= LARGEST_SVG;
    if (!svg) snprintf(path.text, sizeof path.text, "%s.png", stem);
    FILE *source = fopen(path.text, "rbe");
    if (!source) return;
    fputs("<img alt=\"", page);
    write_text(page, description);
    fprintf(page, "\" src=\"data:image/%s;base64,", svg ? "svg+xml" : "png");
    write_base64(page, source);
    fputs("\">\n", page);
    fclose(source);
}

void viz_html_listing(FILE *page, const char *path, const char *caption) {
    char *text = sky_text_read(path, LARGEST_LISTING, NULL);
    if (!text) return;
    fputs("<details>", page);
    write_element(page, "summary", NULL, caption);
    write_element(page, "pre", NULL, text);
    fputs("</details>\n", page);
    free(text);
}

void viz_html_end(FILE *page) { fputs("</body>\n</html>\n", page); }
