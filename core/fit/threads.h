/* OpenBLAS rounds differently for each thread count, and an optimiser magnifies the difference. So
 * work that must repeat exactly holds it to one thread. With another BLAS these do nothing. */
#ifndef SKY_CORE_FIT_THREADS_H
#define SKY_CORE_FIT_THREADS_H

/* Returns the count to hand to sky_blas_release. */
int sky_blas_hold(void);
void sky_blas_release(int threads);

#endif
