#include <limits.h>

#include "reading.h"

chordal_status chordal_stored_list(const json_value *value, const char *name, int length,
                                   const json_value **out) {
    *out = value = chordal_untagged(value);
    SOUND(value, "it lacks \"%s\"", name);
    SOUND(is_json_list(value), "\"%s\" has something else where a list should be", name);
    FAIL_UNLESS(value->size <= INT_MAX / 2, CHORDAL_TOO_LARGE, "\"%s\" has a list of %zu items",
                name, value->size);
    SOUND(length == ANY_LENGTH || value->size == (size_t)length,
          "\"%s\" has a list of %zu where one of %d should be", name, value->size, length);
    return CHORDAL_OK;
}

chordal_status chordal_stored_number(const json_value *value, const char *name, double *out) {
    SOUND(value, "it lacks \"%s\"", name);
    if (is_json_number(value)) {
        *out = chordal_json_number(value);
        return CHORDAL_OK;
    }
    const json_value *word = chordal_json_member(value, "$float");
    *out = chordal_json_says(word, "inf") ? INFINITY : -INFINITY;
    SOUND(*out > 0 || chordal_json_says(word, "-inf"),
          "\"%s\" has something else where a number should be", name);
    return CHORDAL_OK;
}

chordal_status chordal_stored_integer(const json_value *value, const char *name, int least,
                                      int most, int *out) {
    double number;
    TRY(chordal_stored_number(value, name, &number));
    SOUND(number >= least && number <= most && number == floor(number),
          "\"%s\" has %g where a whole number from %d to %d should be", name, number, least, most);
    *out = (int)number;
    return CHORDAL_OK;
}

chordal_status chordal_stored_numbers(model_reader *reader, const json_value *value,
                                      const char *name, int length, double *out) {
    TRY(chordal_stored_list(value, name, length, &value));
    FOR_JSON_ITEMS (item, value) {
        TRY(chordal_stored_number(item, name, out));
        SOUND(isfinite(*out), "\"%s\" has a number that is not finite", name);
        TRY(watch_step(reader->clock));
        out++;
    }
    return CHORDAL_OK;
}

chordal_status chordal_kept_numbers(model_reader *reader, const json_value *value, const char *name,
                                    int *length, const double **out) {
    TRY(chordal_stored_list(value, name, *length, &value));
    double *numbers = TAKE(reader->memory, double, value->size);
    TRY(arena_status(reader->memory));
    *length = (int)value->size, *out = numbers;
    return chordal_stored_numbers(reader, value, name, *length, numbers);
}

chordal_status chordal_kept_knots(model_reader *reader, const json_value *value, const char *name,
                                  int *length, const double **out) {
    TRY(chordal_kept_numbers(reader, value, name, length, out));
    for (int i = 1; i < *length; i++)
        SOUND((*out)[i - 1] < (*out)[i], "\"%s\" does not rise from %g to %g", name, (*out)[i - 1],
              (*out)[i]);
    return CHORDAL_OK;
}
