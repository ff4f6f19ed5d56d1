/* Reading a model from its JSON. docs/formats.md has the formats.
 *
 * Nothing in a file is trusted: all that inference relies on is checked here. */
#ifndef CHORDAL_READING_H
#define CHORDAL_READING_H

#include "loaded.h"
#include "spelling.h"

enum { NEWEST_MODEL_FORMAT = 5 };

/* By which probabilities or shares may miss a sum of one, as for Python's reader. */
#define SUM_SLACK (1e-5 + 1e-8)

/* The message starts with a string literal. */
#define SOUND(condition, ...)                                                                      \
    FAIL_UNLESS(condition, CHORDAL_DAMAGED, "the model is damaged: " __VA_ARGS__)

typedef struct model_reader {
    const json_value *stored; /* the object that has the model */
    int version, count;       /* of the format, and of the nodes */
    arena *memory;            /* the model's */
    arena *scratch;           /* until the model is read */
    watch *clock;
    fitted_node *nodes;
    loaded_column *columns;
    const json_value **levels; /* the list of each node's */
    scale *noises;             /* by node, for the network that is read next */
} model_reader;

/* fields.c: values of one type. `name` is for messages, and a value may be NULL if it is absent. */

enum { ANY_LENGTH = -1 };

/* Of at most INT_MAX / 2 items. */
INTERNAL chordal_status chordal_stored_list(const json_value *value, const char *name, int length,
                                            const json_value **out);

/* It may be infinite, but is not NaN. */
INTERNAL chordal_status chordal_stored_number(const json_value *value, const char *name,
                                              double *out);

INTERNAL chordal_status chordal_stored_integer(const json_value *value, const char *name, int least,
                                               int most, int *out);

/* A list of just so many finite numbers. */
INTERNAL chordal_status chordal_stored_numbers(model_reader *reader, const json_value *value,
                                               const char *name, int length, double *out);

/* The same into the model's memory. *length may be ANY_LENGTH, and is then set. */
INTERNAL chordal_status chordal_kept_numbers(model_reader *reader, const json_value *value,
                                             const char *name, int *length, const double **out);

/* The same, of which each is above the one before. */
INTERNAL chordal_status chordal_kept_knots(model_reader *reader, const json_value *value,
                                           const char *name, int *length, const double **out);

/* stored_columns.c: counts the nodes, and fills the reader's arrays in, but for the ranks. */
INTERNAL chordal_status chordal_read_columns(model_reader *reader, chordal_model *model);

/* stored_scales.c */
INTERNAL chordal_status chordal_read_scales(model_reader *reader);
INTERNAL chordal_status chordal_read_noise(model_reader *reader, const json_value *value,
                                           scale *out);

/* stored_networks.c: from an object with families, forms and tables. Writes each node's rank. */
INTERNAL chordal_status chordal_read_network(model_reader *reader, const json_value *stored,
                                             int *ranks, network *out);

/* loading.c: all but the checksum. */
INTERNAL chordal_status chordal_model_from_document(const json_value *document, watch *clock,
                                                    chordal_model **out);

static inline const json_value *stored_member(const model_reader *reader, const char *key) {
    return chordal_json_member(reader->stored, key);
}

#endif
