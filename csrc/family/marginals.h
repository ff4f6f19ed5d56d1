/* The tables of all subsets of a few columns, each by summing one column out of a larger table. */
#ifndef CHORDAL_MARGINALS_H
#define CHORDAL_MARGINALS_H

#include "counting.h"

/* `subset` is a bit mask of places in the list of columns. */
typedef void marginal_visitor(void *context, unsigned subset, const uint32_t *counts, size_t cells);

/* Whether that is quicker than counting each subset, and takes no more than a moment. */
INTERNAL bool chordal_marginals_pay(const coded_table *table, const int *columns, int count);

/* The weights must be whole numbers whose sum fits 32 bits. */
INTERNAL chordal_status chordal_visit_marginals(const coded_table *table, const int *columns,
                                                int count, marginal_visitor *visit, void *context);

#endif
