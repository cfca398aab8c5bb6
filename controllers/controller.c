#include <skysim/control.h>
