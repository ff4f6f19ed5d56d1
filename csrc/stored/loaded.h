/* A model of chordal.h. */
#ifndef CHORDAL_LOADED_H
#define CHORDAL_LOADED_H

#include "../base/watch.h"
#include "../model/cases.h"
#include "../model/relations.h"

/* Sorted by name, and then by number. */
typedef struct numbered_name {
    const char *name;
    int number;
} numbered_name;

typedef struct loaded_column {
    chordal_model_node shown;
    const numbered_name *levels_by_name;
    double step, offset; /* that its draws are rounded to; a step of 0 is none */
} loaded_column;

struct chordal_model {
    arena memory; /* which has the model itself, and its predictor */
    fitted_model fitted;
    const loaded_column *columns;
    const numbered_name *nodes_by_name;
    const exact_relation *relations;
    int relation_count;
    bool is_gaussian;
    const chordal_model *predictor;
    int predicted_node;
};

/* Rows are answered so many cells at a time, which bounds the memory. */
enum { CELLS_IN_BLOCK = 1 << 18, LEAST_BLOCK_ROWS = 16 };

static inline size_t rows_in_block(size_t rows, size_t width) {
    return MIN(rows, MAX(CELLS_IN_BLOCK / width, LEAST_BLOCK_ROWS));
}

/* Turns a cell of chordal.h into one of fitted.h. If it is none, returns what is wrong with it. */
INTERNAL const char *chordal_read_cell(const chordal_model *model, int node, double cell,
                                       double *out);

#endif
