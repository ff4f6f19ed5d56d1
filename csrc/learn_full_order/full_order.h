#ifndef CHORDAL_FULL_ORDER_H
#define CHORDAL_FULL_ORDER_H

#include "../run/run.h"

INTERNAL chordal_status chordal_learn_full_order(run *r);

#endif
