/* A log as it is read: unpacked, decoded, and with its line ends converted. The blocks must hold
 * whole lines, and the text must not depend on how the reads cut the file. */
#include "fuzz.h"

#include "scan/input.h"

#include <string.h>
#include <sys/mman.h>
#include <unistd.h>

enum {
    MOST_TEXT = 1 << 18, /* a few bytes can unpack to gigabytes */
    LARGE_READ = 4096,
};

struct reading {
    struct text text;
    bool complete;
    enum encoding encoding;
};

static struct reading read_all(const char *path, enum input_form form, size_t read_size)
{
    struct reading reading = {0};
    struct diag diag = {0};
    struct input input;
    bool ok = input_open(&input, path, form, read_size, &diag);
    input.file.unpacks = true;
    text_puts(&reading.text, "");
    while (ok && !input.ended && reading.text.size + input.ready.size < MOST_TEXT) {
        struct block block;
        ok = input_read(&input, &block, &diag);
        if (!ok || block.size == 0)
            continue;
        REQUIRE(block.offset == reading.text.size);
        REQUIRE(form != INPUT_LINES || block.bytes[block.size - 1] == '\n');
        text_append(&reading.text, block.bytes, block.size);
    }
    REQUIRE(ok == (diag.errors == 0));
    reading.complete = ok && input.ended;
    reading.encoding = input.decoder.encoding;
    input_close(&input);
    return reading;
}

/* UTF-16 without a mark is guessed from what the first reads bring. */
static void compare(struct reading a, struct reading b)
{
    if (a.encoding == b.encoding) {
        REQUIRE(memcmp(a.text.bytes, b.text.bytes, MIN(a.text.size, b.text.size)) == 0);
        REQUIRE(!a.complete || !b.complete || a.text.size == b.text.size);
    }
    text_free(&a.text);
    text_free(&b.text);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    int file = memfd_create("log", MFD_CLOEXEC);
    REQUIRE(file >= 0 && write(file, data, size) == (ssize_t)size);
    char path[32];
    snprintf(path, sizeof path, "/proc/self/fd/%d", file);
    size_t small = 1 + size % 7;
    struct reading bytes = read_all(path, INPUT_BYTES, LARGE_READ);
    if (!packing_is_known(packing_detect(data, size)) && size < MOST_TEXT / 2)
        REQUIRE(bytes.complete && bytes.text.size == size &&
                memcmp(bytes.text.bytes, data, size) == 0);
    compare(bytes, read_all(path, INPUT_BYTES, small));
    compare(read_all(path, INPUT_LINES, LARGE_READ), read_all(path, INPUT_LINES, small));
    compare(read_all(path, INPUT_LINES, LARGE_READ), read_all(path, INPUT_TEXT, small));
    close(file);
    return 0;
}
