/* A pattern gets a slot if two of its reports can fall on one end: if it has two positions that
 * report, or two ways to the actions of one. */
#include "backend/plan/actions.h"

#include <fusm_ruleset.h>

_Static_assert((int)MARK_AFTER == ACTION_AFTER && (int)MARK_BEFORE == ACTION_BEFORE &&
                   (int)MARK_FINAL == ACTION_FINAL && (int)MARK_MUTE == ACTION_MUTE,
               "marks are actions as they are");

/* By position, up to 2: the triggers that take its actions, and one more if it may be stepped. */
static uint8_t *count_ways(const struct ruleset *ruleset, const struct triggers *triggers)
{
    size_t count = ruleset->positions.count;
    uint8_t *ways = NEW(uint8_t, count);
    bool *stepped = triggers_stepped(triggers, ruleset);
    for (size_t i = 0; i < count; i++)
        ways[i] = stepped[i];
    vec_each (trigger, &triggers->items)
        if (!trigger->wakes && ways[trigger->position] < 2)
            ways[trigger->position]++;
    free(stepped);
    return ways;
}

/* The ways at the end of the stream are counted apart, since no byte is looked at then. */
struct tally {
    uint32_t within, at_end;
};

/* By primary. A line machine may report as often as it likes. */
static uint32_t *deal_slots(struct actions *actions, const struct ruleset *ruleset,
                            const struct triggers *triggers)
{
    uint32_t *slots = NEW(uint32_t, vec_last(&ruleset->primaries) + 1);
    struct tally *tallies = NEW(struct tally, vec_last(&ruleset->primaries) + 1);
    uint8_t *ways = count_ways(ruleset, triggers);
    vec_each (report, &ruleset->reports) {
        struct tally *tally = &tallies[report->primary];
        *(report->marks == MARK_FINAL && !report->mixed ? &tally->at_end : &tally->within) +=
            ways[report->position];
        actions->mixed |= report->mixed;
    }
    vec_each (primary, &ruleset->primaries)
        slots[*primary] =
            MAX(tallies[*primary].within, tallies[*primary].at_end) > 1 && !ruleset->lines
                ? ++actions->slots
                : 0;
    free(ways);
    free(tallies);
    return slots;
}

static void add_action(struct actions *actions, uint32_t subject, uint32_t kind)
{
    vec_push(&actions->words, subject);
    vec_push(&actions->words, kind);
}

struct actions actions_of(const struct ruleset *ruleset, const struct triggers *triggers)
{
    struct actions actions = {.first = NEW(uint32_t, ruleset->positions.count)};
    uint32_t *slots = deal_slots(&actions, ruleset, triggers);
    add_action(&actions, 0, ACTION_LAST);
    for (uint32_t position = 0; position < ruleset->positions.count; position++) {
        size_t first = actions.words.count;
        graph_each (number, &ruleset->reports_at, position) {
            const struct ruleset_report *report = &ruleset->reports.items[*number];
            add_action(&actions, report->primary,
                       report->marks | slots[report->primary] << ACTION_SLOT_SHIFT);
        }
        graph_each (next, &ruleset->next, position)
            if (ruleset->positions.items[*next].gap)
                add_action(&actions, ruleset_gap_number(ruleset, *next), ACTION_OPEN);
        if (actions.words.count > first) {
            vec_last(&actions.words) |= ACTION_LAST;
            actions.first[position] = (uint32_t)first / 2;
        }
    }
    free(slots);
    return actions;
}

void actions_free(struct actions *actions)
{
    vec_free(&actions->words);
    free(actions->first);
}
