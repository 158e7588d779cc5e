/* A field may hold any bytes, so in a row of text its tabs and line ends are written as escapes. */
#include "scan/event_printer.h"

#include "scan/field_key.h"

#include <inttypes.h>
#include <string.h>
#include <time.h>

void event_printer_free(struct event_printer *printer)
{
    text_free(&printer->tail);
    text_free(&printer->key);
    text_free(&printer->value);
}

/* Adds a member to the object or, in text, a column to the row. */
static void add_field(struct event_printer *printer, const char *name, fusm_value value)
{
    struct text *tail = &printer->tail;
    if (!value.bytes)
        return;
    if (printer->rows->format.json) {
        text_puts(tail, tail->bytes[tail->size - 1] == '{' ? "" : ",");
        rows_append_member(tail, name, value.bytes, value.size);
        return;
    }
    text_printf(tail, "\t%s=", name);
    rows_append_column(tail, value.bytes, value.size);
}

static void add_fields(struct event_printer *printer, const fusm_value *values)
{
    for (size_t i = 0; values && i < printer->schema->field_count; i++)
        add_field(printer, printer->schema->fields[i].name, values[i]);
}

/* ---- Reports ---- */

static fusm_value bare_key(const struct event_printer *printer, const struct report *report)
{
    size_t prefix = printer->schema->timed;
    return (fusm_value){report->key + prefix, report->key_size - prefix};
}

static void show_key(struct event_printer *printer, fusm_value key, size_t count)
{
    struct text *shown = &printer->key, *value = &printer->value;
    shown->size = 0;
    text_append(shown, key.bytes, count == 0 ? key.size : 0);
    for (size_t i = 0; i < count; i++) {
        field_key_take(&key, count, value);
        text_append(shown, "\t", i > 0);
        if (printer->rows->format.json)
            text_append(shown, value->bytes, value->size);
        else
            rows_append_column(shown, value->bytes, value->size);
    }
}

static void add_key_fields(struct event_printer *printer, fusm_value key,
                           const struct schema_key *fields)
{
    for (size_t i = 0; i < fields->field_count; i++) {
        field_key_take(&key, fields->field_count, &printer->value);
        add_field(printer, printer->schema->fields[fields->fields[i]].name,
                  (fusm_value){printer->value.bytes, printer->value.size});
    }
}

/* A row that no event gave has no `values`, and its fields are those of its key. */
static void print_row(struct event_printer *printer, uint64_t line, const struct report *report,
                      uint64_t clock, const fusm_value *values)
{
    const struct schema *schema = printer->schema;
    struct text *tail = &printer->tail;
    if (!schema || printer->rows->format.count) {
        rows_event(printer->rows, line, report->primary, report->key, report->key_size, NULL);
        return;
    }
    const struct schema_key *key = &schema->keys[schema->monitors[report->primary].key];
    show_key(printer, bare_key(printer, report), key->field_count);
    tail->size = 0;
    if (printer->rows->format.json) {
        if (schema->time != TIME_NONE)
            text_printf(tail, ",\"time\":%" PRIu64, clock);
        text_puts(tail, ",\"fields\":{");
        add_fields(printer, values);
        if (!values)
            add_key_fields(printer, bare_key(printer, report), key);
        text_puts(tail, "}");
    }
    rows_event(printer->rows, line, report->primary, printer->key.bytes, printer->key.size, tail);
}

void print_report(struct event_printer *printer, const struct report *report,
                  const struct line_events *events, const struct block *block,
                  struct line_counter *counter)
{
    const struct line_event *cause = &events->list.items[report->cause];
    uint64_t line = line_number(counter, block, cause->at);
    if (!printer->schema)
        print_row(printer, line, report, 0, NULL);
    else
        print_row(printer, line, report, events->facts.items[report->cause].clock,
                  report->deadline == FUSM_NEVER ? line_event_values(events, report->cause) : NULL);
}

void print_last_reports(struct event_printer *printer, struct reports *reports, uint64_t last_line,
                        const struct clock *clock)
{
    if (!printer->rows->format.count)
        reports_sort(reports);
    vec_each (report, &reports->list)
        print_row(printer, last_line, report, (uint64_t)clock->now.ms, NULL);
}

/* ---- Explanations ---- */

static void add_time(struct event_printer *printer, const struct line_reading *reading)
{
    struct text *tail = &printer->tail;
    struct tm time;
    if (!reading->has_time)
        text_puts(tail, printer->rows->format.json ? ",\"time\":null" : "\t-");
    else if (printer->rows->format.json)
        text_printf(tail, ",\"time\":%" PRIu64, reading->time);
    else if (gmtime_r(&(time_t){(time_t)(reading->time / 1000)}, &time))
        text_printf(tail, "\t%d-%02d-%02dT%02d:%02d:%02d.%03dZ", time.tm_year + 1900,
                    time.tm_mon + 1, time.tm_mday, time.tm_hour, time.tm_min, time.tm_sec,
                    (int)(reading->time % 1000));
}

void print_explanation(void *context, const struct line_reading *reading)
{
    struct event_printer *printer = context;
    struct text *tail = &printer->tail;
    const char *event = fusm_event_name(printer->matcher, reading->event);
    bool json = printer->rows->format.json;
    tail->size = 0;
    if (json && event)
        text_printf(tail, ",\"event\":\"%s\"", event);
    else if (json)
        text_puts(tail, ",\"event\":null");
    else
        text_printf(tail, "\t%s", event ? event : "-");
    add_time(printer, reading);
    add_field(printer, "key", reading->key);
    text_puts(tail, json ? ",\"fields\":{" : "");
    add_fields(printer, reading->values);
    text_puts(tail, json ? "}" : "");
    printer->rows->any |= event != NULL;
    rows_about_line(printer->rows, reading->number, tail);
}
