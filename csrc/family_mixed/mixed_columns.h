/* From the caller's columns to those of a mixed oracle, on as many threads as its options say. */
#ifndef CHORDAL_MIXED_COLUMNS_H
#define CHORDAL_MIXED_COLUMNS_H

#include "mixed.h"

/* Sets the oracle's columns, levels and weights, and whether it has gaps. Its categories must have
 * been coded. `rows` and `weights` are the caller's, in which some weights may be 0. */
INTERNAL chordal_status chordal_prepare_mixed_columns(mixed_oracle *oracle, size_t rows,
                                                      const chordal_column *given,
                                                      const double *weights, watch *clock);

#endif
