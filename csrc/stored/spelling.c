#include "spelling.h"

/* Where the bytes go. Both pointers may be NULL. */
typedef struct speller {
    char *text;
    size_t length;
    const uint32_t *crc_table;
    uint32_t crc;
    watch *clock;
} speller;

static void spell_byte(speller *out, int byte) {
    if (out->text) out->text[out->length] = (char)byte;
    if (out->crc_table)
        out->crc = out->crc_table[(out->crc ^ (uint32_t)byte) & 255] ^ out->crc >> 8;
    out->length++;
}

static void spell_code_unit(speller *out, int32_t unit) {
    spell_byte(out, '\\'), spell_byte(out, 'u');
    for (int shift = 12; shift >= 0; shift -= 4)
        spell_byte(out, "0123456789abcdef"[unit >> shift & 15]);
}

/* As Python's json does. */
static void spell_in_ascii(speller *out, const json_value *string) {
    static const char special[] = "\"\\\b\f\n\r\t", letters[] = "\"\\bfnrt";
    const char *at = string->text + 1;
    spell_byte(out, '"');
    for (int32_t c; (c = chordal_json_character(&at)) >= 0;) {
        const char *found = c > 0 && c < 128 ? strchr(special, c) : NULL;
        if (found) {
            spell_byte(out, '\\'), spell_byte(out, letters[found - special]);
        } else if (c >= ' ' && c <= '~') {
            spell_byte(out, c);
        } else if (c < 0x10000) {
            spell_code_unit(out, c);
        } else {
            spell_code_unit(out, 0xd800 | (c - 0x10000) >> 10);
            spell_code_unit(out, 0xdc00 | (c & 0x3ff));
        }
    }
    spell_byte(out, '"');
}

/* A NUL takes two bytes, so that it ends no name. */
static void spell_in_utf8(speller *out, const json_value *string) {
    static const int leads[] = {0, 0xc0, 0xe0, 0xf0};
    const char *at = string->text + 1;
    for (int32_t c; (c = chordal_json_character(&at)) >= 0;) {
        int more = c >= 0x10000 ? 3 : c >= 0x800 ? 2 : c >= 0x80 || !c;
        spell_byte(out, leads[more] | c >> 6 * more);
        while (more--) spell_byte(out, 0x80 | (c >> 6 * more & 0x3f));
    }
}

static int by_characters(const void *left, const void *right) {
    const char *a = (*(const json_value *const *)left)->text + 1;
    const char *b = (*(const json_value *const *)right)->text + 1;
    for (;;) {
        int32_t own = chordal_json_character(&a), other = chordal_json_character(&b);
        if (own != other || own < 0) return (own > other) - (own < other);
    }
}

static chordal_status spell_json(speller *out, const json_value *value);

static chordal_status spell_members(speller *out, const json_value **keys, size_t count) {
    chordal_sort(keys, count, sizeof *keys, by_characters);
    spell_byte(out, '{');
    for (size_t i = 0; i < count; i++) {
        FAIL_UNLESS(!i || by_characters(keys + i - 1, keys + i), CHORDAL_DAMAGED,
                    "the model is damaged: an object has the key %.*s twice",
                    (int)MIN(keys[i]->size, 60), keys[i]->text);
        if (i) spell_byte(out, ',');
        spell_in_ascii(out, keys[i]);
        spell_byte(out, ':');
        TRY(spell_json(out, keys[i] + 1));
    }
    spell_byte(out, '}');
    return CHORDAL_OK;
}

/* `left_out` is the value of one of its keys, or NULL. */
static chordal_status spell_object(speller *out, const json_value *object,
                                   const json_value *left_out) {
    enum { FEW_KEYS = 16 };
    const json_value *few[FEW_KEYS];
    const json_value **keys =
        object->size <= FEW_KEYS ? few : chordal_calloc(object->size, sizeof *keys);
    if (!keys) return CHORDAL_NO_MEMORY;
    size_t count = 0;
    for (const json_value *key = object + 1; key < json_after(object); key = json_after(key + 1))
        if (key + 1 != left_out) keys[count++] = key;
    chordal_status status = spell_members(out, keys, count);
    if (keys != few) chordal_free(keys);
    return status;
}

static chordal_status spell_json(speller *out, const json_value *value) {
    TRY(watch_step(out->clock));
    if (is_json_object(value)) return spell_object(out, value, NULL);
    if (is_json_string(value)) {
        spell_in_ascii(out, value);
    } else if (is_json_list(value)) {
        spell_byte(out, '[');
        FOR_JSON_ITEMS (item, value) {
            if (item > value + 1) spell_byte(out, ',');
            TRY(spell_json(out, item));
        }
        spell_byte(out, ']');
    } else {
        for (size_t i = 0; i < value->size; i++) spell_byte(out, value->text[i]);
    }
    return CHORDAL_OK;
}

chordal_status chordal_document_checksum(const json_value *document, watch *clock, uint32_t *out) {
    const uint32_t polynomial = 0xedb88320; /* of zlib */
    uint32_t table[256];
    for (uint32_t byte = 0; byte < 256; byte++) {
        uint32_t rest = byte;
        for (int bit = 0; bit < 8; bit++) rest = rest >> 1 ^ (rest & 1 ? polynomial : 0);
        table[byte] = rest;
    }
    speller sum = {.crc_table = table, .crc = UINT32_MAX, .clock = clock};
    TRY(spell_object(&sum, document, chordal_json_member(document, "crc32")));
    *out = ~sum.crc;
    return CHORDAL_OK;
}

const json_value *chordal_untagged(const json_value *value) {
    if (!is_json_object(value) || value->size != 1) return value;
    const char *tag = value[1].text + 1;
    return chordal_json_character(&tag) == '$' ? value + 2 : value;
}

chordal_status chordal_spell_label(const json_value *label, watch *clock, char *text,
                                   size_t *length) {
    speller out = {.text = text, .clock = clock};
    label = chordal_untagged(label);
    if (is_json_string(label)) spell_in_utf8(&out, label);
    else TRY(spell_json(&out, label));
    spell_byte(&out, 0);
    *length += out.length;
    return CHORDAL_OK;
}
