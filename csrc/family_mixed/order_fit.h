/* Whether a column's dependences follow the order of its levels. This serves the Python package.
 *
 * Pearson's statistic of two columns splits into a part along the column's normal scores, and a
 * rest. If the partner is ordered too, the part along its scores is looked at, and what a bivariate
 * normal would put in the higher terms is not held against them. */
#ifndef CHORDAL_ORDER_FIT_H
#define CHORDAL_ORDER_FIT_H

#include "../family/counting.h"

typedef struct order_fit {
    double along, rest; /* with the partner of most dependence, each less what chance gives */
    double worst;       /* over all partners: the rest that neither chance nor the trend excuses */
} order_fit;

/* The last of each column's `levels` is a missing cell. Writes a fit for each of the `chosen`. */
INTERNAL chordal_status chordal_fit_orders(const code_table *table, const uint8_t *ordered,
                                           const int *chosen, int count,
                                           const chordal_monitor *monitor, order_fit *out);

#endif
