/* ---- What the monitor remembers ---- */

/* The monitor's clock. Where every length is short, 32 bits do: each time that the clock passes
 * MODEL_CLOCK_TOP, all times are set back by half of that. It starts just below, so that every run tries this. */
#if MODEL_HAS_SHORT_CLOCK
typedef uint32_t model_time;
#define MODEL_CLOCK_TOP 0x80000000ul
#define MODEL_CLOCK_START (MODEL_CLOCK_TOP - 3000000ul)
#else
typedef uint64_t model_time;
#endif
#define MODEL_NOT_DUE ((model_time)-1)

enum { MODEL_OFF, MODEL_UNSURE, MODEL_TIMED, MODEL_OVERDUE, MODEL_SETTLED, MODEL_RUNNING };
enum { MODEL_CHANGED = 1, MODEL_PENDING = 2, MODEL_TOLD_UNKNOWN = 4, MODEL_TOLD_SILENT = 8, MODEL_UNHEARD = 16, MODEL_QUIET = 32 };
enum { MODEL_NO, MODEL_MAYBE, MODEL_YES };
#define MODEL_UNCOUNTED 0xffffu
/* A number must be back inside its limits this long before it can raise another alarm. */
#define MODEL_READINGS_TO_RECOVER 16
#define MODEL_SPANS_TO_RECOVER 4

/* A column's flags are kept apart from this, where they need no padding. */
typedef struct {
    float reading;
    union {
        model_range quiet; /* While MODEL_QUIET: a number from `low` to under `high` changes nothing. */
        float previous;    /* While MODEL_CHANGED. */
        model_time heard;  /* While MODEL_UNHEARD. */
    } as;
} model_column_state;

/* A law is looked at only when a column that it reads changes, or at `wake`. */
struct model_monitor {
#if MODEL_HAS_SHORT_CLOCK
    uint64_t last_row; /* By the caller's clock. */
#endif
    model_time now, wake;
    model_sink sink;
    const model_limits *limits;
    uint8_t is_running, flags[MODEL_COLUMNS], readings_to_recover[MODEL_COLUMNS], phase[MODEL_LAWS ? MODEL_LAWS : 1];
    uint16_t tallies[MODEL_COUNTS ? MODEL_COUNTS : 1];
    model_column_state columns[MODEL_COLUMNS];
    model_time since[MODEL_LAWS ? MODEL_LAWS : 1];
#if MODEL_HAS_RATE_BAND
    model_time muted_until[MODEL_COLUMNS];
    float anchor[MODEL_LAWS];
#endif
#if MODEL_NUMBERS
    model_time sampled[MODEL_LAWS]; /* The last row that a running statistic took. */
    float numbers[MODEL_NUMBERS];
    uint8_t has_broken, rows_to_recover[MODEL_LAWS];
#endif
};

static inline void model_start(model_monitor *monitor) {
    monitor->is_running = 0;
    monitor->limits = MODEL_OWN_LIMITS;
}

static inline int model_start_calibrated(model_monitor *monitor, const model_limits *limits) {
    int fits = limits->checksum == MODEL_CHECKSUM && limits->size == sizeof *limits;
    model_start(monitor);
    if (fits) monitor->limits = limits;
    return fits;
}

static inline void model_forget(model_monitor *m) {
    int at;
    for (at = 0; at < MODEL_COLUMNS; at++) {
        m->columns[at].reading = model_missing();
        m->flags[at] = m->readings_to_recover[at] = 0;
#if MODEL_HAS_RATE_BAND
        m->muted_until[at] = 0;
#endif
    }
    for (at = 0; at < MODEL_LAWS; at++) {
        MODEL_LOAD(law, at);
        m->phase[at] = law->kind == MODEL_CHANGE ? MODEL_UNSURE : MODEL_OFF;
        m->since[at] = 0;
#if MODEL_NUMBERS
        m->sampled[at] = m->rows_to_recover[at] = 0;
#endif
    }
    for (at = 0; at < MODEL_COUNTS; at++) m->tallies[at] = MODEL_UNCOUNTED;
    m->wake = MODEL_NOT_DUE;
    m->is_running = 1;
}

#if MODEL_HAS_SHORT_CLOCK
static inline uint64_t model_last_row(const model_monitor *m) { return m->last_row; }

/* A time that is too old to be set back stays at 0, which is still longer ago than any length. */
static inline void model_set_back(model_time *time) { *time = *time > MODEL_CLOCK_TOP / 2 ? *time - MODEL_CLOCK_TOP / 2 : 0; }

/* Moves the clock to a row. Returns the time of the row before or, after a break, of this one. */
static inline model_time model_move_clock(model_monitor *m, uint64_t microseconds, int is_break) {
    model_time gap = is_break ? 0 : (model_time)(microseconds - m->last_row);
    int at;
    m->last_row = microseconds;
    m->now = is_break ? MODEL_CLOCK_START : m->now + gap;
    if (m->now >= MODEL_CLOCK_TOP) {
        model_set_back(&m->now);
        m->wake = 0;
        for (at = 0; at < MODEL_LAWS; at++) {
            model_set_back(&m->since[at]);
#if MODEL_NUMBERS
            model_set_back(&m->sampled[at]);
#endif
        }
        for (at = 0; at < MODEL_COLUMNS; at++) {
            if (m->flags[at] & MODEL_UNHEARD) model_set_back(&m->columns[at].as.heard);
#if MODEL_HAS_RATE_BAND
            model_set_back(&m->muted_until[at]);
#endif
        }
    }
    return m->now - gap;
}
#else
static inline uint64_t model_last_row(const model_monitor *m) { return m->now; }

static inline model_time model_move_clock(model_monitor *m, uint64_t microseconds, int is_break) {
    model_time before = is_break ? microseconds : m->now;
    m->now = microseconds;
    return before;
}
#endif

/* Whether a row at this time comes after a break in the stream. */
static inline int model_is_break(const model_monitor *m, uint64_t microseconds) {
    const uint64_t outage = MODEL_OUTAGE;
    return !m->is_running || microseconds < model_last_row(m) || microseconds - model_last_row(m) > outage;
}

/* Whether a discrete column may take this value at any time: MODEL_YES, MODEL_NO, or MODEL_MAYBE if it has no such value. */
static inline int model_is_free(const model_column *column, float reading) {
    int at;
    for (at = column->first_value; at < (int)(column->first_value + column->values); at++) {
        MODEL_LOAD(value, at);
        if (value->reading == reading) return value->is_free ? MODEL_YES : MODEL_NO;
    }
    return MODEL_MAYBE;
}

/* Narrows the readings of a number that need no look. */
static inline void model_narrow(model_monitor *m, int column, float low, float high) {
    model_column_state *state = &m->columns[column];
    if (m->flags[column] != MODEL_QUIET) return;
    if (low > state->as.quiet.low) state->as.quiet.low = low;
    if (high < state->as.quiet.high) state->as.quiet.high = high;
}

/* Notes that a number, or its rate over `span`, is out of bounds. Returns whether that is a new fault. */
static inline int model_note_outside(model_monitor *m, int column, model_time span) {
    int is_new = m->readings_to_recover[column] == 0;
#if MODEL_HAS_RATE_BAND
    model_time recovered = m->now + MODEL_SPANS_TO_RECOVER * span;
    is_new = is_new && m->now >= m->muted_until[column];
    if (recovered > m->muted_until[column]) m->muted_until[column] = recovered;
#endif
    (void)span;
    m->readings_to_recover[column] = MODEL_READINGS_TO_RECOVER;
    m->flags[column] &= (uint8_t)~MODEL_QUIET;
    return is_new;
}

