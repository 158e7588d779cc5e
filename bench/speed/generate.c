/* Seeded text for the benchmark to scan. */
#include "speed/workload.h"

#include "support/random.h"

#include <ctype.h>

#define PICK(random, array) ((array)[random_below((random), COUNT_OF(array))])

/* Low numbers are much the likelier, as with the words of a language. */
static uint32_t skewed_below(struct random *random, uint32_t bound)
{
    return random_below(random, random_below(random, bound) + 1);
}

static void put_word(struct text *text, struct random *random)
{
    static const char *const onsets[] = {"t", "s", "r", "n", "l",  "d",  "c",  "m",  "h", "p", "b",
                                         "f", "g", "w", "",  "th", "st", "pr", "ch", "v", "k", "j"};
    static const char *const vowels[] = {"e", "a", "o", "i", "u", "ea", "ou", "y"};
    static const char *const codas[] = {"", "n", "s", "r", "t", "d", "l", "ng", "b", "p", "w", "g"};
    for (uint32_t left = 1 + skewed_below(random, 4); left > 0; left--) {
        text_puts(text, onsets[skewed_below(random, COUNT_OF(onsets))]);
        text_puts(text, vowels[skewed_below(random, COUNT_OF(vowels))]);
        text_puts(text, codas[skewed_below(random, COUNT_OF(codas))]);
    }
}

/* In a form, `@` is a word, `#` a number and `&` a run of hexadecimal digits. */
static void put_form(struct text *text, struct random *random, const char *form)
{
    for (; *form; form++) {
        if (*form == '@')
            put_word(text, random);
        else if (*form == '#')
            text_printf(text, "%u", skewed_below(random, 5000));
        else if (*form == '&')
            text_printf(text, "%08x", (unsigned)random_next(random));
        else
            text_append(text, form, 1);
    }
}

struct text generate_logs(size_t size)
{
    static const char *const usual[] = {
        "INFO served /@/@ to 10.#.#.# in # us",
        "INFO session & opened for @ on node-#",
        "DEBUG cache @: # hits, # misses, # entries kept",
        "INFO job @-# moved from queue @ to queue @",
        "DEBUG heartbeat from @.@.internal, sequence #",
        "INFO wrote block & of @ (# records)",
    };
    static const char *const unusual[] = {
        "WARN [@] retrying @:8080 after Timeout, wait=#ms",
        "ERROR @.c:#: @Error at 0x&, permission denied",
        "WARN /var/@/@/@.lock is stale; volume #% full",
        "ERROR @ exited with code #: \"@ @ @\" not found",
        "INFO trace_id=& closed, # bytes sent, TCP_NODELAY",
        "ERROR # of # failed: checksum MISMATCH, rollback begun",
    };
    struct random random = {1};
    struct text text = {0};
    for (unsigned second = 0; text.size < size; second += random_below(&random, 2)) {
        text_printf(&text, "2024-03-%02u %02u:%02u:%02u ", 1 + second / 86400 % 28,
                    second / 3600 % 24, second / 60 % 60, second % 60);
        put_form(&text, &random, "@[#]: ");
        put_form(&text, &random,
                 random_below(&random, 50) ? PICK(&random, usual) : PICK(&random, unusual));
        text_puts(&text, "\n");
    }
    return text;
}

struct text generate_prose(size_t size, const string_vec *rare)
{
    static const char *const small[] = {"the", "of", "and", "a", "to", "in", "is", "by", "with"};
    struct random random = {2};
    struct text text = {0};
    bool capital = true;
    for (size_t line = 0; text.size < size;) {
        size_t word = text.size;
        uint32_t kind = random_below(&random, 1000);
        if (kind == 0)
            text_puts(&text, rare->items[random_below(&random, (uint32_t)rare->count)]);
        else if (kind < 300)
            text_puts(&text, small[skewed_below(&random, COUNT_OF(small))]);
        else
            put_word(&text, &random);
        if (capital)
            text.bytes[word] = (char)toupper((unsigned char)text.bytes[word]);
        capital = random_below(&random, 14) == 0;
        text_puts(&text, capital ? "." : "");
        bool full = text.size - line > 70;
        text_puts(&text, full ? "\n" : " ");
        line = full ? text.size : line;
    }
    text_puts(&text, "\n");
    return text;
}

struct text generate_events(size_t size, unsigned first, unsigned count)
{
    struct random random = {3};
    struct text text = {NEW(char, size + 1), size, size + 1};
    for (size_t i = 0; i < size; i++)
        text.bytes[i] = (char)(first + random_below(&random, count));
    return text;
}

/* Breadth first from the start state to the first transition that reports. Lower-case letters are
 * tried first, so that the match looks like text. */
static struct text shortest_match(const struct dfsm *machine)
{
    struct text *path = NEW(struct text, machine->states), match = {0};
    u32_vec queue = {0};
    vec_push(&queue, 0);
    text_puts(&path[0], "");
    for (size_t at = 0; at < queue.count && !match.bytes; at++) {
        uint32_t state = queue.items[at];
        for (unsigned i = 0; i < 256 && !match.bytes; i++) {
            uint8_t byte = (uint8_t)('a' + i);
            size_t edge = dfsm_edge(machine, state, machine->class_of[byte]);
            struct text *longer = machine->report[edge] ? &match : &path[machine->next[edge]];
            if (longer->bytes)
                continue;
            text_append(longer, path[state].bytes, path[state].size);
            text_append(longer, &byte, 1);
            vec_push(&queue, machine->next[edge]);
        }
    }
    for (uint32_t state = 0; state < machine->states; state++)
        text_free(&path[state]);
    free(path);
    vec_free(&queue);
    return match;
}

struct text generate_near_misses(size_t size, const struct spec *spec)
{
    size_t count = spec->primaries.count;
    struct text *matches = NEW(struct text, count), text = {0};
    for (size_t i = 0; i < count; i++)
        matches[i] = shortest_match(&spec->primaries.items[i].machine);
    struct random random = {4};
    while (text.size < size) {
        const struct text *match = &matches[random_below(&random, (uint32_t)count)];
        if (match->size > 0)
            text_append(&text, match->bytes, match->size - 1);
        text_puts(&text, "_\n");
    }
    for (size_t i = 0; i < count; i++)
        text_free(&matches[i]);
    free(matches);
    return text;
}
