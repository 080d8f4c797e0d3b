/* ---- Their monitor ---- */

enum { MODEL_OFF, MODEL_UNSURE, MODEL_TIMED, MODEL_OVERDUE, MODEL_SETTLED };
enum { MODEL_CHANGED = 1, MODEL_PENDING = 2, MODEL_TOLD_UNKNOWN = 4, MODEL_TOLD_SILENT = 8, MODEL_UNHEARD = 16, MODEL_GAUGE = 32 };
enum { MODEL_NO, MODEL_MAYBE, MODEL_YES };
#define MODEL_UNCOUNTED 0xffffu
/* A number must be back inside its limits this long before it can raise another alarm. */
#define MODEL_READINGS_TO_RECOVER 16
#define MODEL_SPANS_TO_RECOVER 4

typedef struct {
    float reading;
    uint8_t flags, unsettled;
    union {
        struct { float low, high; } quiet; /* For a number: from `low` to under `high`, nothing changes. */
        float previous;                    /* While it has MODEL_CHANGED. */
        uint64_t heard;                    /* While it is MODEL_UNHEARD. */
    } as;
} model_column_state;

/* A law is looked at only when a column that it reads stirs, or at `wake`. */
typedef struct {
    uint64_t now, wake;
    model_sink sink;
    uint8_t is_running, phase[MODEL_LAWS + 1];
    uint16_t tallies[MODEL_COUNTS + 1];
    model_column_state columns[MODEL_COLUMNS];
    uint64_t since[MODEL_LAWS ? MODEL_LAWS : 1];
#if MODEL_HAS_RATE_BAND
    uint64_t muted_until[MODEL_COLUMNS];
    float anchor[MODEL_LAWS];
#endif
} model_monitor;

/* Also declares a break in the stream: nothing before it is held against what follows. */
static inline void model_start(model_monitor *monitor) { monitor->is_running = 0; }

static inline uint64_t model_later(uint64_t time, uint64_t length) {
    return time + length < time ? MODEL_NEVER : time + length;
}

static inline void model_forget(model_monitor *m) {
    int at;
    for (at = 0; at < MODEL_COLUMNS; at++) {
        m->columns[at].reading = model_missing();
        m->columns[at].flags = m->columns[at].unsettled = 0;
#if MODEL_HAS_RATE_BAND
        m->muted_until[at] = 0;
#endif
    }
    for (at = 0; at < MODEL_LAWS; at++) m->phase[at] = model_laws[at].kind == MODEL_CHANGE ? MODEL_UNSURE : MODEL_OFF;
    for (at = 0; at < MODEL_COUNTS; at++) m->tallies[at] = MODEL_UNCOUNTED;
    m->wake = MODEL_NEVER;
    m->is_running = 1;
}

static inline const model_value *model_find_value(int column, float reading) {
    const model_value *value = &model_values[model_columns[column].first_value];
    int left;
    for (left = model_columns[column].values; left > 0; left--, value++)
        if (value->reading == reading) return value;
    return 0;
}

static inline void model_narrow(model_column_state *column, float low, float high) {
    if (column->flags != MODEL_GAUGE) return;
    if (low > column->as.quiet.low) column->as.quiet.low = low;
    if (high < column->as.quiet.high) column->as.quiet.high = high;
}

/* Reports a number or a rate that is out of bounds, unless the column's fault is known already. */
static inline void model_report_outside(model_monitor *m, model_kind kind, int column, int law) {
    int is_news = m->columns[column].unsettled == 0;
#if MODEL_HAS_RATE_BAND
    uint64_t recovered = kind == MODEL_RATE ? m->now + MODEL_SPANS_TO_RECOVER * (uint64_t)model_laws[law].end : 0;
    is_news = is_news && m->now >= m->muted_until[column];
    if (recovered > m->muted_until[column]) m->muted_until[column] = recovered;
#endif
    if (is_news) model_raise(&m->sink, kind, column, law);
    m->columns[column].unsettled = MODEL_READINGS_TO_RECOVER;
    m->columns[column].flags &= (uint8_t)~MODEL_GAUGE;
}

