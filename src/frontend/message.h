/* Messages that point into a source: file, line and column, then the line and a caret. */
#ifndef FUSM_FRONTEND_MESSAGE_H
#define FUSM_FRONTEND_MESSAGE_H

#include "support/diag.h"
#include "support/progress.h"

/* Decoded text: UTF-8 with LF line ends, and a NUL after it. */
struct source {
    const char *name;
    const char *text;
    uint32_t size;
};

/* The bytes from `begin` up to `end`. Without a source it is no place, and none is shown. */
struct place {
    const struct source *source;
    uint32_t begin, end;
};

#define NOWHERE ((struct place){0})

static inline const char *place_text(struct place place)
{
    return place.source->text + place.begin;
}

/* An int, as "%.*s" wants it. */
static inline int place_size(struct place place)
{
    return (int)(place.end - place.begin);
}

static inline struct place place_within(struct place place, int offset, int size)
{
    return (struct place){place.source, place.begin + offset, place.begin + offset + size};
}

/* Only so many errors, and so many warnings, are shown. All are counted in `diag`. */
struct messages {
    struct diag *diag;
    struct progress progress; /* wiped before each message */
    unsigned errors, warnings, remarks;
    bool lenient; /* errors are given as warnings that are always shown */
    bool hidden;  /* the last message was not shown, so its notes are not either */
};

#define MESSAGE_FORMAT __attribute__((format(printf, 3, 4)))

/* Returns false. Whatever in a message could upset a terminal is shown as an escape. */
MESSAGE_FORMAT bool error_at(struct messages *messages, struct place, const char *format, ...);
MESSAGE_FORMAT void warning_at(struct messages *messages, struct place, const char *format, ...);
/* A warning that is shown however many came before. */
MESSAGE_FORMAT void notice_at(struct messages *messages, struct place, const char *format, ...);
/* Adds to the message before it. */
MESSAGE_FORMAT void note_at(struct messages *messages, struct place, const char *format, ...);
/* A note that stands alone. */
MESSAGE_FORMAT void remark_at(struct messages *messages, struct place, const char *format, ...);

/* Whether further errors would go unseen. */
bool messages_full(const struct messages *messages);
/* Wipes the progress line and says how many messages were not shown. */
void messages_finish(struct messages *messages);

#endif
