/* Spelling JSON values out again: for a document's checksum, and as the names of labels. */
#ifndef CHORDAL_SPELLING_H
#define CHORDAL_SPELLING_H

#include "json.h"

/* The CRC-32 of an object without its "crc32", as compact JSON in ASCII with sorted keys. Numbers
 * stay as they are written. CHORDAL_DAMAGED if an object has a key twice. */
INTERNAL chordal_status chordal_document_checksum(const json_value *document, watch *clock,
                                                  uint32_t *out);

/* The value within an object such as {"$date": "2024-01-31"}, and otherwise the value itself. */
INTERNAL const json_value *chordal_untagged(const json_value *value);

/* Writes a label as chordal.h describes names, with its NUL, and adds that length to *length. With
 * NULL for `text` it only measures. */
INTERNAL chordal_status chordal_spell_label(const json_value *label, watch *clock, char *text,
                                            size_t *length);

#endif
