/* They choose lines as GNU grep does, and the rows stay fusm's own. */
#include "cli/grep_flags.h"

#include <errno.h>
#include <fts.h>
#include <string.h>
#include <unistd.h>

#define FIELD(name) offsetof(struct grep_flags, name)

const struct cli_option grep_flag_table[] = {
    {"ignore-case", 'i', OPTION_FLAG, FIELD(style.caseless), NULL,
     "with -e or -f: match letters of either case", 0, 0},
    {"fixed-strings", 'F', OPTION_FLAG, FIELD(style.fixed), NULL,
     "with -e or -f: the patterns are plain text", 0, 0},
    {"word-regexp", 'w', OPTION_FLAG, FIELD(style.words), NULL,
     "with -e or -f: match whole words; implies --lines", 0, 0},
    {"line-regexp", 'x', OPTION_FLAG, FIELD(style.lines), NULL,
     "with -e or -f: match whole lines; implies --lines", 0, 0},
    {"invert-match", 'v', OPTION_FLAG, FIELD(invert), NULL,
     "print the lines that nothing matches; implies --lines", 0, 0},
    {"files-with-matches", 0, OPTION_FLAG, FIELD(list), NULL,
     "print only the name of each file that has a row", 0, 0},
    {"quiet", 0, OPTION_FLAG, FIELD(quiet), NULL, "print nothing, and stop at the first row", 0, 0},
    {"", 'o', OPTION_FLAG, FIELD(letters.only_matching), NULL, "--only-matching, and --lines", 0,
     0},
    {"", 'c', OPTION_FLAG, FIELD(letters.count), NULL, "--count, and with -e or -f also --lines", 0,
     0},
    {"", 'l', OPTION_FLAG, FIELD(letters.list), NULL,
     "--files-with-matches, and with -e or -f also --lines", 0, 0},
    {"", 'q', OPTION_FLAG, FIELD(letters.quiet), NULL, "--quiet, and with -e or -f also --lines", 0,
     0},
    {"recursive", 'r', OPTION_FLAG, FIELD(recursive), NULL,
     "read the files in and below each folder", 0, 0},
    {"color", 0, OPTION_WHEN, FIELD(color), "[WHEN]",
     "always, never, or auto: at a terminal, unless NO_COLOR is set", 0, 0},
    {0},
};

const char *grep_flags_advice(char letter)
{
    static const char *const advice[][2] = {
        {"n", "leave it out: under --lines, each row has its line's number"},
        {"EP", "leave it out: regexes are always read much as by grep -P"},
        {"H", "leave it out: rows name their file if there is more than one"},
        {"a", "leave it out: binary files are scanned like any other"},
        {"R", "did you mean '-r'?"},
    };
    for (size_t i = 0; i < COUNT_OF(advice); i++)
        if (strchr(advice[i][0], letter))
            return advice[i][1];
    return NULL;
}

static bool wants_color(enum when when, const struct scan_options *options)
{
    const char *refusal = getenv("NO_COLOR"), *terminal = getenv("TERM");
    const char *output = options->service.output_path;
    if (options->format.json || when != WHEN_AUTO)
        return !options->format.json && when == WHEN_ALWAYS;
    return (!output || strcmp(output, "-") == 0) && isatty(STDOUT_FILENO) &&
           !(refusal && *refusal) && !(terminal && strcmp(terminal, "dumb") == 0);
}

/* The letter of a flag that says how regexes are read, or 0. */
static char style_letter(struct regex_style style)
{
    return (char)(style.caseless ? 'i'
                  : style.fixed  ? 'F'
                  : style.words  ? 'w'
                  : style.lines  ? 'x'
                                 : 0);
}

static bool has_regexes(const struct spec_source *source)
{
    return source->regexes.count + source->pattern_lists.count > 0;
}

static bool check_service(const struct grep_flags *flags, const struct service_options *service,
                          struct diag *diag)
{
    if ((flags->quiet || flags->list) && service->state_path)
        return diag_error(diag,
                          "-%c stops reading at the first row, so it does not go with --state",
                          flags->quiet ? 'q' : 'l');
    if (flags->quiet && service->output_path)
        return diag_error(diag, "-q prints nothing, so it does not go with --output");
    return !flags->recursive || (!service->state_path && !service->follow) ||
           diag_error(diag, "-r does not go with --%s; name the files",
                      service->follow ? "follow" : "state");
}

static bool check(const struct grep_flags *flags, const struct spec_source *source,
                  const struct scan_options *options, struct diag *diag)
{
    if (style_letter(flags->style) && !has_regexes(source))
        return diag_error(diag,
                          "-%c is for the patterns of -e REGEX and -f FILE; a spec says for itself "
                          "how its patterns match",
                          style_letter(flags->style));
    if (flags->invert && (options->only_matching || options->captures))
        return diag_error(diag, "-v prints lines that have no match, so it does not go with %s",
                          options->captures ? "--captures" : "-o or --only-matching");
    if (flags->style.words && !flags->style.lines && options->captures)
        return diag_error(diag, "-w does not go with --captures; give -o, or write \\b");
    if ((flags->quiet || flags->list) && options->explain)
        return diag_error(diag, "--explain prints every line, so it goes with neither -l nor -q");
    return check_service(flags, &options->service, diag);
}

/* A count, a name or a status does not show whether lines or bytes were scanned. Those who type
 * grep's letter for it mean lines, and would not notice another answer. */
static void take_letters(struct grep_flags *flags, const struct spec_source *source,
                         struct scan_options *options)
{
    bool summary = flags->letters.count || flags->letters.list || flags->letters.quiet;
    options->lines |= flags->letters.only_matching || (summary && has_regexes(source));
    options->only_matching |= flags->letters.only_matching;
    options->format.count |= flags->letters.count;
    flags->list |= flags->letters.list;
    flags->quiet |= flags->letters.quiet;
}

bool grep_flags_apply(struct grep_flags *flags, struct source_flags *source,
                      struct scan_options *options, struct diag *diag)
{
    take_letters(flags, &source->source, options);
    struct regex_style style = flags->style;
    style.words &= !style.lines;
    source->source.style = style;
    options->words = style.words;
    options->lines |= style.words || style.lines || flags->invert;
    options->format.inverted = flags->invert;
    options->format.color = wants_color(flags->color, options);
    options->extent = flags->quiet ? SCAN_TO_FIRST_ROW : flags->list ? SCAN_NAMES : SCAN_ALL;
    if (!check(flags, &source->source, options, diag))
        return false;
    if (options->extent != SCAN_ALL && options->lines)
        options->only_matching = options->captures = false;
    bool prints_lines = options->lines && !options->only_matching && !options->captures &&
                        !options->format.count && !flags->invert && options->extent == SCAN_ALL;
    source->options.backward = style.words || (options->format.color && prints_lines);
    return true;
}

/* ---- Folders ---- */

static int compare_names(const FTSENT **a, const FTSENT **b)
{
    return strcmp((*a)->fts_name, (*b)->fts_name);
}

/* As for grep -r, links and devices count only where the user names them. */
static void add_tree(struct grep_flags *flags, const char *root, size_t hidden, string_vec *paths,
                     struct diag *diag)
{
    char *roots[] = {arena_printf(&flags->arena, "%s", root), NULL};
    FTS *tree = fts_open(roots, FTS_PHYSICAL | FTS_COMFOLLOW | FTS_NOCHDIR, compare_names);
    if (!tree) {
        flags->unreadable = !diag_error(diag, "cannot read %s: %s", root, strerror(errno));
        return;
    }
    for (const FTSENT *entry = NULL; (entry = fts_read(tree));) {
        int kind = entry->fts_info;
        const char *path = entry->fts_path;
        if (kind == FTS_F)
            vec_push(paths, arena_printf(&flags->arena, "%s",
                                         strcmp(path + hidden, "-") == 0 ? path : path + hidden));
        if (kind == FTS_DNR || kind == FTS_NS || kind == FTS_ERR)
            flags->unreadable =
                !diag_error(diag, "cannot read %s: %s", path, strerror(entry->fts_errno));
    }
    fts_close(tree);
}

void grep_flags_find_files(struct grep_flags *flags, bool given, string_vec *paths,
                           struct scan_options *options, struct diag *diag)
{
    if (!flags->recursive)
        return;
    string_vec found = {0};
    vec_each (path, paths) {
        struct stat status;
        const char *root = given ? *path : ".";
        bool folder = strcmp(root, "-") != 0 && stat(root, &status) == 0 && S_ISDIR(status.st_mode);
        if (folder)
            add_tree(flags, root, given ? 0 : strlen("./"), &found, diag);
        else
            vec_push(&found, root);
        options->name_files |= folder;
    }
    vec_free(paths);
    *paths = found;
}

/* ---- The source ---- */

void grep_flags_explain_source(const struct spec_source *source, struct diag *diag)
{
    const char *path = source->paths.count == 1 ? source->paths.items[0] : NULL;
    if (path && !strstr(path, ".fusm") && !strcasestr(path, ".kiss2") && access(path, F_OK) != 0)
        diag_note(diag, "the first operand names a spec; if it is a regex, put -e before it");
}

bool grep_flags_fit(struct grep_flags *flags, const struct spec *spec, struct scan_options *options,
                    struct diag *diag)
{
    if (flags->invert && spec->events.count > 0)
        return diag_error(diag, "-v does not apply to a spec with events");
    const struct nfa **backward =
        ARENA_NEW(&flags->arena, const struct nfa *, spec->primaries.count);
    for (size_t i = 0; i < spec->primaries.count; i++)
        backward[i] = spec->primaries.items[i].backward;
    options->backward = backward;
    return true;
}
