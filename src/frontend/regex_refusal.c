/* Why a piece of regex syntax is refused, and what to write in its place. */
#include "frontend/regex_reader.h"

#include <string.h>

static const struct {
    const char *why, *instead;
} refusals[] = {
    [REFUSE_BACK_REFERENCE] = {"back-references are not supported: a finite machine cannot "
                               "remember what a group matched",
                               "write the group again, or spell out the cases, as in "
                               "\"[^\"]*\"|'[^']*'"},
    [REFUSE_LOOK_AHEAD] = {"look-ahead is not supported: a match is reported as it ends, before "
                           "more text is seen",
                           "match the following text too, or use \\b or $; in a spec, write "
                           "A & B for both and A - B for A but not B"},
    [REFUSE_LOOK_BEHIND] =
        {"look-behind is not supported: a machine reads each byte once",
         "write (?<=A)B as AB, and in a spec (?<!A)B as ^ ~(any* A) B; these end "
         "where B does but start earlier, so for the text of B alone write "
         "A(?<name>B), and use --captures, or 'by name' in place of a key"},
    [REFUSE_ATOMIC_GROUP] = {"atomic groups are not supported: they let the order of the search "
                             "decide what matches",
                             "write a plain group, (?:...)"},
    [REFUSE_RECURSION] = {"recursion and conditions are not supported: a finite machine has no "
                          "stack, and cannot test a group",
                          "write the cases out; in a spec, 'let' names a part to use again"},
    [REFUSE_GROUP] = {"unknown kind of group",
                      "a group is (...), (?:...), (?P<name>...), (?<name>...) or (?flags:...)"},
    [REFUSE_NOTHING_TO_REPEAT] = {"there is nothing before this to repeat",
                                  "put a backslash before it to match the character itself; "
                                  "any text is .*"},
    [REFUSE_SECOND_REPEAT] = {"a repeat cannot follow a repeat, and possessive repeats are not "
                              "supported",
                              "drop it, or put the first in a group, as in (?:a{2})+"},
    [REFUSE_OPEN_CLASS] = {"this '[' is never closed",
                           "add ']', or write \\[ for a bracket; within a class, a backslash is "
                           "\\\\ and a leading ']' is a member"},
    [REFUSE_CLASS_IN_RANGE] = {"a range cannot end in a class", "write \\- for a dash"},
};

static const struct {
    const char *letters, *instead;
} escapes[] = {
    {"Z", "write \\z for the very end, or \\n?\\z"},
    {"G", "write \\A for the very start"},
    {"K", "drop it, which leaves the match's end as it is; for the text after it, put that in a "
          "group, and use --captures, or 'by NAME' in place of a key"},
    {"N", "write [^\\n]"},
    {"X", "write \\PM\\pM* for a character with its marks"},
    {"c", "write a printable ASCII character after it, as in \\cA"},
    {"uU", "write a code point as in \\x{20AC}"},
    {"x", "write two hex digits, as in \\x0a, or any number in braces, as in \\x{20AC}"},
    {"pP", "write one letter, as in \\pL, or a name in braces, as in \\p{Greek}"},
    {"b", "within a class, write \\x08 for a backspace"},
    {"ABzCR", "it cannot stand within a class"},
    {"E", "no \\Q comes before it"},
};

static void refuse_escape(struct regex_reader *reader, struct place place)
{
    if (place_size(place) == 1) {
        error_at(reader->messages, place, "the regex ends in a backslash; write \\\\ to match one");
        return;
    }
    const char *instead = "write \\\\ to match a backslash";
    for (size_t i = 0; i < COUNT_OF(escapes); i++)
        if (strchr(escapes[i].letters, place_text(place)[1]))
            instead = escapes[i].instead;
    error_at(reader->messages, place, "unsupported escape '%.*s'; %s", place_size(place),
             place_text(place), instead);
}

void regex_refuse(struct regex_reader *reader, struct place place, enum regex_refusal refusal)
{
    if (refusal == REFUSE_ESCAPE) {
        refuse_escape(reader, place);
        return;
    }
    error_at(reader->messages, place, "%s", refusals[refusal].why);
    note_at(reader->messages, NOWHERE, "%s", refusals[refusal].instead);
}
