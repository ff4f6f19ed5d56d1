#ifndef CHORDAL_BLANKET_H
#define CHORDAL_BLANKET_H

#include "../run/run.h"

INTERNAL chordal_status chordal_prepare_blankets(run *r, arena *memory);
INTERNAL chordal_status chordal_learn_blankets(run *r);

/* The same without the triangulation: it leaves the Markov graph. */
INTERNAL chordal_status chordal_close_blankets(run *r);

#endif
