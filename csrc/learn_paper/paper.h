/* The algorithms of de Campos and Huete (UAI 1997). Each starts from the complete graph, and
 * returns the inquiry's status. */
#ifndef CHORDAL_PAPER_H
#define CHORDAL_PAPER_H

#include "../run/run.h"

INTERNAL chordal_status chordal_learn_recovery(run *r);     /* Figure 1 */
INTERNAL chordal_status chordal_learn_minimal_imap(run *r); /* Figures 1 and 2 */

INTERNAL chordal_status chordal_prepare_splitting(run *r, arena *memory);
INTERNAL chordal_status chordal_learn_splitting(run *r); /* Figures 3 and 4 */

#endif
