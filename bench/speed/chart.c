/* Draws the ratios as SVG: a panel for each comparison, and a bar for each workload, which grows
 * from parity along a logarithmic axis. */
#include "speed/speed.h"

#include "support/output_file.h"

#include <math.h>

enum {
    COLUMNS = 2,
    PANEL_WIDTH = 440,
    LABEL_WIDTH = 95,
    ROW_HEIGHT = 17,
    HEAD_HEIGHT = 30,
    FOOT_HEIGHT = 30,
    PIXELS_PER_DOUBLING = 34,
    LOWEST_DOUBLING = -2,
    HIGHEST_DOUBLING = 6,
};

static VEC(struct ratios) panels;

void chart_take(struct ratios *ratios)
{
    if (ratios->values.count > 0)
        vec_push(&panels, *ratios);
    *ratios = (struct ratios){0};
}

static int position(double ratio)
{
    double doublings = fmin(fmax(log2(ratio), LOWEST_DOUBLING), HIGHEST_DOUBLING);
    return LABEL_WIDTH + (int)lround((doublings - LOWEST_DOUBLING) * PIXELS_PER_DOUBLING);
}

/* Returns the panel's height. */
static int draw_panel(struct text *out, const struct ratios *panel, int left, int top)
{
    int bottom = HEAD_HEIGHT + (int)panel->values.count * ROW_HEIGHT, parity = position(1);
    text_printf(out,
                "<g transform='translate(%d %d)'>\n"
                "<text x='10' y='20' font-weight='bold'>%s</text>\n",
                left, top, panel->title);
    for (int doubling = LOWEST_DOUBLING; doubling <= HIGHEST_DOUBLING; doubling += 2) {
        double ratio = ldexp(1, doubling);
        text_printf(out,
                    "<path d='M%d %dV%d' stroke='%s'/>"
                    "<text x='%d' y='%d' text-anchor='middle' fill='#666'>%g&#215;</text>\n",
                    position(ratio), HEAD_HEIGHT - 2, bottom, doubling ? "#ddd" : "#333",
                    position(ratio), bottom + 13, ratio);
    }
    for (size_t i = 0; i < panel->values.count; i++) {
        double ratio = panel->values.items[i];
        int y = HEAD_HEIGHT + (int)i * ROW_HEIGHT, end = position(ratio);
        text_printf(out,
                    "<text x='%d' y='%d' text-anchor='end'>%s</text>"
                    "<rect x='%d' y='%d' width='%d' height='12' fill='%s'/>"
                    "<text x='%d' y='%d'>%.2f&#215;</text>\n",
                    LABEL_WIDTH - 8, y + 11, panel->names.items[i], MIN(end, parity), y + 1,
                    abs(end - parity), ratio >= 1 ? "#2f6fb0" : "#d9822b", MAX(end, parity) + 5,
                    y + 11, ratio);
    }
    text_puts(out, "</g>\n");
    return bottom + FOOT_HEIGHT;
}

void chart_write(const char *path)
{
    struct text body = {0};
    text_puts(&body, "<text x='10' y='22' font-size='14'>How many times as fast as its peer fusm "
                     "is</text>\n");
    int top = HEAD_HEIGHT, bottom = top;
    for (size_t i = 0; i < panels.count; i++) {
        top = i % COLUMNS == 0 ? bottom : top;
        int height = draw_panel(&body, &panels.items[i], (int)(i % COLUMNS) * PANEL_WIDTH, top);
        bottom = MAX(bottom, top + height);
    }

    struct diag diag = {.stream = stderr};
    struct output_file file;
    bool written = output_file_open(&file, path, &diag);
    if (written)
        fprintf(file.stream,
                "<svg xmlns='http://www.w3.org/2000/svg' width='%d' height='%d' "
                "font-family='sans-serif' font-size='12'>\n"
                "<rect width='100%%' height='100%%' fill='#fff'/>\n%s</svg>\n",
                COLUMNS * PANEL_WIDTH, bottom, body.bytes);
    written = written && output_file_close(&file, &diag) && output_file_commit(&file, &diag);
    output_file_release(&file);
    text_free(&body);
    if (!written)
        bench_fail("the chart was not written");
}
