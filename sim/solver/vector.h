/* SUNDIALS' serial vector, with operations written for a handful of elements. The stock ones spend
 * longer choosing a special case than computing. */
#ifndef SKY_SIM_VECTOR_H
#define SKY_SIM_VECTOR_H

#include <nvector/nvector_serial.h>

/* Its clones inherit the operations. NULL if memory runs out. */
N_Vector sky_vector_create(size_t size, SUNContext context);

#endif
