/* Each warning names the cause and, where there is one, a command that converts the file. */
#include "scan/text_checks.h"

#include "support/alloc.h"

#include <string.h>

enum {
    FIRST_LINES = 4096,
    STRETCH = 256,
    TRUSTED_AFTER = 4 << 20,
    MOST_TRAILING = 3, /* bytes of a character, after its first */
};

/* Whether there are several lines, whose LFs are 16-bit units with a zero byte at `zero_side`. */
static bool has_wide_line_feeds(const struct text *head, size_t zero_side)
{
    size_t wide = 0, others = 0;
    for (size_t at = 0; at + 1 < MIN(head->size, FIRST_LINES); at += 2) {
        const char *unit = head->bytes + at;
        bool line_feed = unit[zero_side] == '\0' && unit[1 - zero_side] == '\n';
        wide += line_feed;
        others += !line_feed && (unit[0] == '\n' || unit[1] == '\n');
    }
    /* Some characters, such as U+4E0A, hold the byte of an LF. */
    return wide >= 2 && 4 * others < wide;
}

/* Formats that are not unpacked here. */
static bool warn_of_archive(const char *name, const struct text *head, struct diag *diag)
{
    static const char *const archives[][3] = {{"PK\003\004", "zip", "funzip"},
                                              {"\004\042\115\030", "lz4", "lz4cat"},
                                              {"\037\235", "compress", "zcat"},
                                              {"LZIP\001", "lzip", "lzip -d"}};
    for (size_t i = 0; i < COUNT_OF(archives); i++) {
        size_t size = strlen(archives[i][0]);
        if (head->size >= size && memcmp(head->bytes, archives[i][0], size) == 0) {
            diag_warning(diag, "%s is compressed with %s, and is read as it is; pipe it through %s",
                         name, archives[i][1], archives[i][2]);
            return true;
        }
    }
    return false;
}

void check_text_head(const char *name, const struct text *head, struct diag *diag)
{
    enum packing packing = packing_detect(head->bytes, head->size);
    if (packing_is_known(packing)) {
        diag_warning(diag, "%s holds data that is compressed with %s, and is read as it is", name,
                     packing_name(packing));
        return;
    }
    if (warn_of_archive(name, head, diag) || !memchr(head->bytes, 0, MIN(head->size, FIRST_LINES)))
        return;
    if (has_wide_line_feeds(head, 0) || has_wide_line_feeds(head, 1))
        diag_warning(
            diag,
            "%s may be UTF-16 or UTF-32 without a byte-order mark, but is read as bytes; if "
            "so, pipe it through a command like iconv -f UTF-16LE -t UTF-8",
            name);
}

static bool is_ascii_stretch(const uint8_t *bytes)
{
    uint8_t all = 0;
    for (size_t i = 0; i < STRETCH; i++)
        all |= bytes[i];
    return all < 0x80;
}

/* The first place from `at` on that is not within a character. */
static size_t next_boundary(const uint8_t *bytes, size_t at, size_t size)
{
    size_t most = MIN(size, at + MOST_TRAILING);
    while (at < most && (bytes[at] & 0xc0) == 0x80)
        at++;
    return MIN(at, size);
}

void check_utf8(struct utf8_watch *watch, const char *name, const struct block *block,
                struct diag *diag)
{
    const uint8_t *bytes = (const uint8_t *)block->bytes;
    size_t size = block->size;
    /* A block need not hold whole lines, so a character may be cut at either end. */
    size_t at = block->offset > 0 ? next_boundary(bytes, 0, size) : 0;
    while (at < size && watch->checked < TRUSTED_AFTER) {
        if (size - at >= STRETCH && is_ascii_stretch(bytes + at)) {
            at += STRETCH;
            continue;
        }
        size_t end = next_boundary(bytes, at + STRETCH, size);
        size_t bad = at + encoding_utf8_prefix(bytes + at, end - at);
        watch->checked += end - at;
        at = end;
        if (bad == end || (size - bad <= MOST_TRAILING && bytes[size - 1] != '\n'))
            continue;
        watch->checked = TRUSTED_AFTER;
        diag_warning(diag,
                     "%s has bytes that are not UTF-8, such as 0x%02x at offset %ju, and no "
                     "character matches those; if it is in a code page, pipe it through a command "
                     "like iconv -f CP1252 -t UTF-8",
                     name, bytes[bad], (uintmax_t)(block->offset + bad));
    }
}
