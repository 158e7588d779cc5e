/* Finds an input's place in a bookmark, and keeps the rest of the bookmark up to date. */
#include "scan/service.h"

#include "scan/interrupt.h"
#include "scan/rotation.h"
#include "support/path.h"

#include <errno.h>
#include <string.h>
#include <time.h>
#include <unistd.h>

enum {
    FIRST_GAP_MS = 125,
    USUAL_GAP_MS = 1000,
    GAP_PER_CHECKPOINT = 100,
};

/* ---- Places ---- */

bool service_can_mark(const char *path)
{
    struct stat status;
    return strcmp(path, "-") != 0 &&
           (stat(path, &status) == 0 ? S_ISREG(status.st_mode) : errno == ENOENT);
}

/* The file itself may come and go, or be a link that moves. */
static struct text name_log(const char *path)
{
    struct text name = {0};
    char *folder = path_beside(path, "."), *real = realpath(folder, NULL);
    if (real)
        text_printf(&name, "%s/%s", real, path_name(path));
    else
        text_puts(&name, path);
    free(real);
    free(folder);
    return name;
}

/* Its folder has been moved, or is mounted elsewhere. */
static bool has_moved_to(const struct bookmark_input *input, const char *path)
{
    if (strcmp(path_name(input->name.bytes), path_name(path)) != 0 ||
        access(input->name.bytes, F_OK) == 0)
        return false;
    struct generation holder = rotation_find(path, &input->place.mark);
    bool found = holder.descriptor >= 0;
    generation_close(&holder);
    return found;
}

struct input_place *service_begin_input(struct bookmark *bookmark, const char *name)
{
    if (bookmark->unfinished.size == 0 || strcmp(bookmark->unfinished.bytes, name) != 0)
        bookmark->counts.count = 0;
    bookmark->unfinished.size = 0;
    text_puts(&bookmark->unfinished, name);
    return bookmark_place(bookmark, name);
}

struct input_place *service_begin_log(struct bookmark *bookmark, const char *path)
{
    struct text name = name_log(path);
    struct bookmark_input *known = NULL;
    vec_each (input, &bookmark->inputs)
        if (strcmp(input->name.bytes, name.bytes) == 0 || (!known && has_moved_to(input, path)))
            known = input;
    if (known) {
        known->name.size = 0;
        text_puts(&known->name, name.bytes);
    }
    struct input_place *place = service_begin_input(bookmark, name.bytes);
    text_free(&name);
    return place;
}

void service_move_unfinished(struct bookmark *bookmark, const char *path)
{
    vec_each (input, &bookmark->inputs)
        if (strcmp(input->name.bytes, bookmark->unfinished.bytes) == 0) {
            text_free(&input->name);
            input->name = name_log(path);
        }
    text_free(&bookmark->unfinished);
    bookmark->unfinished = name_log(path);
}

bool service_is_unfinished(const struct bookmark *bookmark, const char *path)
{
    struct text name = name_log(path);
    bool same =
        bookmark->unfinished.size > 0 && strcmp(bookmark->unfinished.bytes, name.bytes) == 0;
    text_free(&name);
    return same;
}

/* Until a log has a mark, its rotation would go unnoticed. */
bool service_knows_start(const struct input_place *place, const struct sink *sink,
                         const struct bookmark *bookmark)
{
    return place->mark.modified_ns != 0 && (!sink || sink_is_at(sink, bookmark->output));
}

void service_end_input(struct bookmark *bookmark, const struct input *input, struct diag *diag)
{
    bookmark->unfinished.size = bookmark->counts.count = 0;
    if (bookmark->held.count > 0)
        diag_note(
            diag,
            "the rows at the very end of %s wait for its next byte; --finish would print them",
            input->name);
    if (input->keeps_rest && input->ready.size + input->raw.size > input->given)
        diag_note(diag,
                  "the last line of %s has no newline yet, and is left for the next run; --finish "
                  "would take it as it is",
                  input->name);
}

void service_tell_of_state(const struct service_options *options, bool saved, struct diag *diag)
{
    const char *path = options->state_path;
    if (path && !saved)
        diag_note(diag, "%s is as it was %s", path,
                  options->resume ? "at the last checkpoint" : "before this run");
    else if (path && interrupt_signal())
        diag_note(diag, "interrupted; %s holds the states after the input read so far", path);
}

/* ---- Rows ---- */

void service_restore_rows(struct bookmark *bookmark, bool counts, struct rows *rows,
                          struct order *held)
{
    vec_each (primary, &bookmark->held)
        order_add(held, held->base, *primary);
    for (size_t i = 0; counts && i < bookmark->counts.count; i++)
        rows->counts[i] = bookmark->counts.items[i];
    bookmark->held.count = bookmark->counts.count = 0;
}

void service_mark_rows(struct bookmark *bookmark, const struct rows *rows, const struct order *held)
{
    bookmark->held.count = bookmark->counts.count = 0;
    vec_each (report, &held->reports)
        vec_push(&bookmark->held, (uint32_t)(*report & ((UINT64_C(1) << held->primary_bits) - 1)));
    for (size_t i = 0; rows->format.count && i < rows->primaries; i++)
        vec_push(&bookmark->counts, rows->counts[i]);
    bookmark->output = rows->sink ? rows->sink->mark : (struct sink_mark){0};
}

/* ---- The pace ---- */

static uint64_t now_ms(void)
{
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    return (uint64_t)now.tv_sec * 1000 + (uint64_t)now.tv_nsec / 1000000;
}

bool pace_is_due(struct pace *pace)
{
    if (pace->gap_ms == 0)
        *pace = (struct pace){now_ms(), FIRST_GAP_MS};
    return now_ms() - pace->since_ms >= pace->gap_ms;
}

void pace_end(struct pace *pace, uint64_t cost_ms)
{
    pace->since_ms = now_ms();
    pace->gap_ms = MAX(MIN(2 * pace->gap_ms, USUAL_GAP_MS), GAP_PER_CHECKPOINT * cost_ms);
}
