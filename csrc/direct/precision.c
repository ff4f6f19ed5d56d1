/* Proposes pairs given all other columns, from the inverse of the screen's Gram matrix.
 *
 * Each term has a column in the inverse of the Cholesky factor. The cosine of two such vectors is
 * the partial correlation of their terms, but for its sign. Only straight terms are taken. */
#include "screen.h"

static int straight_terms(const gram_screen *s, int v) {
    const design_factor *f = &s->factors[v];
    return s->table->columns[v].is_number ? MIN(f->terms, f->presence + 1) : f->terms;
}

/* Leaves the inverse of the factor in the right half of a matrix that is twice as wide as high. */
static void invert_factor(const gram_screen *s, const int *terms, int count, double *matrix,
                          double *least) {
    size_t all = s->starts[s->table->count], width = 2 * (size_t)count;
    for (int i = 0; i < count; i++) {
        const double *products = s->products + terms[i] * all;
        double *row = matrix + i * width, mean = s->sums[terms[i]] / s->table->weight;
        for (int j = i; j < count; j++) row[j] = products[terms[j]] - mean * s->sums[terms[j]];
        row[count + i] = 1;
        least[i] = LEAST_OF_NUMBER * row[i] + 1e-13 * products[terms[i]];
    }
    chordal_sweep(matrix, count, width, 0, count, least);
}

/* Makes a vector orthonormal to the `before` that lie in front of it. False if it is 0. */
static bool orthonormalise(double *vector, int before, size_t length) {
    for (const double *other = vector - before * length; other < vector; other += length)
        chordal_add_scaled(vector, other, -chordal_dot(vector, other, length), length);
    double norm = sqrt(chordal_dot(vector, vector, length));
    for (size_t i = 0; norm > 0 && i < length; i++) vector[i] /= norm;
    return norm > 0;
}

chordal_status chordal_screen_given_all(const gram_screen *s, workspace *work, float *evidence) {
    int n = s->table->count, count = 0, *terms, *firsts;
    CLAIM(terms, work->queue, s->starts[n]);
    CLAIM(firsts, work->ends, n + 1);
    for (int v = 0; v < n; v++)
        for (int t = 0; t < straight_terms(s, v); t++) terms[count++] = (int)s->starts[v] + t;
    size_t length = (size_t)count;
    double *matrix, *vectors, *least;
    CLAIM(matrix, work->matrix, 2 * length * length);
    CLAIM(vectors, work->original, length * length);
    CLAIM(least, work->sums, length);
    invert_factor(s, terms, count, matrix, least);
    for (int v = 0, at = 0; v < n; at += straight_terms(s, v++)) {
        firsts[v + 1] = firsts[v];
        for (int t = s->factors[v].presence; t < straight_terms(s, v); t++) {
            double *vector = vectors + firsts[v + 1] * length;
            for (size_t i = 0; i < length; i++) vector[i] = matrix[(2 * i + 1) * length + at + t];
            firsts[v + 1] += orthonormalise(vector, firsts[v + 1] - firsts[v], length);
        }
    }
    for (int v = 0; v < n; v++) {
        for (int u = 0; u < v; u++) {
            int a = firsts[u + 1] - firsts[u], b = firsts[v + 1] - firsts[v];
            trace found = {0, a * b, MIN(a, b)};
            for (int i = firsts[u]; i < firsts[u + 1]; i++)
                for (int j = firsts[v]; j < firsts[v + 1]; j++) {
                    double cosine = chordal_dot(vectors + i * length, vectors + j * length, length);
                    found.sum += cosine * cosine;
                }
            evidence[pair_index(u, v)] =
                (float)evidence_of(ratio_of(found, s->table->weight), found.df);
        }
        TRY(chordal_pace(work, (double)(length * length) * straight_terms(s, v)));
    }
    return CHORDAL_OK;
}
