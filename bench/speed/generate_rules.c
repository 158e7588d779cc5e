/* Seeded rule sets of other kinds than the shared ones. Their words come from the text that they
 * run on, so that the rules' beginnings occur in it as they do in real use. */
#include "speed/workload.h"

#include "support/random.h"

#include <ctype.h>

enum {
    TAGS = 40,
};

static bool is_letter(const struct text *text, size_t at)
{
    return at < text->size && islower((unsigned char)text->bytes[at]);
}

/* The first word of at least `least` letters after a random place. */
static void put_word_of(struct text *out, const struct text *text, size_t least,
                        struct random *random)
{
    for (size_t at = random_next(random) % text->size;; at = (at + 1) % text->size) {
        size_t length = 0;
        while (is_letter(text, at + length))
            length++;
        if (length >= least && !is_letter(text, at - 1)) {
            text_append(out, text->bytes + at, length);
            return;
        }
    }
}

/* A few tags are far likelier than the rest. */
static void put_tag(struct text *out, uint32_t number)
{
    uint32_t tag = number % TAGS * (number / TAGS % TAGS) / TAGS;
    text_printf(out, "%c%c%s", "NVJDIRPC"[tag % 8], "NBTSZ"[tag / 8], tag % 3 ? "" : "S");
}

/* In a form, `@` is a word, `~` a long word, `%` a tag and `#` a count. */
static void put_rule(struct text *out, const char *form, const struct text *text,
                     struct random *random)
{
    for (; *form; form++) {
        if (*form == '@' || *form == '~')
            put_word_of(out, text, *form == '@' ? 3 : 6, random);
        else if (*form == '%')
            put_tag(out, (uint32_t)random_next(random));
        else if (*form == '#')
            text_printf(out, "%u", 16 + random_below(random, 49));
        else
            text_append(out, form, 1);
    }
    text_puts(out, "\n");
}

struct text generate_rules(const char *const *forms, size_t count, const struct text *text)
{
    struct random random = {5};
    struct text rules = {0};
    for (size_t i = 0, form = 0; i < count; i++, form = forms[form + 1] ? form + 1 : 0)
        put_rule(&rules, forms[form], text, &random);
    return rules;
}

struct text generate_tagged(const struct text *prose, size_t size)
{
    struct text tagged = {0};
    for (size_t at = 0; at < prose->size && tagged.size < size; at++) {
        uint32_t hash = 0;
        size_t start = at;
        for (; is_letter(prose, at); at++)
            hash = hash * 1000003 + (uint8_t)prose->bytes[at];
        if (at == start)
            continue;
        text_printf(&tagged, " %.*s/", (int)(at - start), prose->bytes + start);
        put_tag(&tagged, hash);
    }
    return tagged;
}

struct text generate_hosts(size_t count, const struct text *text)
{
    static const char *const endings[] = {"com", "com", "net", "org", "co\\.uk", "io"};
    struct random random = {6};
    struct text hosts = {0};
    for (size_t i = 0; i < count; i++) {
        if (i % 3 == 0)
            put_word_of(&hosts, text, 3, &random);
        text_puts(&hosts, i % 3 == 0 ? "\\." : "");
        put_word_of(&hosts, text, 3, &random);
        put_word_of(&hosts, text, 3, &random);
        text_printf(&hosts, "%u\\.%s\n", random_below(&random, 1000),
                    endings[random_below(&random, COUNT_OF(endings))]);
    }
    return hosts;
}
