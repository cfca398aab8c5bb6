/* Numbers to and from text, the same in every locale. */
#ifndef SKY_IO_NUMBER_H
#define SKY_IO_NUMBER_H

#include <stdbool.h>
#include <stddef.h>

/* Read a decimal number such as 1E-3, .5 or +2 at the start of the text: no hexadecimal, inf or
 * nan, and no leading space. It returns the end of the number, or NULL if there is none. A number
 * too large for a double gives an infinity. */
const char *sky_number_scan(const char *text, double *value);

/* True if the whole text is one finite number. */
bool sky_number_parse(const char *text, double *value);

typedef struct sky_number_text {
    char text[32];
    size_t length;
} sky_number_text;

/* Short text that reads back as exactly this value; empty if the value is not finite. */
sky_number_text sky_number_format(double value);

#endif
