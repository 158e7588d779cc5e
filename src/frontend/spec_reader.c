/* From the tokens of a spec to its declarations. */
#include "frontend/spec_reader.h"

#include "frontend/bounds.h"
#include "frontend/regex.h"
#include "frontend/source.h"
#include "support/faults.h"
#include "support/text.h"

#include <ctype.h>
#include <string.h>

void spec_parse(struct syntax *syntax, const struct source *source)
{
    struct spec_reader reader = {.syntax = syntax,
                                 .messages = syntax->messages,
                                 .whole = {source, 0, source->size},
                                 .last = {source, 0, 0}};
    spec_run_parser(&reader);
    syntax->end = reader.last;
    struct setting faults = syntax->faults, copies = syntax->copies;
    if (faults.place.source && copies.value > faults.value && copies.value <= MAX_FAULTS) {
        error_at(reader.messages, copies.place, "there cannot be more copies than faults");
        note_at(reader.messages, faults.place, "copies are counted within these");
    }
}

bool spec_check_word(struct spec_reader *reader, struct place word)
{
    return place_size(word) <= MAX_NAME_SIZE ||
           error_at(reader->messages, word, "the limit on a name is %d characters", MAX_NAME_SIZE);
}

bool spec_open_group(struct spec_reader *reader, struct place opening)
{
    return ++reader->depth != MAX_NESTING + 1 ||
           error_at(reader->messages, opening, "the limit on nesting is %d groups", MAX_NESTING);
}

void spec_set(struct spec_reader *reader, struct setting *setting, struct place keyword,
              struct place number)
{
    if (setting->place.source) {
        error_at(reader->messages, keyword, "'%.*s' is set twice", place_size(keyword),
                 place_text(keyword));
        note_at(reader->messages, setting->place, "it was first set here");
        return;
    }
    unsigned long value = strtoul(place_text(number), NULL, 10);
    if (value > MAX_FAULTS)
        error_at(reader->messages, number, "the limit on '%.*s' is %d", place_size(keyword),
                 place_text(keyword), MAX_FAULTS);
    *setting = (struct setting){number, (uint32_t)MIN(value, MAX_FAULTS + 1)};
}

void spec_declare(struct spec_reader *reader, enum declaration_kind kind, struct place name,
                  struct expr *expr, struct expr *over)
{
    vec_push(&reader->syntax->declarations,
             (struct declaration){.kind = kind,
                                  .name = syntax_string(reader->syntax, name),
                                  .place = name,
                                  .expr = expr,
                                  .over = over});
}

void spec_rule(struct spec_reader *reader, enum declaration_kind kind, struct place name,
               struct expr *expr, struct place target)
{
    struct declaration rule = {
        .kind = kind, .name = syntax_string(reader->syntax, name), .place = name, .expr = expr};
    vec_push(&reader->syntax->rules, (struct rule_syntax){rule, reader->mode, target});
}

/* Appends the bytes that a string token stands for. */
static bool unquote(struct spec_reader *reader, struct place token, struct text *bytes)
{
    static const char letters[] = "afnrtv0\\\"'/", values[] = "\a\f\n\r\t\v\0\\\"'/";
    const char *text = place_text(token);
    text_puts(bytes, "");
    for (int i = 1; i < place_size(token) - 1; i++) {
        const char *letter = text[i] == '\\' ? strchr(letters, text[i + 1]) : NULL;
        if (text[i] != '\\') {
            text_append(bytes, text + i, 1);
        } else if (letter && !(*letter == '0' && isdigit((unsigned char)text[i + 2]))) {
            text_append(bytes, values + (letter - letters), 1);
            i++;
        } else if (text[i + 1] == 'x' && isxdigit((unsigned char)text[i + 2]) &&
                   isxdigit((unsigned char)text[i + 3])) {
            text_put_integer(bytes, strtoul((char[]){text[i + 2], text[i + 3], 0}, NULL, 16), 1,
                             false);
            i += 3;
        } else {
            return error_at(reader->messages, place_within(token, i, text[i + 1] & 0x80 ? 1 : 2),
                            "unknown escape in a string; write \\\\ for a backslash, \\x41 for a "
                            "byte, or a /regex/ for a class");
        }
    }
    return true;
}

const char *spec_text(struct spec_reader *reader, struct place token, const char *what)
{
    struct text bytes = {0};
    bool good = unquote(reader, token, &bytes);
    if (good && (bytes.size == 0 || strlen(bytes.bytes) != bytes.size))
        good = error_at(reader->messages, token, "this is no %s", what);
    const char *text = good ? arena_copy(&reader->syntax->arena, bytes.bytes, bytes.size) : NULL;
    text_free(&bytes);
    return text;
}

void spec_import(struct spec_reader *reader, struct place path, struct place name)
{
    struct arena *arena = &reader->syntax->arena;
    const char *file = spec_text(reader, path, "file name");
    if (!file)
        return;
    const char *spec = path.source->name, *slash = strrchr(spec, '/');
    int folder = slash && file[0] != '/' ? (int)(slash + 1 - spec) : 0;
    vec_push(&reader->syntax->declarations,
             (struct declaration){.kind = DECLARE_IMPORT,
                                  .name = name.source ? syntax_string(reader->syntax, name)
                                                      : path_stem(arena, file),
                                  .place = path,
                                  .path = arena_printf(arena, "%.*s%s", folder, spec, file)});
}

void spec_begin_machine(struct spec_reader *reader, struct place name)
{
    reader->errors_before_machine = reader->messages->errors;
    vec_push(&reader->syntax->declarations,
             (struct declaration){.kind = DECLARE_MACHINE,
                                  .name = name.source ? syntax_string(reader->syntax, name) : NULL,
                                  .place = name,
                                  .broken = true});
}

void spec_end_machine(struct spec_reader *reader)
{
    struct declaration *machine = &vec_last(&reader->syntax->declarations);
    machine->broken = !machine->name || reader->messages->errors > reader->errors_before_machine;
}

struct machine_syntax *spec_machine(struct spec_reader *reader)
{
    return &vec_last(&reader->syntax->declarations).machine;
}

void spec_start(struct spec_reader *reader, struct place state)
{
    struct machine_syntax *machine = spec_machine(reader);
    if (!machine->start.source) {
        machine->start = state;
        return;
    }
    error_at(reader->messages, state, "a machine has only one start state");
    note_at(reader->messages, machine->start, "the first is here");
}

void spec_transition(struct spec_reader *reader, struct place from, struct place to,
                     struct expr *on)
{
    vec_push(&spec_machine(reader)->transitions, (struct transition){from, to, on, false});
}

struct expr *spec_regex(struct spec_reader *reader, struct place token)
{
    const char *text = place_text(token), *slash = memrchr(text, '/', (size_t)place_size(token));
    int end = (int)(slash - text);
    if (end == 1) {
        error_at(reader->messages, token,
                 "an empty regex; a comment begins with '#', and the empty text is \"\"");
        return expr_broken(reader->syntax, token);
    }
    struct expr *expr = regex_parse(reader->syntax, place_within(token, 1, end - 1),
                                    place_within(token, end + 1, place_size(token) - end - 1));
    expr->place = token;
    return expr;
}

struct expr *spec_string(struct spec_reader *reader, struct place token)
{
    struct syntax *syntax = reader->syntax;
    struct text bytes = {0};
    struct expr *expr = unquote(reader, token, &bytes)
                            ? expr_new(syntax, EXPR_TEXT, token,
                                       expr_bytes(syntax, token, bytes.bytes, bytes.size), NULL)
                            : expr_broken(syntax, token);
    text_free(&bytes);
    return expr;
}

struct expr *spec_anchor(struct spec_reader *reader, struct place token, uint32_t assertion)
{
    struct expr *expr = expr_new(reader->syntax, EXPR_ASSERT, token, NULL, NULL);
    expr->assertion = assertion;
    return expr;
}

struct expr *spec_repeat(struct spec_reader *reader, struct place place, struct expr *body,
                         struct place count)
{
    struct repeat_count times = {0};
    return regex_read_count(reader->messages, count, &times)
               ? expr_repeat(reader->syntax, place, body, times)
               : expr_broken(reader->syntax, place);
}
