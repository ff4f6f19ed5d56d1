/* The family of complete tables of categories. */
#ifndef CHORDAL_DISCRETE_H
#define CHORDAL_DISCRETE_H

#include "family.h"

/* As chordal_oracle_from_codes, but every code is a level. */
INTERNAL chordal_status chordal_discrete_oracle(int columns, size_t rows, const uint16_t *codes,
                                                const double *weights, chordal_statistic statistic,
                                                chordal_df_rule df_rule, double alpha,
                                                size_t cache_bytes, const chordal_monitor *monitor,
                                                chordal_oracle **out);

#endif
