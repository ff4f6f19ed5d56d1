/* Counting for searches, which ask for many tables that each have one column more than another.
 *
 * Given the table without some column, only the rows in which that column is off its commonest
 * level need counting, as the rest follow by subtraction (Moore and Lee 1998). Given several such
 * tables, only the rows in which all those columns are. So recent tables are kept.
 *
 * A code's bits are held twice. Packed into the words of a row, they give a cell's index in one
 * instruction. As planes, sets of rows, they give a small table by intersections. */
#ifndef CHORDAL_PACKED_H
#define CHORDAL_PACKED_H

#include "../base/fingerprint.h"
#include "counting.h"

typedef struct packed_column {
    int lane, shift, bits; /* where its code lies in a row's words */
    const word *uncommon;  /* the rows in which that is not 0 */
    const word *planes;    /* for each of its bits, the rows that have it */
    size_t uncommon_rows;
    fingerprint print;
} packed_column;

typedef struct packed_table {
    size_t rows, row_words;  /* no rows if the table was not packed */
    const word *lanes;       /* by word of a row, then by row */
    const uint32_t *weights; /* or NULL; many equal rows are merged into one */
    double plain_rows;       /* what `rows` would be, had counts been given as repeated rows */
    packed_column *columns;
} packed_table;

/* The weights must be whole numbers whose sum fits 31 bits. */
INTERNAL chordal_status chordal_pack_table(packed_table *packed, const coded_table *table,
                                           int columns, watch *clock, arena *memory);

typedef struct ring_entry {
    fingerprint print;
    uint64_t start; /* among all the words ever written */
} ring_entry;

/* Blocks of words by fingerprint, of which new ones overwrite the oldest. */
typedef struct ring {
    ring_entry *index;
    word *words;
    uint64_t written;
} ring;

/* One thread's recent tables, and planes cut down to the uncommon rows of some column. */
typedef struct table_store {
    const packed_table *table;
    ring tables, projections;
    word *chosen;   /* rows; then a set for each depth of an intersection */
    uint32_t *list; /* a block of rows, and their cells */
} table_store;

INTERNAL void chordal_store_open(table_store *store, const packed_table *table, arena *memory);

/* Returns the table, valid until the next call, or NULL if it would be too large. Its cells are in
 * an order of its own, and some may stand for levels that do not exist. */
INTERNAL const uint32_t *chordal_count_packed(table_store *store, const int *columns, int count,
                                              size_t *cells);

#endif
