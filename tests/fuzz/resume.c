/* What a run goes on from: the bookmark in a state file, and an agent's offer and record on NATS.
 * Random bytes never pass a checksum, so each input is also given to the readers behind it. */
#include "fuzz.h"

#include "../service/heir.h"
#include "cluster/transport/nats_offer.h"

#include <sys/mman.h>
#include <unistd.h>

static bool are_equal(const struct text *one, const struct text *other)
{
    return one->size == other->size && memcmp(one->bytes, other->bytes, one->size) == 0;
}

/* Gives a few bytes, once. */
static enum source_news read_a_little(struct input_source *source, char *bytes, size_t *size)
{
    static const char little[] = "\xdc\n\0\0\0\n\0\0\0";
    *size = sizeof little - 1;
    memcpy(bytes, little, *size);
    return source->mark.offset++ == 0 ? SOURCE_BYTES : SOURCE_END;
}

static void leave_open(struct input_source *source)
{
    (void)source;
}

/* Whatever a place holds of a line or a character, whole lines come of it. */
static void read_on(const struct input_place *place)
{
    struct input_source source = {.name = "log", .read = read_a_little, .close = leave_open};
    struct input input;
    input_open_source(&input, &source, place, INPUT_LINES, 64);
    for (struct block block; !input.ended;) {
        REQUIRE(input_read(&input, &block, &(struct diag){0}));
        REQUIRE(block.size == 0 || block.bytes[block.size - 1] == '\n');
    }
    input_close(&input);
}

/* What has been read can be written, and is then read as the same. */
static void check_bookmark(const struct bookmark *bookmark)
{
    struct text first = {0}, second = {0};
    struct bookmark again = {0};
    bookmark_write(bookmark, &first);
    REQUIRE(bookmark_read(&again, first.bytes, first.size, heir_job()->matcher));
    bookmark_write(&again, &second);
    REQUIRE(are_equal(&first, &second));
    vec_each (input, &bookmark->inputs)
        read_on(&input->place);
    bookmark_free(&again);
    text_free(&first);
    text_free(&second);
}

static void load_file(const struct text *bytes)
{
    struct diag diag = {0};
    struct guard guard = {.matcher = heir_job()->matcher, .diag = &diag};
    struct stream stream;
    int memory = memfd_create("state", MFD_CLOEXEC);
    REQUIRE(write(memory, bytes->bytes, bytes->size) == (ssize_t)bytes->size);
    struct name path = name_of("/proc/self/fd/%d", memory);
    struct state_file file = {.path = path.text, .diag = &diag, .loaded.st_nlink = 1, .lock = -1};
    stream_init(&stream, &guard, heir_schema(), 8);
    bool loaded = state_file_load(&file, &stream);
    REQUIRE(loaded == (diag.errors == 0));
    if (loaded)
        check_bookmark(&file.bookmark);
    stream_free(&stream);
    state_file_close(&file);
    close(memory);
}

static void load_bookmark(const struct text *bytes)
{
    struct bookmark bookmark = {0};
    if (bookmark_read(&bookmark, bytes->bytes, bytes->size, heir_job()->matcher))
        check_bookmark(&bookmark);
    bookmark_free(&bookmark);
}

static void load_record(const struct text *bytes)
{
    struct heir heir, next;
    struct text first = {0}, second = {0};
    bool read = heir_read(&heir, bytes);
    REQUIRE(read == (heir.diag.errors == 0));
    if (read) {
        check_bookmark(&heir.bookmark);
        heir_write(&heir, &first);
        REQUIRE(heir_read(&next, &first));
        heir_write(&next, &second);
        REQUIRE(are_equal(&first, &second));
        heir_free(&next);
    }
    heir_free(&heir);
    text_free(&first);
    text_free(&second);
}

static void load_offer(const struct text *body)
{
    struct text message = {0}, record = {0};
    struct offer offer = {0};
    message_encode(&(struct message){.kind = NOTICE_JOB, .body = cursor_of(body)}, &message);
    if (offer_decode(&message, &offer, &record)) {
        REQUIRE(offer.terms.partitions > 0 && offer.terms.timeout_ms > 0);
        load_record(&record);
    }
    text_free(&message);
    text_free(&record);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    const struct text bytes = {.bytes = (char *)data, .size = size};
    load_file(&bytes);
    load_bookmark(&bytes);
    load_record(&bytes);
    load_offer(&bytes);
    return 0;
}
