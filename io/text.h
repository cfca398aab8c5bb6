/* Reading a text file as people really save it. */
#ifndef SKY_IO_TEXT_H
#define SKY_IO_TEXT_H

#include <skysim/base.h>

/* The whole file as UTF-8 that ends with a NUL, for the caller to free. It drops a byte-order mark,
 * decodes UTF-16, reads bytes that are not UTF-8 as Windows-1252, and turns CRLF and CR into LF. It
 * refuses a binary file, and one of more than `limit` bytes. */
char *sky_text_read(const char *path, size_t limit, sky_error *error);

#endif
