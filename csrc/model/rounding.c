#include "rounding.h"

#include <math.h>

static const double POWERS_OF_TEN[MOST_DECIMAL_PLACES + 1] = {1, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6};

static double to_decimal_places(double value, int places) {
    return rint(value * POWERS_OF_TEN[places]) / POWERS_OF_TEN[places];
}

int chordal_decimal_places(double step, double offset) {
    for (int places = 0; places <= MOST_DECIMAL_PLACES; places++)
        if (to_decimal_places(step, places) == step && to_decimal_places(offset, places) == offset)
            return places;
    return -1;
}

/* Adding 0 clears the sign of a zero. */
void chordal_round_to_grid(double step, double offset, double *values, size_t count) {
    int places = chordal_decimal_places(step, offset);
    for (size_t i = 0; i < count && step; i++) {
        double nearest = offset + rint((values[i] - offset) / step) * step;
        values[i] = to_decimal_places(nearest, MAX(places, 0)) + 0.0;
    }
}

static chordal_status round_inward(const rounder *rounding, int node, double step,
                                   const value_range *within, double *values, size_t count,
                                   double *nearest) {
    double *inward = nearest + count;
    memcpy(nearest, values, count * sizeof *values);
    TRY(rounding->round(rounding->context, node, nearest, count));
    for (size_t i = 0; i < count; i++)
        inward[i] = nearest[i] + (nearest[i] > within->low ? -step : step);
    TRY(rounding->round(rounding->context, node, inward, count));
    for (size_t i = 0; i < count; i++)
        if (range_has(within, nearest[i])) values[i] = nearest[i];
        else if (range_has(within, inward[i])) values[i] = inward[i];
    return CHORDAL_OK;
}

chordal_status chordal_round_within(const rounder *rounding, int node, double step,
                                    const value_range *within, double *values, size_t count) {
    if (!count) return CHORDAL_OK;
    double *room = chordal_calloc(count, 2 * sizeof *room);
    if (!room) return CHORDAL_NO_MEMORY;
    chordal_status status = round_inward(rounding, node, step, within, values, count, room);
    chordal_free(room);
    return status;
}
