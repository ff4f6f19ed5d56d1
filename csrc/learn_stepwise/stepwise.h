#ifndef CHORDAL_STEPWISE_H
#define CHORDAL_STEPWISE_H

#include "../run/run.h"

/* Needs an oracle on data. */
INTERNAL chordal_status chordal_learn_stepwise(run *r);

#endif
