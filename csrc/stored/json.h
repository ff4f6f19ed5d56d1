/* A strict reader of JSON in UTF-8 (RFC 8259), which does not depend on the locale. */
#ifndef CHORDAL_JSON_H
#define CHORDAL_JSON_H

#include "../base/watch.h"

/* Lists and objects within each other. It bounds every recursion on a value. */
enum { MOST_JSON_DEPTH = 100 };

/* A document is an array of these, in the order of the text, which they borrow. A list is followed
 * by its items, and an object by each key and its value. */
typedef struct json_value {
    const char *text; /* its first character tells its type */
    size_t size;      /* the items of a list, the keys of an object, or else the bytes */
    size_t span;      /* the values that it takes in the array, with itself */
} json_value;

/* The caller frees *out with chordal_free. CHORDAL_MALFORMED, CHORDAL_TRUNCATED, or
 * CHORDAL_TOO_LARGE if it is nested too deeply. */
INTERNAL chordal_status chordal_parse_json(const char *text, size_t length, watch *clock,
                                           json_value **out);

/* These take NULL, for a value that is absent. */
static inline bool is_json_list(const json_value *value) { return value && *value->text == '['; }
static inline bool is_json_object(const json_value *value) { return value && *value->text == '{'; }
static inline bool is_json_string(const json_value *value) { return value && *value->text == '"'; }
static inline bool is_json_true(const json_value *value) { return value && *value->text == 't'; }
static inline bool is_json_false(const json_value *value) { return value && *value->text == 'f'; }
static inline bool is_json_nothing(const json_value *value) {
    return !value || *value->text == 'n';
}
static inline bool is_json_number(const json_value *value) {
    return value && (*value->text == '-' || (*value->text >= '0' && *value->text <= '9'));
}

/* Whether it is a string of these ASCII characters. */
INTERNAL bool chordal_json_says(const json_value *value, const char *words);

/* NULL if there is none, or if `object` is no object. */
INTERNAL const json_value *chordal_json_member(const json_value *object, const char *key);

static inline const json_value *json_after(const json_value *value) { return value + value->span; }

#define FOR_JSON_ITEMS(item, list)                                                                 \
    for (const json_value *item = (list) + 1; item < json_after(list); item = json_after(item))

/* The double that is nearest to a number. It may be infinite. */
INTERNAL double chordal_json_number(const json_value *number);

/* Reads a character of a string that has been parsed, and moves past it. At the closing quote it
 * returns -1. Half of a surrogate pair that stands alone is a character, as it is in Python. */
INTERNAL int32_t chordal_json_character(const char **at);

#endif
