#ifndef CHORDAL_FRUGAL_H
#define CHORDAL_FRUGAL_H

#include "../run/run.h"

INTERNAL chordal_status chordal_prepare_frugal(run *r, arena *memory);
INTERNAL chordal_status chordal_learn_frugally(run *r);

#endif
