/* One pass that tells only strings and numbers from the rest. The grammar is left to Jansson. */
#include "scan/json_mending.h"

#include <ctype.h>
#include <jansson.h>
#include <stdlib.h>
#include <string.h>
#include <unistr.h>

#define REPLACEMENT "\\ufffd"

enum {
    ESCAPE_SIZE = sizeof REPLACEMENT - 1,
    HIGH_SURROGATES = 0xd800,
    LOW_SURROGATES = 0xdc00,
    SURROGATE_MASK = 0xfc00,
    NO_UNIT = -1,
};

struct mender {
    const char *at, *end;
    struct text *out;
    bool changed;
};

static void keep(struct mender *mender, size_t size)
{
    text_append(mender->out, mender->at, size);
    mender->at += size;
}

static void replace(struct mender *mender, size_t size)
{
    text_puts(mender->out, REPLACEMENT);
    mender->at += size;
    mender->changed = true;
}

/* The value of a \u escape, or NO_UNIT if there is none here. */
static long escaped_unit(const char *at, const char *end)
{
    char digits[ESCAPE_SIZE - 1] = {0};
    if (end - at < ESCAPE_SIZE || at[0] != '\\' || at[1] != 'u')
        return NO_UNIT;
    memcpy(digits, at + 2, ESCAPE_SIZE - 2);
    return strspn(digits, "0123456789abcdefABCDEF") == ESCAPE_SIZE - 2 ? strtol(digits, NULL, 16)
                                                                       : NO_UNIT;
}

static void mend_character(struct mender *mender, const char *end, bool in_name)
{
    long unit = escaped_unit(mender->at, end), half = unit & SURROGATE_MASK;
    int size = *mender->at == '\\' && end - mender->at > 1
                   ? 2
                   : u8_mblen((const uint8_t *)mender->at, (size_t)(end - mender->at));
    if (half == HIGH_SURROGATES &&
        (escaped_unit(mender->at + ESCAPE_SIZE, end) & SURROGATE_MASK) == LOW_SURROGATES)
        keep(mender, (size_t)2 * ESCAPE_SIZE);
    else if (half == HIGH_SURROGATES || half == LOW_SURROGATES || (unit == 0 && in_name))
        replace(mender, ESCAPE_SIZE);
    else if (size < 0)
        replace(mender, 1);
    else
        keep(mender, size > 0 ? (size_t)size : 1);
}

static void mend_string(struct mender *mender)
{
    keep(mender, 1);
    const char *close = mender->at;
    while (close < mender->end && *close != '"')
        close += *close == '\\' && close + 1 < mender->end ? 2 : 1;
    const char *next = close + (close < mender->end);
    while (next < mender->end && isspace((unsigned char)*next))
        next++;
    while (mender->at < close)
        mend_character(mender, close, next < mender->end && *next == ':');
    keep(mender, close < mender->end);
}

static void mend_number(struct mender *mender)
{
    static const char parts[] = "0123456789+-.eE";
    size_t size = 0;
    while (mender->at + size < mender->end && memchr(parts, mender->at[size], sizeof parts - 1))
        size++;
    json_error_t error;
    json_t *number = json_loadb(mender->at, size, JSON_DECODE_ANY, &error);
    bool huge = !number && json_error_code(&error) == json_error_numeric_overflow &&
                (size_t)error.position == size;
    json_decref(number);
    text_append(mender->out, "\"", huge);
    keep(mender, size);
    text_append(mender->out, "\"", huge);
    mender->changed |= huge;
}

bool json_mend(const char *line, size_t size, struct text *out)
{
    struct mender mender = {line, line + size, out, false};
    while (mender.at < mender.end) {
        if (*mender.at == '"')
            mend_string(&mender);
        else if (*mender.at == '-' || isdigit((unsigned char)*mender.at))
            mend_number(&mender);
        else
            keep(&mender, 1);
    }
    return mender.changed;
}
