/* Checking and writing UTF-8. */
#ifndef SKY_IO_UTF8_H
#define SKY_IO_UTF8_H

#include <stddef.h>
#include <stdint.h>

enum { SKY_REPLACEMENT_CHARACTER = 0xFFFD };

/* The bytes of the character that starts a NUL-terminated text; 0 if they are not valid UTF-8. */
size_t sky_utf8_length(const char *text);

/* Write the character into bytes [4]; returns how many it took. */
size_t sky_utf8_encode(uint32_t character, char *bytes);

#endif
