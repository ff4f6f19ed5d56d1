/* A table of categories. One with gaps needs the mixed family, which tests on the rows that have
 * the columns. */
#include "../family/discrete.h"
#include "mixed.h"

static bool has_missing_code(const data_oracle *oracle) {
    for (int v = 0; v < oracle->base.nodes; v++) {
        const coded_column *column = &oracle->categories->columns[v];
        for (uint32_t l = 0; l < column->levels; l++)
            if (column->given_codes[l] == CHORDAL_MISSING_CODE) return true;
    }
    return false;
}

chordal_status chordal_oracle_from_codes(int columns, size_t rows, const uint16_t *codes,
                                         const double *weights, chordal_statistic statistic,
                                         chordal_df_rule df_rule, double alpha, size_t cache_bytes,
                                         const chordal_monitor *monitor, chordal_oracle **out) {
    TRY(chordal_discrete_oracle(columns, rows, codes, weights, statistic, df_rule, alpha,
                                cache_bytes, monitor, out));
    if (!has_missing_code((const data_oracle *)*out)) return CHORDAL_OK;
    chordal_oracle_free(*out);
    *out = NULL;
    chordal_column *table = chordal_malloc((size_t)columns * sizeof *table);
    if (!table) return CHORDAL_NO_MEMORY;
    for (int v = 0; v < columns; v++)
        table[v] = (chordal_column){CHORDAL_CATEGORIES, codes + (size_t)v * rows, NULL};
    mixed_options options = {.statistic = statistic, .df_rule = df_rule};
    chordal_status status =
        chordal_mixed_oracle(columns, rows, table, weights, options, alpha, monitor, out);
    chordal_free(table);
    if (!status) ((data_oracle *)*out)->cache_bytes = cache_bytes;
    return status;
}
