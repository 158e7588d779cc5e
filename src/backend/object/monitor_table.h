/* The table of a spec's timed monitors, as runtime/fusm_monitor.h lays it out. */
#ifndef FUSM_BACKEND_OBJECT_MONITOR_TABLE_H
#define FUSM_BACKEND_OBJECT_MONITOR_TABLE_H

#include "backend/backend.h"

/* Appends it for a target of the given byte order. It is placed on an 8-byte boundary. */
void monitor_table_write(const struct spec *spec, const struct fusion *fusion, bool big_endian,
                         struct text *out);

/* Appends all else that saved states depend on, beside the machines. It must never change. */
void monitor_table_identify(const struct spec *spec, struct text *out);

#endif
