/* What the actions of grammar/regex.l and grammar/regex.y call. The lexer follows the flags and
 * hands them on in its tokens, so the parser's look-ahead cannot put them out of step. A function
 * that can fail returns false or null after its message, and that ends the parse. */
#ifndef FUSM_FRONTEND_REGEX_READER_H
#define FUSM_FRONTEND_REGEX_READER_H

#include "frontend/regex.h"

enum regex_flag {
    FLAG_CASELESS = 1,
    FLAG_MULTILINE = 2,
    FLAG_DOT_ALL = 4,
    FLAG_SPACED = 8,
    FLAG_UTF8 = 16,
    FLAG_CRLF = 32,
    FLAG_UNGREEDY = 64,
};

struct open_group {
    struct place opening;
    unsigned outer_flags;
};

struct regex_character {
    uint32_t code;
    unsigned flags;
};

struct regex_reader {
    struct syntax *syntax;
    struct messages *messages;
    struct place body;
    bool between_slashes; /* so that even within \Q a slash must be \/ */
    bool fixed;           /* every character stands for itself */
    char *buffer;         /* the lexer's copy of the body */
    unsigned flags;
    VEC(struct open_group) groups;

    /* The class that is being read. Named classes come already folded. */
    struct place class_opening;
    charset listed, named;
    unsigned range_step; /* 1 after a character that may begin a range, 2 after its dash */

    const struct expr *boundaries[2]; /* \b and \B, once they have been read */
    unsigned warned;                  /* the kinds of warning that have been given */

    struct expr *result;
};

/* Defined with the lexer. */
bool regex_run_parser(struct regex_reader *reader);

/* `letters` is like "i" or "i-sm". */
bool regex_set_flags(struct regex_reader *reader, struct place letters);
bool regex_open_group(struct regex_reader *reader, struct place opening);
bool regex_close_group(struct regex_reader *reader, struct place closing);
/* What was read between `opening` and its ')', marked as a group if that kind captures. */
struct expr *regex_group(struct regex_reader *reader, struct place opening, struct expr *inside);
bool regex_read_repeat(struct regex_reader *reader, struct place place, struct repeat_count *count);
bool regex_end(struct regex_reader *reader);

/* Of a literal character, or an escape that stands for one. */
bool regex_read_character(struct regex_reader *reader, struct place place, bool escape,
                          struct regex_character *character);
/* `letter` is one of ^ $ A z b B. */
struct expr *regex_assertion(struct regex_reader *reader, char letter);
struct expr *regex_dot(struct regex_reader *reader);
struct expr *regex_line_break(struct regex_reader *reader, struct place place);
struct expr *regex_literal(struct regex_reader *reader, struct place place,
                           struct regex_character character);

/* Each adds to the class that is being read. A named class is like \d, \p{Greek} or [:alpha:]. */
bool regex_add_range(struct regex_reader *reader, struct place place, struct regex_character low,
                     struct regex_character high);
bool regex_add_named(struct regex_reader *reader, struct place place, unsigned flags);
/* Ends that class. */
struct expr *regex_class(struct regex_reader *reader, struct place place, unsigned flags,
                         bool negated);

/* Syntax of other engines, and plain mistakes. */
enum regex_refusal {
    REFUSE_BACK_REFERENCE,
    REFUSE_LOOK_AHEAD,
    REFUSE_LOOK_BEHIND,
    REFUSE_ATOMIC_GROUP,
    REFUSE_RECURSION,
    REFUSE_GROUP,
    REFUSE_NOTHING_TO_REPEAT,
    REFUSE_SECOND_REPEAT,
    REFUSE_ESCAPE,
    REFUSE_OPEN_CLASS,
    REFUSE_CLASS_IN_RANGE,
};

void regex_refuse(struct regex_reader *reader, struct place place, enum regex_refusal refusal);
void regex_check_class(struct regex_reader *reader, struct place place);

/* Word boundaries as other engines write them: \<, [[:<:]] and \b{start}. The second
 * looks whether its class is one. */
void regex_warn_of_angle(struct regex_reader *reader, struct place place);
void regex_warn_of_word_class(struct regex_reader *reader, struct place opening);
void regex_warn_of_braces(struct regex_reader *reader, struct place boundary);
/* Warns of a boundary beside a letter that is not ASCII. `place` is that of `after`. */
void regex_check_neighbours(struct regex_reader *reader, struct place place,
                            const struct expr *before, const struct expr *after);

#endif
