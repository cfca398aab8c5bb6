#include <skysim/base.h>
int main(void) { return SKY_OK; }
