#include <skysim/fit.h>
