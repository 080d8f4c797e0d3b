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
enum {
    MODEL_CHANGED = 1,
    MODEL_PENDING = 2, /* That change has yet to be judged. */
    MODEL_TOLD_UNKNOWN = 4,
    MODEL_TOLD_SILENT = 8,
    MODEL_UNHEARD = 16,
    MODEL_QUIET = 32,
    MODEL_HELD = 64,     /* Its cell is empty, and its last reading stands in until the next shows whether that was right. */
    MODEL_REGAINED = 128 /* It is known again at this row, and what it did meanwhile is not. */
};
/* It may have changed by this row with no row to show when. */
#define MODEL_UNPLACED (MODEL_HELD | MODEL_REGAINED)
/* No row since the start, none since the source fell silent, a row within the outage, or one after a longer gap. */
enum { MODEL_UNSTARTED, MODEL_STOPPED, MODEL_KEPT_PACE, MODEL_SLOW };
/* A slack is how much sooner than the row that showed it something may have happened. This one has no bound. */
#define MODEL_ANY_SLACK 0xfffffffful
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
        struct {
            float previous;
            uint32_t slack;
        } change;          /* While MODEL_CHANGED. */
        model_time heard;  /* While MODEL_UNHEARD. */
    } as;
} model_column_state;

/* A law is looked at only when a column that it reads changes, or at `wake`. */
struct model_monitor {
#if MODEL_HAS_SHORT_CLOCK
    uint64_t last_row; /* By the caller's clock. */
#endif
    model_time now, wake;
    model_time blind_for; /* The time for which most laws were not judged, less that for which they have been since. */
    model_sink sink;
    const model_limits *limits;
    uint16_t unjudged;
    uint8_t pace, is_blind, is_holding; /* The last is whether any column may be MODEL_HELD. */
    uint8_t flags[MODEL_COLUMNS], readings_to_recover[MODEL_COLUMNS], phase[MODEL_LAWS ? MODEL_LAWS : 1];
    uint16_t tallies[MODEL_COUNTS ? MODEL_COUNTS : 1];
    model_column_state columns[MODEL_COLUMNS];
    model_time since[MODEL_LAWS ? MODEL_LAWS : 1];
#if MODEL_HAS_CHANGE
    uint32_t slack[MODEL_LAWS]; /* Of `since`. */
#endif
#if MODEL_HAS_GLITCHES
    uint8_t glitches[MODEL_COLUMNS]; /* In a row. */
#endif
#if MODEL_HAS_INTERLOCK
    uint8_t is_breached[MODEL_LAWS];
#endif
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
    monitor->pace = MODEL_UNSTARTED;
    monitor->is_blind = 0;
    monitor->blind_for = 0;
    monitor->sink.dropped = 0;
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
#if MODEL_HAS_GLITCHES
        m->glitches[at] = 0;
#endif
#if MODEL_HAS_RATE_BAND
        m->muted_until[at] = 0;
#endif
    }
    for (at = 0; at < MODEL_LAWS; at++) {
        MODEL_LOAD(law, at);
        m->phase[at] = law->kind == MODEL_CHANGE ? MODEL_UNSURE : MODEL_OFF;
        m->since[at] = 0;
#if MODEL_HAS_CHANGE
        m->slack[at] = MODEL_ANY_SLACK;
#endif
#if MODEL_HAS_INTERLOCK
        m->is_breached[at] = 0;
#endif
#if MODEL_NUMBERS
        m->sampled[at] = m->rows_to_recover[at] = 0;
#endif
    }
    for (at = 0; at < MODEL_COUNTS; at++) m->tallies[at] = MODEL_UNCOUNTED;
    m->wake = MODEL_NOT_DUE;
    m->is_holding = 0;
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

/* Whether a row at this time would follow the last one within `longest`. */
static inline int model_follows_within(const model_monitor *m, uint64_t microseconds, uint64_t longest) {
    return m->pace >= MODEL_KEPT_PACE && microseconds >= model_last_row(m) && microseconds - model_last_row(m) <= longest;
}

/* The time from the last row to one at this time, or 0 if there was none before it. */
static inline uint64_t model_gap(const model_monitor *m, uint64_t microseconds) {
    return m->pace != MODEL_UNSTARTED && microseconds > model_last_row(m) ? microseconds - model_last_row(m) : 0;
}

static inline model_length model_pulse(int at) {
#if MODEL_HAS_PULSE
    MODEL_LOAD(column, at);
    return column->pulse;
#else
    (void)at;
    return 0;
#endif
}

static inline int model_is_numeric(int at) {
    MODEL_LOAD(column, at);
    return column->flags & MODEL_NUMERIC;
}

/* The slack of a column's change in this row, or 0. */
static inline uint32_t model_slack(const model_monitor *m, int column) {
    return m->flags[column] & MODEL_CHANGED ? m->columns[column].as.change.slack : 0;
}

/* A column's reading, or NaN if it is only held. */
static inline float model_seen(const model_monitor *m, int column) {
    return m->flags[column] & MODEL_HELD ? model_missing() : m->columns[column].reading;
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

