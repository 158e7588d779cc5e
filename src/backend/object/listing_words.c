/* What each name that is given to the builder stands for. A name that is missing here gets a
 * comment all the same, with the patterns that it serves. */
#include "backend/object/listing.h"

#include <ctype.h>
#include <string.h>

struct entry {
    const char *name, *words;
};

static const struct entry functions[] = {
    {"walk", "The kernel 'walk': one table lookup a byte. It returns the state after them"},
    {"lanes", "The kernel 'lanes': walks eight parts of the buffer at once, from guessed states"},
    {"shift", "The kernel 'shift': one shift a byte, in a word that packs its transitions"},
    {"compose", "The kernel 'compose': one vector permutation a byte"},
    {"skip", "The kernel 'skip': leaps to where a match may be, and walks only there"},
    {"find", "The search of the kernel 'skip': finds the next text that a match needs"},
    {"sieve", "The kernel 'sieve': one search for several passes, to tell which may rest"},
    {"enter",
     "Before a pass: from its machines' states to its own, or to a fault if they disagree"},
    {"leave", "After a pass: from its own state back to its machines' states"},
    {"feed", "What fusm_feed calls: enters each pass, runs its kernel, and stores the states"},
    {"feed_one", "What fusm_feed_one calls: runs the kernel of one machine"},
    {"detect_isa", "Asks the CPU which instruction sets it has"},
    {"scan", "What fusm_feed calls for the rule set"},
    {"rules.search", "The kernel 'rule-set': runs the filters that find where triggers may end"},
    {"rules.visit", "Of the kernel 'rule-set': goes down a tree, and fires the triggers that end"},
    {"rules.run", "Of the kernel 'rule-set': steps the live positions up to a place"},
    {"rules.act", "Of the kernel 'rule-set': reports a position's matches, and opens its gaps"},
    {"rules.expire", "Of the kernel 'rule-set': ends the gaps that a byte has stopped"},
    {"rules.park", "Of the kernel 'rule-set': makes a lingering position live"},
    {"rules.survives", "Of the kernel 'rule-set': looks ahead, to see if a position can live"},
    {"span.reverse", "For spans: reads a line backwards, to find where matches start"},
    {"span.forward", "For spans: finds how far the longest match from a start goes"},
    {"capture.walk", "For captures: tries one path at a time, in order of preference"},
    {"capture.sweep", "For captures: works out backwards which nodes can still lead to a match"},
    {"capture.follow", "For captures: follows the preferred path among those nodes"},
    {"munch", "The lexer's kernel 'munch': finds one longest token"},
    {"tokens", "The lexer's kernel for many tokens at once, with no branch on a byte"},
    {"trace", "Of the lexer: walks the parts of a block side by side, and notes each state"},
    {"settle", "Of the lexer: puts the true states in place of those that were guessed"},
    {0},
};

static const struct entry tables[] = {
    /* Matchers. */
    {"name", "A name, as a C string"},
    {"names", "Names, as C strings one after another"},
    {"name_starts", "Where each name starts"},
    {"first_names", "By list of names: its first"},
    {"name_lists", "A struct fusm_names: the names of states, or of tokens and modes"},
    {"event_names", "By event: its name"},
    {"machines", "By machine: its name, final states, number of states and worker"},
    {"final", "A bit for each state: whether a match ends there if the stream does"},
    {"index", "The recovery index, which fusm_check and fusm_recover read"},
    {"isa", "The CPU's best instruction set; 0 until the first call"},
    {"matcher", "An inner struct fusm_matcher: the classifier, or the machines beside a rule set"},
    {"monitors", "A struct fusm_monitors"},
    {"monitor_table", "The timed monitors' machines, clauses and layout, which fusm_step reads"},
    {"linear", "A struct fusm_linear"},
    {"linear_table", "The linear code that protects the counters"},
    /* Passes. */
    {"class_of", "By byte: its class. No state tells the bytes of one class apart"},
    {"next", "The transitions. A state's row has, for each class, the index of the next state's "
             "row, and then its own number"},
    {"report_first", "By reporting state, and one more: its first entry in the reports"},
    {"reports", "The reports: twice the primary, plus 1 if the match ends after the byte"},
    {"home", "By quiet state: the row to go on from after a leap"},
    {"resets", "By byte: 1 if the state can be found again by reading on from it"},
    {"probes", "The bytes, or their buckets, that the search compares with the text"},
    {"bitmap", "A bit for each hash of the literals that the search looks for"},
    {"confirm", "By distance and class: a bit for each searched text that allows it"},
    {"shifts", "By byte: all its transitions, packed in one word"},
    {"moves", "By byte: all its transitions, as one vector"},
    {"descriptor", "The tables and sizes of one pass, for kernels that several passes share"},
    {"scanners", "By machine: its kernel, descriptor and two tables of states"},
    {"enter", "By state of the machine: the pass's state"},
    {"leave", "By state of the pass: the machine's state"},
    {"positions", "Where a pass's machines are in the array of states"},
    {"tuple_rows", "The distinct blocks of machines' states that a pass's states stand for"},
    {"row_of", "By state of the pass, and block: its row among those blocks"},
    {"weights", "By machine: its state's weight in the hash of all the states"},
    {"slots", "A hash table from the machines' states to the pass's: pairs of hash and state + 1"},
    /* Rule sets. */
    {"compact", "A struct fusm_compact: the rule set, and the machines beside it"},
    {"ruleset", "A struct fusm_ruleset: its code, tables and sizes"},
    {"plain_numbers", "By machine beside the rule set: its number among all primaries"},
    {"proposals", "The first filter of triggers, by the hash of the last bytes"},
    {"screen", "The second filter of triggers, by a longer hash"},
    {"roots", "By hash: the root of a trigger tree"},
    {"anchored", "By offset: the root of the tree of anchored triggers that end there"},
    {"trees", "The nodes of the trigger trees"},
    {"leaves", "By bit of the class filter: its trigger's node"},
    {"class_rows", "By distance and class: a bit for each trigger that allows it"},
    {"row_starts", "By byte: where its class's row of triggers starts"},
    {"folded", "The class filter's rows, folded into fewer words for a first test"},
    {"folded_starts", "By byte: where its class's folded rows start"},
    {"rows", "By word of positions: which shift, loop and act, and which take each class"},
    {"front", "The arcs of the first word of positions, which is stepped on its own"},
    {"jumps", "The arcs between positions that are not neighbours"},
    {"jump_of", "By position: where its jump starts"},
    {"sets", "The byte sets, of eight words each"},
    {"stirs", "By lingering position: the bytes that end it, or lead on from it"},
    {"need_stops", "By need: the bytes that are not in its set"},
    {"nibble_cell", "By byte: its cell in a set that is laid out for vector lookups"},
    {"nibble_bit", "By byte: its bit in that cell"},
    {"nibble_bits", "By a byte's high half: its bit in a cell of such a set"},
    {"actions", "What positions do when they are live: report, or open a gap"},
    {"first_action", "By position: its first action, or 0"},
    {"gaps", "A struct fusm_gap for each repeat that is kept as a place, and not stepped"},
    {"first_waiting", "By word of waits, and one more: its first gap"},
    {"stops", "By stop set: the bytes that end its gaps"},
    {"stop_first", "By stop set, and one more: its first pair among the stopped gaps"},
    {"stop_gaps", "The gaps that stop sets end: pairs of a word and a mask"},
    {"chains", "A struct fusm_chain for each chain of positions"},
    {"first_chain", "By word of chains, and one more: its first chain"},
    {"links", "Pairs of a position's bit and its chain"},
    {"stored", "By stored bit of state: a position, and how long ago it was live"},
    {"keeping", "By position: how it is kept from one call to the next"},
    /* Spans and captures. */
    {"spans", "The key's span scanner and pivot, and the patterns' scanners"},
    {"span.patterns", "By primary: its two span functions, and their tables"},
    {"span.shapes", "The tables and sizes of one pattern, for span functions that are shared"},
    {"span.cells", "The transitions of a machine that finds spans"},
    {"span.class_of", "By byte: its class in a machine that finds spans"},
    {"span.entries", "By the byte before a match: the row that the match starts in"},
    {"span.pivot", "A byte that every key holds, and what may come before it"},
    {"captures", "A struct fusm_capture_table"},
    {"capture.cells", "The tagged automata, one after another"},
    {"capture.names", "The groups' names"},
    {"capture.places", "By primary, or by field's regex: where its tagged automaton starts"},
    {"capture.walkers", "The functions that walk the tagged automata"},
    {"capture.sets", "The byte sets of the tagged automata"},
    {"capture.set", "By byte: whether it is in one set"},
    {"capture.sides", "By byte: what it is to an assertion, such as a letter or a line end"},
    /* Lexers. */
    {"lexer", "A struct fusm_lexer: its code, tables and sizes"},
    {"token_rows", "The lexer's transitions, and the token that each state accepts"},
    {"token_classes", "By byte: its class in the lexer"},
    {"bit_places", "By byte: the places of its set bits, in order"},
    {"bit_counts", "By byte: the number of its set bits"},
    {"entries", "By mode and context: the lexer's first state"},
    {"endless", "The states from which the lexer may read on for ever without a match"},
    {"sides", "By byte: what it is to an assertion, such as a letter or a line end"},
    {0},
};

static bool is_isa(const char *part, size_t size)
{
    for (enum isa_kind kind = ISA_PORTABLE; kind <= ISA_NEON; kind++)
        if (strlen(isa_table[kind].name) == size && memcmp(isa_table[kind].name, part, size) == 0)
            return true;
    return false;
}

/* avx2.pass0.walk becomes pass.walk. */
static struct text plain_name(const char *role)
{
    struct text name = {0};
    text_puts(&name, "");
    for (size_t size = 0; *role; role += size + (role[size] == '.')) {
        size_t letters = size = strcspn(role, ".");
        if (is_isa(role, size))
            continue;
        while (letters > 0 && isdigit((unsigned char)role[letters - 1]))
            letters--;
        text_puts(&name, name.size > 0 ? "." : "");
        text_append(&name, role, letters);
    }
    return name;
}

static const char *look_up(const struct entry *entries, const char *name)
{
    for (; entries->name; entries++)
        if (strcmp(entries->name, name) == 0)
            return entries->words;
    return NULL;
}

const char *listing_words(const char *role, bool function)
{
    struct text name = plain_name(role);
    const char *words = look_up(function ? functions : tables, name.bytes);
    const char *last = strrchr(name.bytes, '.');
    if (!words && function && last)
        words = look_up(functions, last + 1);
    text_free(&name);
    return words;
}
