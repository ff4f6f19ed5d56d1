/* Testing pairs on all the rows of a table that is read in blocks, after a search on a sample.
 *
 * The sample lays out each test, and the test asks for its sums in place of making them. Every
 * block adds to the sums that were asked for, and the test is run again with them in hand. So it is
 * the very test of a table in memory, and how the rows are cut or sorted has no part in it. */
#ifndef CHORDAL_DIRECT_ALL_ROWS_H
#define CHORDAL_DIRECT_ALL_ROWS_H

#include "design.h"

/* close_calls.c: the pairs that all rows may find direct. The sample is as precise as so many
 * independent `rows`. */
INTERNAL chordal_status chordal_direct_close_calls(const chordal_direct *direct,
                                                   double min_strength, double rows,
                                                   const chordal_monitor *monitor,
                                                   chordal_graph **out);

/* direct.c: as chordal_direct_pair, with the sums of all rows, which have about this weight. */
INTERNAL chordal_status chordal_direct_retest(const chordal_direct *direct, int u, int v,
                                              double weight, const sums_source *all_rows,
                                              chordal_direct_test *test, bool *significant);

/* all_rows.c */

/* The cells that a column of the sample got: by the oracle's rows for a number, and by the caller's
 * codes for a category. `cells` has room for either, and keeps what it has for an unused code. */
INTERNAL void chordal_direct_cells(const chordal_direct *direct, int column, uint16_t *cells);

/* Describes each of the oracle's columns, without its cells. */
INTERNAL void chordal_direct_outline(const chordal_direct *direct, direct_column *columns);

enum { CELL_CUTS = 4095 }; /* one less than a power of two, and enough for all cells */

/* A number's cell is the count of the ascending `cuts` that it reaches. NaN is a gap. */
INTERNAL void chordal_cut_numbers(const double *values, size_t rows, const double *cuts,
                                  uint16_t *cells);

/* A table of other rows, which borrows their cells, column after column, and their weights. */
INTERNAL chordal_status chordal_open_block(const void *outline, int columns, size_t rows,
                                           const uint16_t *cells, const double *weights,
                                           arena *memory, direct_table *out);

/* Adds a block's rows to the `count` sums of a request. */
INTERNAL chordal_status chordal_add_block(const direct_table *block, const char *request,
                                          size_t size, double *sums, size_t count);

#endif
