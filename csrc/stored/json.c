#include "json.h"

typedef struct json_parser {
    const char *start, *at, *end;
    json_value *values;
    size_t count, capacity;
    watch *clock;
} json_parser;

static const char JSON_ESCAPES[] = "\"\\/bfnrt", JSON_ESCAPED[] = "\"\\/\b\f\n\r\t";

/* -1 at the end. */
static int next_json_byte(const json_parser *p) {
    return p->at < p->end ? (unsigned char)*p->at : -1;
}

static chordal_status refuse_json(const json_parser *p, const char *wanted) {
    size_t offset = (size_t)(p->at - p->start);
    if (p->at == p->end)
        return chordal_fail(CHORDAL_TRUNCATED, "the JSON ends after %zu bytes, where %s should be",
                            offset, wanted);
    return chordal_fail(CHORDAL_MALFORMED,
                        "this is not JSON: text[%zu] is 0x%x, where %s should be", offset,
                        (unsigned)next_json_byte(p), wanted);
}

static bool skip_json_byte(json_parser *p, int wanted) {
    if (next_json_byte(p) != wanted) return false;
    p->at++;
    return true;
}

static void skip_json_space(json_parser *p) {
    for (int c; (c = next_json_byte(p)) == ' ' || c == '\n' || c == '\r' || c == '\t';) p->at++;
}

static bool is_decimal_digit(int c) { return c >= '0' && c <= '9'; }

/* -1 for any other character. */
static int hex_digit_value(int c) {
    if (is_decimal_digit(c)) return c - '0';
    return (c | 32) >= 'a' && (c | 32) <= 'f' ? (c | 32) - 'a' + 10 : -1;
}

static chordal_status skip_json_digits(json_parser *p) {
    if (!is_decimal_digit(next_json_byte(p))) return refuse_json(p, "a digit");
    while (is_decimal_digit(next_json_byte(p))) p->at++;
    return CHORDAL_OK;
}

static chordal_status skip_json_number(json_parser *p) {
    skip_json_byte(p, '-');
    if (!skip_json_byte(p, '0')) TRY(skip_json_digits(p));
    if (skip_json_byte(p, '.')) TRY(skip_json_digits(p));
    if (!skip_json_byte(p, 'e') && !skip_json_byte(p, 'E')) return CHORDAL_OK;
    if (!skip_json_byte(p, '+')) skip_json_byte(p, '-');
    return skip_json_digits(p);
}

static chordal_status skip_json_word(json_parser *p, const char *word) {
    for (const char *letter = word; *letter; letter++)
        if (!skip_json_byte(p, *letter)) return refuse_json(p, word);
    return CHORDAL_OK;
}

static chordal_status skip_json_escape(json_parser *p) {
    if (skip_json_byte(p, 'u')) {
        for (int i = 0; i < 4; i++, p->at++)
            if (hex_digit_value(next_json_byte(p)) < 0)
                return refuse_json(p, "a hexadecimal digit");
        return CHORDAL_OK;
    }
    int c = next_json_byte(p);
    if (c <= 0 || !strchr(JSON_ESCAPES, c)) return refuse_json(p, "an escape");
    p->at++;
    return CHORDAL_OK;
}

static int bytes_after_lead(int lead) { return lead >= 0xf0 ? 3 : lead >= 0xe0 ? 2 : lead >= 0x80; }

/* The limits on the second byte rule out long forms, surrogates, and what is past U+10FFFF. */
static chordal_status skip_wide_character(json_parser *p) {
    int lead = next_json_byte(p);
    if (lead < 0xc2 || lead > 0xf4) return refuse_json(p, "UTF-8");
    int least = lead == 0xe0 ? 0xa0 : lead == 0xf0 ? 0x90 : 0x80;
    int most = lead == 0xed ? 0x9f : lead == 0xf4 ? 0x8f : 0xbf;
    p->at++;
    for (int left = bytes_after_lead(lead); left--; p->at++, least = 0x80, most = 0xbf)
        if (next_json_byte(p) < least || next_json_byte(p) > most) return refuse_json(p, "UTF-8");
    return CHORDAL_OK;
}

static chordal_status skip_json_string(json_parser *p) {
    for (p->at++; !skip_json_byte(p, '"');) {
        if (next_json_byte(p) < ' ') return refuse_json(p, "the rest of a string");
        if (next_json_byte(p) >= 0x80) TRY(skip_wide_character(p));
        else if (*p->at++ == '\\') TRY(skip_json_escape(p));
    }
    return CHORDAL_OK;
}

static chordal_status skip_json_scalar(json_parser *p) {
    int c = next_json_byte(p);
    if (c == '"') return skip_json_string(p);
    if (c == '-' || is_decimal_digit(c)) return skip_json_number(p);
    const char *word = c == 't' ? "true" : c == 'f' ? "false" : c == 'n' ? "null" : NULL;
    return word ? skip_json_word(p, word) : refuse_json(p, "a value");
}

static chordal_status parse_json_value(json_parser *p, int depth);

static chordal_status parse_json_items(json_parser *p, int depth, size_t *count) {
    FAIL_UNLESS(depth <= MOST_JSON_DEPTH, CHORDAL_TOO_LARGE,
                "the JSON is nested more than %d deep, at text[%zu]", MOST_JSON_DEPTH,
                (size_t)(p->at - p->start));
    bool has_keys = *p->at++ == '{';
    skip_json_space(p);
    if (skip_json_byte(p, has_keys ? '}' : ']')) return CHORDAL_OK;
    do {
        if (has_keys) {
            skip_json_space(p);
            if (next_json_byte(p) != '"') return refuse_json(p, "a key");
            TRY(parse_json_value(p, depth));
            if (!skip_json_byte(p, ':')) return refuse_json(p, "a colon");
        }
        TRY(parse_json_value(p, depth));
        ++*count;
    } while (skip_json_byte(p, ','));
    if (skip_json_byte(p, has_keys ? '}' : ']')) return CHORDAL_OK;
    return refuse_json(p, has_keys ? "a comma or }" : "a comma or ]");
}

/* With the space around it. */
static chordal_status parse_json_value(json_parser *p, int depth) {
    TRY(watch_step(p->clock));
    TRY(RESERVE(p->values, p->capacity, p->count + 1));
    skip_json_space(p);
    size_t place = p->count++, size = 0;
    const char *text = p->at;
    if (next_json_byte(p) == '[' || next_json_byte(p) == '{') {
        TRY(parse_json_items(p, depth + 1, &size));
    } else {
        TRY(skip_json_scalar(p));
        size = (size_t)(p->at - text);
    }
    p->values[place] = (json_value){text, size, p->count - place};
    skip_json_space(p);
    return CHORDAL_OK;
}

chordal_status chordal_parse_json(const char *text, size_t length, watch *clock, json_value **out) {
    json_parser p = {text, text, text + length, .clock = clock};
    /* Some editors add a byte order mark. */
    if (length >= 3 && !memcmp(text, "\xef\xbb\xbf", 3)) p.at += 3;
    chordal_status status = parse_json_value(&p, 0);
    if (!status && p.at < p.end) status = refuse_json(&p, "the end");
    if (status) chordal_free(p.values);
    *out = status ? NULL : p.values;
    return status;
}

static int32_t escaped_code_unit(const char *escape) {
    int32_t unit = 0;
    for (int i = 2; i < 6; i++) unit = 16 * unit + hex_digit_value(escape[i]);
    return unit;
}

static int32_t escaped_character(const char **at) {
    const char *escape = *at;
    *at += escape[1] == 'u' ? 6 : 2;
    if (escape[1] != 'u') return JSON_ESCAPED[strchr(JSON_ESCAPES, escape[1]) - JSON_ESCAPES];
    int32_t first = escaped_code_unit(escape);
    if (first >> 10 != 0xd800 >> 10 || escape[6] != '\\' || escape[7] != 'u') return first;
    int32_t second = escaped_code_unit(escape + 6);
    if (second >> 10 != 0xdc00 >> 10) return first;
    *at += 6;
    return 0x10000 + ((first & 0x3ff) << 10 | (second & 0x3ff));
}

int32_t chordal_json_character(const char **at) {
    int32_t character = (unsigned char)**at;
    if (character == '"') return -1;
    if (character == '\\') return escaped_character(at);
    int more = bytes_after_lead(character);
    if (more) character &= 0x3f >> more;
    for (++*at; more--; ++*at) character = character << 6 | (**at & 0x3f);
    return character;
}

bool chordal_json_says(const json_value *value, const char *words) {
    if (!is_json_string(value)) return false;
    const char *at = value->text + 1;
    while (*words)
        if (chordal_json_character(&at) != *words++) return false;
    return chordal_json_character(&at) < 0;
}

const json_value *chordal_json_member(const json_value *object, const char *key) {
    if (!is_json_object(object)) return NULL;
    for (const json_value *own = object + 1; own < json_after(object); own = json_after(own + 1))
        if (chordal_json_says(own, key)) return own + 1;
    return NULL;
}

/* No tie between two doubles has more digits, so those after them count only as being 0 or not. */
enum { DECIDING_DIGITS = 768 };

/* With that many digits, a number of this exponent is already 0 or infinite. */
enum { FARTHEST_EXPONENT = 9999 };

static int64_t written_exponent(const char *at, const char *end) {
    bool is_negative = at < end && at[1] == '-';
    int64_t exponent = 0;
    for (; at < end; at++)
        if (is_decimal_digit(*at) && exponent < INT64_MAX / 100)
            exponent = 10 * exponent + (*at - '0');
    return is_negative ? -exponent : exponent;
}

/* The number is respelled as whole digits and an exponent. strtod rounds that correctly, and with
 * no decimal mark in it the locale has no say. */
double chordal_json_number(const json_value *number) {
    char digits[DECIDING_DIGITS + sizeof "01e-9999"] = {'0'};
    const char *at = number->text + (*number->text == '-'), *end = number->text + number->size;
    int count = 1;
    int64_t exponent = 0;
    bool in_fraction = false, has_more = false;
    for (; at < end && *at != 'e' && *at != 'E'; at++) {
        exponent -= in_fraction;
        if (*at == '.') in_fraction = true;
        else if (count > DECIDING_DIGITS) exponent++, has_more |= *at != '0';
        else if (count > 1 || *at != '0') digits[count++] = *at;
    }
    if (has_more) digits[count++] = '1', exponent--;
    exponent += written_exponent(at, end);
    int64_t size = MIN(exponent < 0 ? -exponent : exponent, FARTHEST_EXPONENT);
    digits[count++] = 'e', digits[count++] = exponent < 0 ? '-' : '+';
    for (int unit = 1000; unit; unit /= 10) digits[count++] = (char)('0' + size / unit % 10);
    double value = strtod(digits, NULL);
    return *number->text == '-' ? -value : value;
}
