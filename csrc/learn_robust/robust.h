#ifndef CHORDAL_ROBUST_H
#define CHORDAL_ROBUST_H

#include "../run/run.h"

INTERNAL chordal_status chordal_learn_robustly(run *r);

#endif
