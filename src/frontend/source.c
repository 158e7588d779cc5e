/* From a path to clean text: the one place where files are read, decoded and given LF line ends. */
#include "frontend/source.h"

#include "frontend/bounds.h"
#include "support/encoding.h"

#include <errno.h>
#include <string.h>
#include <strings.h>

#define MAX_SOURCE_SIZE ((size_t)MAX_SOURCE_MIB << 20)

static const struct spec_file *find_file(const struct spec_file *files, size_t count,
                                         const char *path)
{
    for (size_t i = 0; i < count; i++)
        if (strcmp(files[i].path, path) == 0)
            return &files[i];
    return NULL;
}

/* Stops soon after the limit. Returns 0 or an errno. */
static int read_from_disk(const char *path, struct text *bytes)
{
    FILE *stream = strcmp(path, "-") == 0 ? stdin : fopen(path, "rb");
    if (!stream)
        return errno;
    char block[16384];
    for (size_t size = sizeof block; size == sizeof block && bytes->size <= MAX_SOURCE_SIZE;) {
        size = fread(block, 1, sizeof block, stream);
        text_append(bytes, block, size);
    }
    int failure = ferror(stream) ? errno : 0;
    if (stream != stdin)
        fclose(stream);
    return failure;
}

/* A file that is named twice is read once, so that it cannot differ. */
static const struct spec_file *fetch(struct loader *loader, const char *path,
                                     struct place wanted_at)
{
    struct spec *spec = loader->spec;
    const struct spec_source *request = loader->request;
    const struct spec_file *file = find_file(spec->files.items, spec->files.count, path);
    if (file)
        return file;

    struct text bytes = {0};
    int failure = ENOENT;
    if (!request->files) {
        failure = read_from_disk(path, &bytes);
    } else if ((file = find_file(request->files, request->file_count, path))) {
        text_append(&bytes, file->bytes, file->size);
        failure = 0;
    }
    if (failure == 0)
        vec_push(&spec->files,
                 (struct spec_file){arena_copy(&spec->arena, path, strlen(path)),
                                    arena_copy(&spec->arena, bytes.bytes, bytes.size), bytes.size});
    else
        error_at(loader->messages, wanted_at, "cannot read '%s': %s", path, strerror(failure));
    text_free(&bytes);
    return failure == 0 ? &vec_last(&spec->files) : NULL;
}

static bool admit(struct loader *loader, const char *name, size_t size, struct place wanted_at)
{
    if (size > MAX_SOURCE_SIZE - loader->total)
        return error_at(loader->messages, wanted_at,
                        "'%s' is too large: the limit on all sources together is %d MiB", name,
                        MAX_SOURCE_MIB);
    loader->total += size;
    return true;
}

/* CRs before an LF or the end go. In a file without any LF, each CR ends a line. */
static uint32_t clean_line_ends(char *text, size_t size)
{
    bool has_lf = memchr(text, '\n', size) != NULL;
    size_t kept = 0;
    for (size_t i = 0; i <= size; i++) {
        if (text[i] == '\r' && !has_lf)
            text[i] = '\n';
        while ((i == size || text[i] == '\n') && kept > 0 && text[kept - 1] == '\r')
            kept--;
        text[kept++] = text[i];
    }
    return (uint32_t)kept - 1;
}

static bool check_text(struct loader *loader, const struct source *source, const char *cure)
{
    uint32_t valid = (uint32_t)encoding_utf8_prefix(source->text, source->size);
    uint32_t nul = (uint32_t)strlen(source->text);
    if (nul < valid)
        return error_at(
            loader->messages, (struct place){source, nul, nul + 1},
            "a NUL byte: this is a binary file, or UTF-16 without a byte-order mark; to "
            "match a NUL, write \\x00");
    if (valid == source->size)
        return true;
    unsigned byte = (unsigned char)source->text[valid];
    error_at(loader->messages, (struct place){source, valid, valid + 1},
             "byte 0x%02x is not valid UTF-8; is the text in Latin-1 or another code page?", byte);
    note_at(loader->messages, NOWHERE, "%s, or write \\x%02x to match that very byte", cure, byte);
    return false;
}

static bool check_decoding(struct loader *loader, const struct source *source,
                           const struct decoder *decoder)
{
    if (decoder->damaged == 0)
        return check_text(loader, source, "save the file as UTF-8");
    const char *mark = memmem(source->text, source->size, "\xef\xbf\xbd", 3);
    uint32_t at = mark ? (uint32_t)(mark - source->text) : 0;
    return error_at(loader->messages, (struct place){source, at, at},
                    "the file is damaged %s: a character is cut short or ill-formed",
                    encoding_name(decoder->encoding));
}

const struct source *source_load(struct loader *loader, const char *path, struct place wanted_at)
{
    const struct spec_file *file = fetch(loader, path, wanted_at);
    if (!file || !admit(loader, path, file->size, wanted_at))
        return NULL;
    size_t mark_size = 0;
    struct decoder decoder = {.encoding = encoding_detect(file->bytes, file->size, &mark_size)};
    struct text decoded = {0};
    decoder_feed(&decoder, file->bytes + mark_size, file->size - mark_size, &decoded);
    decoder_finish(&decoder, &decoded);

    char *text = arena_copy(loader->arena, decoded.bytes, decoded.size);
    struct source *source = ARENA_NEW(loader->arena, struct source, 1);
    *source = (struct source){file->path, text, clean_line_ends(text, decoded.size)};
    text_free(&decoded);
    return check_decoding(loader, source, &decoder) ? source : NULL;
}

const struct source *source_of_argument(struct loader *loader, const char *name, const char *text)
{
    size_t size = strlen(text);
    if (!admit(loader, name, size, NOWHERE))
        return NULL;
    struct source *source = ARENA_NEW(loader->arena, struct source, 1);
    *source = (struct source){name, text, (uint32_t)size};
    return check_text(loader, source, "give it in UTF-8") ? source : NULL;
}

bool source_next_line(struct place *line)
{
    const char *text = line->source->text;
    uint32_t at = line->end + (uint32_t)strspn(text + line->end, " \t\n");
    if (at == line->source->size)
        return false;
    for (line->begin = at; line->begin > 0 && text[line->begin - 1] != '\n';)
        line->begin--;
    line->end = at + (uint32_t)strcspn(text + at, "\n");
    return true;
}

const char *path_stem(struct arena *arena, const char *path)
{
    const char *slash = strrchr(path, '/'), *name = slash ? slash + 1 : path;
    const char *dot = strrchr(name, '.');
    size_t size = dot && dot != name ? (size_t)(dot - name) : strlen(name);
    char *stem = arena_copy(arena, name, size);
    for (size_t at = 0; (at += encoding_utf8_prefix(stem + at, size - at)) < size;)
        stem[at] = '_';
    return stem;
}

bool path_is_kiss2(const char *path)
{
    const char *extension = strrchr(path, '.');
    return extension && strcasecmp(extension, ".kiss2") == 0;
}
