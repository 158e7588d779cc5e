/* libunistring answers for one character at a time, so sets are collected once and kept. */
#include "frontend/unicode.h"

#include <string.h>
#include <unicase.h>
#include <unictype.h>
#include <unistr.h>

enum {
    LAST_CASED = 0x1ffff, /* the planes above hold no letters with case */
    LONGEST_FOLDING = 4,
};

static charset collect(uc_general_category_t category, const uc_script_t *script)
{
    charset set = {0};
    for (uint32_t code = 0; code <= LAST_CODE_POINT; code++) {
        if (!(script ? uc_is_script(code, script) : uc_is_general_category(code, category)))
            continue;
        if (set.count > 0 && vec_last(&set).high + 1 == code)
            vec_last(&set).high = code;
        else
            charset_add(&set, code, code);
    }
    return set;
}

const charset *unicode_property(struct unicode *unicode, const char *name)
{
    uint32_t known = map_find(&unicode->names, name, strlen(name));
    if (known != MAP_ABSENT)
        return &unicode->properties.items[known];
    uc_general_category_t category = uc_general_category_byname(name);
    const uc_script_t *script = uc_script_byname(name);
    charset set = {0};
    if (strcmp(name, "Any") == 0)
        charset_add(&set, 0, LAST_CODE_POINT);
    else if (script || category.bitmask != 0)
        set = collect(category, script);
    else
        return NULL;
    map_add(&unicode->names, name, strlen(name), NULL);
    vec_push(&unicode->properties, set);
    return &vec_last(&unicode->properties);
}

void unicode_offer_properties(struct suggestion *suggestion)
{
    const uc_script_t *scripts = NULL;
    size_t count = 0;
    uc_all_scripts(&scripts, &count);
    for (size_t i = 0; i < count; i++)
        suggestion_offer(suggestion, scripts[i].name);
    suggestion_offer(suggestion, "Any");
}

struct folding {
    uint32_t codes[LONGEST_FOLDING];
    size_t size;
};

static struct folding full_folding(uint32_t code)
{
    struct folding folding = {.size = LONGEST_FOLDING};
    uint32_t *result = u32_casefold(&code, 1, NULL, NULL, folding.codes, &folding.size);
    if (result != folding.codes) {
        free(result);
        return (struct folding){{code}, 1};
    }
    return folding;
}

/* The library has full folding only. Where that gives several characters, as for U+1E9E, the simple
 * folding is the lower case if it folds to the same ones. */
static uint32_t simple_folding(uint32_t code)
{
    struct folding own = full_folding(code);
    if (own.size == 1)
        return own.codes[0];
    struct folding lower = full_folding(uc_tolower(code));
    return u32_cmp2(own.codes, own.size, lower.codes, lower.size) == 0 ? uc_tolower(code) : code;
}

static void find_pairs(struct unicode *unicode)
{
    for (uint32_t code = 0; code <= LAST_CASED; code++) {
        if (uc_tolower(code) == code && uc_toupper(code) == code)
            continue;
        uint32_t folded = simple_folding(code);
        if (folded != code)
            vec_push(&unicode->pairs, (struct case_pair){code, folded});
    }
}

void unicode_fold(struct unicode *unicode, charset *set)
{
    if (unicode->pairs.count == 0)
        find_pairs(unicode);
    charset_tidy(set);
    /* First what the members fold to, and then all that folds to those. */
    for (int outwards = 0; outwards < 2; outwards++) {
        charset more = {0};
        vec_each (pair, &unicode->pairs) {
            uint32_t from = outwards ? pair->folded : pair->code;
            uint32_t to = outwards ? pair->code : pair->folded;
            if (charset_has(set, from) && !charset_has(set, to))
                charset_add(&more, to, to);
        }
        charset_add_all(set, &more);
        charset_tidy(set);
        vec_free(&more);
    }
}

void unicode_free(struct unicode *unicode)
{
    vec_each (set, &unicode->properties)
        vec_free(set);
    vec_free(&unicode->properties);
    vec_free(&unicode->pairs);
    map_free(&unicode->names);
}
