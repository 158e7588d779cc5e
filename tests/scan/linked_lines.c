/* An application for objects.c to build. For each event on standard input it prints the event, the
 * key, and the spans that a second object finds in the line. */
#include <fusm.h>
#include <stdio.h>

extern const fusm_matcher monitors, numbers;

static int print_span(void *line, size_t primary, fusm_span span)
{
    (void)primary;
    return printf(" %.*s", (int)(span.end - span.start), (const char *)line + span.start) < 0;
}

static int print_event(void *user, size_t event, fusm_span line, fusm_span key)
{
    char *text = user;
    size_t size = line.end - line.start;
    printf("%s %.*s:", fusm_event_name(&monitors, event), (int)(key.end - key.start),
           text + key.start);
    return fusm_each_span(&numbers, 0, text + line.start, size, print_span, text + line.start) !=
               FUSM_OK ||
           fusm_classify(&monitors, text + line.start, size, NULL) != event || puts("") < 0;
}

int main(void)
{
    static char text[1 << 20];
    size_t size = fread(text, 1, sizeof text, stdin);
    return fusm_classify_lines(&monitors, text, size, print_event, text) != FUSM_OK;
}
