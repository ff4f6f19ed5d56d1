/* The message of each thread's latest failure. It is formatted here, since printf may allocate,
 * follows the host's locale, and spells NaN differently on each system. */
#include "base.h"

#include <math.h>
#include <stdarg.h>

/* A longer message is cut. With more digits, the scaling's own rounding would show. */
enum { MESSAGE_BYTES = 256, SHOWN_DIGITS = 12 };

typedef struct failure_note {
    chordal_status status;
    size_t length;
    char text[MESSAGE_BYTES];
} failure_note;

static _Thread_local failure_note latest_failure;

static void note_character(failure_note *note, char character) {
    if (note->length < MESSAGE_BYTES - 1) note->text[note->length++] = character;
    note->text[note->length] = '\0';
}

static void note_text(failure_note *note, const char *text, size_t most) {
    for (size_t i = 0; i < most && text[i]; i++) note_character(note, text[i]);
}

static void note_whole(failure_note *note, uint64_t value, unsigned base) {
    if (value >= base) note_whole(note, value / base, base);
    note_character(note, "0123456789abcdef"[value % base]);
}

static void note_signed(failure_note *note, long long value) {
    if (value < 0) note_character(note, '-');
    note_whole(note, value < 0 ? -(uint64_t)value : (uint64_t)value, 10);
}

/* The leading digits of a positive number, without trailing zeros. Returns its power of ten. */
static int leading_digits(double value, char digits[SHOWN_DIGITS + 1]) {
    int power = (int)floor(log10(value)), shift = SHOWN_DIGITS - 1 - power, half = shift / 2;
    /* In two steps, either of which a double can hold. */
    double rounded = round(value * pow(10, half) * pow(10, shift - half));
    if (rounded >= pow(10, SHOWN_DIGITS)) rounded /= 10, power++;
    uint64_t rest = (uint64_t)rounded;
    for (int i = SHOWN_DIGITS; i--; rest /= 10) digits[i] = (char)('0' + rest % 10);
    int count = SHOWN_DIGITS;
    while (count > 1 && digits[count - 1] == '0') count--;
    digits[count] = '\0';
    return power;
}

static void note_real(failure_note *note, double value) {
    if (value < 0) note_character(note, '-');
    if (!isfinite(value) || value == 0) {
        note_text(note, isnan(value) ? "NaN" : value == 0 ? "0" : "infinity", SIZE_MAX);
        return;
    }
    char digits[SHOWN_DIGITS + 1];
    int power = leading_digits(fabs(value), digits), count = (int)strlen(digits);
    int units = power >= -4 && power < SHOWN_DIGITS ? power : 0; /* the place before the point */
    for (int at = MIN(units, 0); at < MAX(count, units + 1); at++) {
        if (at == units + 1) note_character(note, '.');
        note_character(note, at >= 0 && at < count ? digits[at] : '0');
    }
    if (units == power) return;
    note_character(note, 'e');
    note_signed(note, power);
}

/* `format` is just after a percent sign. Returns where the conversion ends. */
static const char *note_value(failure_note *note, const char *format, va_list *values) {
    size_t most = SIZE_MAX;
    if (!strncmp(format, ".*", 2)) most = (size_t)va_arg(*values, int);
    format += strspn(format, ".*0123456789");
    size_t longs = strspn(format, "l"), sized = *format == 'z';
    format += longs + sized;
    switch (*format) {
    case 'd':
        note_signed(note, longs > 1 ? va_arg(*values, long long)
                          : longs   ? va_arg(*values, long)
                                    : va_arg(*values, int));
        break;
    case 'u':
    case 'x':
        note_whole(note,
                   sized       ? va_arg(*values, size_t)
                   : longs > 1 ? va_arg(*values, unsigned long long)
                   : longs     ? va_arg(*values, unsigned long)
                               : va_arg(*values, unsigned),
                   *format == 'x' ? 16 : 10);
        break;
    case 'g': note_real(note, va_arg(*values, double)); break;
    case 's': note_text(note, va_arg(*values, const char *), most); break;
    case 'c': note_character(note, (char)va_arg(*values, int)); break;
    default: ASSERT(*format == '%'), note_character(note, '%');
    }
    return format;
}

chordal_status chordal_fail(chordal_status status, const char *format, ...) {
    /* Made apart, so that it may quote the message before it. */
    failure_note note = {.status = status};
    va_list values;
    va_start(values, format);
    for (; *format; format++)
        if (*format == '%') format = note_value(&note, format + 1, &values);
        else note_character(&note, *format);
    va_end(values);
    latest_failure = note;
    return status;
}

const char *chordal_error_message(chordal_status status) {
    bool noted = status && status == latest_failure.status;
    return noted ? latest_failure.text : chordal_status_message(status);
}
