/* A file, a pipe or a source, read in blocks. */
#ifndef FUSM_SCAN_INPUT_H
#define FUSM_SCAN_INPUT_H

#include "scan/input_packed.h"
#include "scan/line_ends.h"
#include "support/encoding.h"

#define INPUT_BLOCK_SIZE ((size_t)256 << 10)
/* The longest line that INPUT_LINES holds. */
#define INPUT_MAX_LINE ((size_t)1 << 30)

enum input_form {
    INPUT_BYTES, /* exactly as they are */
    INPUT_TEXT,  /* as UTF-8 with LFs, without a byte-order mark, and with a last LF */
    INPUT_LINES, /* likewise, and each block holds whole lines */
};

/* Valid until the next call on its input. */
struct block {
    const char *bytes;
    size_t size;     /* may be 0: a read that brought no whole line, or the end */
    uint64_t offset; /* the sizes of all earlier blocks together */
    bool unfinished; /* its last LF was added; as INPUT_LINES it then holds just that line */
};

/* Where an input stands between two blocks. A zeroed one is at the start. */
struct input_place {
    struct source_mark mark;
    uint64_t lines; /* in the blocks so far; the input does not count them, but its reader does */
    bool encoding_known;
    struct decoder decoder;
    enum line_ends line_ends;
    struct text rest; /* read, but in no block yet; decoded if the encoding is known */
};

void input_place_copy(struct input_place *to, const struct input_place *from);
void input_place_free(struct input_place *place);

struct input {
    const char *name; /* for rows and messages */
    int descriptor;   /* to poll before a read */
    bool live;        /* not a regular file, so a read may wait: flush the rows first */
    bool ended;       /* the last block has been given */
    uint64_t bytes_read, file_size; /* for progress; the size is 0 if unknown */

    /* Without a source. Text is always unpacked; for bytes the caller may set `file.unpacks`. */
    struct packed_reader file;
    int always_ready; /* stands in as `descriptor` while there is more to unpack; 0 if not open */

    /* With a source. */
    struct input_source *source;
    bool idle; /* the last read brought nothing, and the next may wait: flush the rows first */
    bool keeps_rest; /* the caller may set it: a last line without LF is left for another run */

    enum input_form form;
    size_t read_size;
    bool owns_descriptor, encoding_known;
    bool in_line; /* the last byte given was no LF */
    struct decoder decoder;
    enum line_ends line_ends;
    struct text raw;   /* bytes that wait to be decoded */
    struct text ready; /* the last block, then bytes that no block has held yet */
    size_t settled;    /* of `ready`: the bytes whose line ends are converted */
    size_t given;      /* the size of the last block */
    uint64_t offset;
};

/* Opens `path`, which is borrowed; "-" is standard input. Each read asks for `read_size` bytes. The
 * caller ends with input_close whether or not this succeeds. */
bool input_open(struct input *input, const char *path, enum input_form form, size_t read_size,
                struct diag *diag);

/* Takes over a source, which was opened at the place's mark. The form is not INPUT_TEXT. */
void input_open_source(struct input *input, struct input_source *source,
                       const struct input_place *place, enum input_form form, size_t read_size);
/* Replaces all of the place but its lines, for an input with a source. */
void input_get_place(const struct input *input, struct input_place *place);

/* Gives the next block, with one read from the descriptor: it does not wait once poll() has found
 * that readable. Call it until `ended` is set; the block that comes with that still counts. */
bool input_read(struct input *input, struct block *block, struct diag *diag);

/* Gives the last block now, as if the input had ended. */
void input_end(struct input *input, struct block *block, struct diag *diag);

void input_close(struct input *input);

#endif
