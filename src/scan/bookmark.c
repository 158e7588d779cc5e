/* A bookmark's bytes are numbers in LEB128, and strings that follow their sizes. */
#include "scan/bookmark.h"

#include "support/cursor.h"

#define MARK_FIELDS(mark)                                                                          \
    {                                                                                              \
        &(mark).offset, &(mark).id, &(mark).head_hash, &(mark).tail_hash, &(mark).size,            \
            &(mark).modified_ns, &(mark).copied                                                    \
    }

void bookmark_free(struct bookmark *bookmark)
{
    vec_each (input, &bookmark->inputs) {
        text_free(&input->name);
        input_place_free(&input->place);
    }
    vec_free(&bookmark->inputs);
    text_free(&bookmark->unfinished);
    vec_free(&bookmark->held);
    vec_free(&bookmark->counts);
    *bookmark = (struct bookmark){0};
}

struct input_place *bookmark_place(struct bookmark *bookmark, const char *name)
{
    vec_each (input, &bookmark->inputs)
        if (strcmp(input->name.bytes, name) == 0)
            return &input->place;
    vec_push(&bookmark->inputs, (struct bookmark_input){0});
    text_puts(&vec_last(&bookmark->inputs).name, name);
    return &vec_last(&bookmark->inputs).place;
}

/* ---- Writing ---- */

static void put_text(struct text *bytes, const struct text *text)
{
    wire_put_string(bytes, text->bytes, text->size);
}

/* One number holds the line ends and the encoding, for which 0 is "not known yet". */
#define ENCODING_CODES ((uint64_t)ENCODING_UTF32BE + 2)

static void put_place(struct text *bytes, const struct input_place *place)
{
    const uint64_t *const fields[] = MARK_FIELDS(place->mark);
    for (size_t i = 0; i < COUNT_OF(fields); i++)
        wire_put_number(bytes, *fields[i]);
    wire_put_number(bytes, place->lines);
    uint64_t encoding = place->encoding_known ? place->decoder.encoding + 1 : 0;
    wire_put_number(bytes, place->line_ends * ENCODING_CODES + encoding);
    wire_put_string(bytes, place->decoder.held, place->decoder.held_size);
    put_text(bytes, &place->rest);
}

void bookmark_write(const struct bookmark *bookmark, struct text *bytes)
{
    wire_put_number(bytes, bookmark->inputs.count);
    vec_each (input, &bookmark->inputs) {
        put_text(bytes, &input->name);
        put_place(bytes, &input->place);
    }
    wire_put_number(bytes, bookmark->output.id);
    wire_put_number(bytes, bookmark->output.position);
    put_text(bytes, &bookmark->unfinished);
    wire_put_number(bytes, bookmark->held.count);
    vec_each (primary, &bookmark->held)
        wire_put_number(bytes, *primary);
    wire_put_number(bytes, bookmark->counts.count);
    vec_each (count, &bookmark->counts)
        wire_put_number(bytes, *count);
}

/* ---- Reading ---- */

static uint64_t take_below(struct cursor *cursor, uint64_t bound)
{
    uint64_t number = cursor_number(cursor);
    if (number >= bound)
        cursor_fail(cursor);
    return cursor->bad ? 0 : number;
}

static void take_text(struct cursor *cursor, struct text *text)
{
    size_t size = 0;
    const char *bytes = cursor_string(cursor, &size);
    text_append(text, bytes ? bytes : "", bytes ? size : 0);
}

static void take_place(struct cursor *cursor, struct input_place *place)
{
    uint64_t *const fields[] = MARK_FIELDS(place->mark);
    for (size_t i = 0; i < COUNT_OF(fields); i++)
        *fields[i] = cursor_number(cursor);
    place->lines = cursor_number(cursor);
    uint64_t code = take_below(cursor, LINE_ENDS_KINDS * ENCODING_CODES);
    uint64_t encoding = code % ENCODING_CODES;
    place->line_ends = (enum line_ends)(code / ENCODING_CODES);
    place->encoding_known = encoding > 0;
    place->decoder.encoding = (enum encoding)(encoding - place->encoding_known);
    place->decoder.held_size = take_below(cursor, sizeof place->decoder.held);
    const char *held = cursor_bytes(cursor, place->decoder.held_size);
    if (held)
        memcpy(place->decoder.held, held, place->decoder.held_size);
    take_text(cursor, &place->rest);
}

bool bookmark_read(struct bookmark *bookmark, const char *bytes, size_t size,
                   const fusm_matcher *matcher)
{
    size_t primaries = fusm_primaries(matcher);
    struct cursor cursor = {.at = bytes, .left = size};
    for (uint64_t count = cursor_number(&cursor); count > 0 && !cursor.bad; count--) {
        struct bookmark_input input = {0};
        take_text(&cursor, &input.name);
        take_place(&cursor, &input.place);
        vec_push(&bookmark->inputs, input);
    }
    bookmark->output.id = cursor_number(&cursor);
    bookmark->output.position = take_below(&cursor, INT64_MAX);
    take_text(&cursor, &bookmark->unfinished);
    for (uint64_t count = cursor_number(&cursor); count > 0 && !cursor.bad; count--)
        vec_push(&bookmark->held, (uint32_t)take_below(&cursor, primaries));
    for (uint64_t count = take_below(&cursor, MAX(primaries, fusm_tokens(matcher)) + 1); count > 0;
         count--)
        vec_push(&bookmark->counts, cursor_number(&cursor));
    return !cursor.bad && cursor.left == 0;
}
