/* What is worth knowing about a MATLAB file before matio opens it. */
#ifndef SKY_IO_TABLE_MATLAB_FILE_H
#define SKY_IO_TABLE_MATLAB_FILE_H

#include <stdbool.h>

/* False for text that is merely named .mat. */
bool sky_matlab_is_file(const char *path);

/* Whether the file ends inside an array or fails a checksum. matio would return wrong numbers. */
bool sky_matlab_is_damaged(const char *path);

#endif
