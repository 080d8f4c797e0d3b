/* ---- A row ---- */

/* Takes a reading that is not a quiet one, and says whether laws must look at it. */
static inline int model_take(model_monitor *m, int at, float reading, uint64_t last_row) {
    const model_column *column = &model_columns[at];
    model_column_state *state = &m->columns[at];
    float before = state->reading;
    int flags = state->flags;
    if (model_is_missing(reading)) {
        int is_silent = 0;
        if (!(flags & MODEL_UNHEARD)) state->as.heard = last_row;
#if MODEL_HAS_PATIENCE
        is_silent = column->patience != MODEL_ENDLESS && m->now - state->as.heard > column->patience;
        if (is_silent && !(flags & MODEL_TOLD_SILENT)) model_raise(&m->sink, MODEL_SILENT, at, -1);
#endif
        state->flags = (uint8_t)((flags & MODEL_TOLD_UNKNOWN) | MODEL_UNHEARD | (is_silent ? MODEL_TOLD_SILENT : 0));
        if ((column->flags & MODEL_HOLDS) && !is_silent) return 0;
    } else if (column->flags & MODEL_NUMERIC) {
        /* Each law that reads the column now narrows this again. */
        state->as.quiet.low = column->low;
        state->as.quiet.high = column->high;
        if (state->unsettled > 0) state->unsettled--;
        state->flags = state->unsettled > 0 ? 0 : MODEL_GAUGE;
        state->reading = reading;
        return 1;
    } else if (model_find_value(at, reading)) {
        state->as.previous = before;
        state->flags = model_is_missing(before) || before == reading ? 0 : MODEL_CHANGED | MODEL_PENDING;
        state->reading = reading;
        return before != reading;
    } else {
        if (!(column->flags & MODEL_OPEN) && !(flags & MODEL_TOLD_UNKNOWN)) model_raise(&m->sink, MODEL_UNKNOWN, at, -1);
        state->flags = MODEL_TOLD_UNKNOWN;
    }
    state->reading = model_missing();
    return !model_is_missing(before);
}

/* The first time at which a law needs a look, even if no column stirs. */
static inline uint64_t model_due(const model_monitor *m, int at) {
#define MODEL_DUE(KIND, name) if (model_laws[at].kind == KIND) return name##_due(m, at);
    MODEL_EACH_KIND(MODEL_DUE)
#undef MODEL_DUE
    (void)m, (void)at;
    return MODEL_NEVER;
}

/* Brings one law up to this row. */
static inline void model_review(model_monitor *m, int at) {
    int holds = model_holds(m, &model_laws[at], -1);
#define MODEL_REVIEW(KIND, name) if (model_laws[at].kind == KIND) name##_review(m, at, holds);
    MODEL_EACH_KIND(MODEL_REVIEW)
#undef MODEL_REVIEW
    (void)holds;
}

static inline void model_review_all(model_monitor *m, uint32_t stirred, int is_due) {
    int at;
#if MODEL_HAS_CHANGE
    model_judge_changes(m);
#endif
    m->wake = MODEL_NEVER;
    for (at = 0; at < MODEL_LAWS; at++) {
        if ((model_laws[at].reads & stirred) || (is_due && model_due(m, at) <= m->now)) model_review(m, at);
        if (m->phase[at] == MODEL_TIMED || (MODEL_HAS_RATE_BAND && m->phase[at] == MODEL_SETTLED)) {
            uint64_t due = model_due(m, at);
            if (due < m->wake) m->wake = due;
        }
    }
    /* A column's own range comes after its bands, whose alarms say more. */
    for (at = 0; at < MODEL_COLUMNS; at++) {
        model_column_state *state = &m->columns[at];
        if (!(model_columns[at].flags & MODEL_NUMERIC))
            state->flags &= (uint8_t)~MODEL_CHANGED;
        else if (state->reading < model_columns[at].low || state->reading > model_columns[at].high)
            model_report_outside(m, MODEL_RANGE, at, -1);
    }
}

/* Takes a row, in which NaN is a missing reading. Returns the number of alarms written. */
static inline int model_step(model_monitor *monitor, uint64_t microseconds, const float *readings, model_alarm *alarms, int room) {
    model_monitor *m = monitor;
    const uint64_t outage = MODEL_OUTAGE;
    int at, is_due, is_break = !m->is_running || microseconds < m->now || microseconds - m->now > outage;
    uint64_t last_row = is_break ? microseconds : m->now;
    uint32_t stirred = is_break ? 0xfffffffful : 0;
    m->sink.alarms = alarms;
    m->sink.room = room;
    m->sink.count = 0;
    m->now = microseconds;
    if (is_break) model_forget(m);
    is_due = microseconds >= m->wake;
#if MODEL_HAS_CHANGE
    if (is_due) model_report_late(m, microseconds, readings);
#endif
    for (at = 0; at < MODEL_COLUMNS; at++) {
        model_column_state *state = &m->columns[at];
        float reading = readings[at];
        if (state->flags == 0 && state->reading == reading && state->unsettled == 0) continue;
        if (state->flags == MODEL_GAUGE && state->as.quiet.low <= reading && reading < state->as.quiet.high)
            state->reading = reading;
        else if (model_take(m, at, reading, last_row))
            stirred |= model_mask(at);
    }
    if (stirred || is_due) model_review_all(m, stirred, is_due);
    return m->sink.count;
}

/* The time at which model_poll will have something to report if no row comes first, or MODEL_NEVER. */
static inline uint64_t model_poll_at(const model_monitor *monitor) {
    uint64_t first;
    int at;
    if (!monitor->is_running) return MODEL_NEVER;
    first = model_later(model_later(monitor->now, MODEL_SILENCE), 1);
    for (at = 0; at < MODEL_LAWS; at++)
        if (model_laws[at].kind == MODEL_CHANGE && model_due(monitor, at) < first) first = model_due(monitor, at);
    return first;
}

/* Lets time pass with no row, and reports what is late or silent. Returns the number of alarms written. */
static inline int model_poll(model_monitor *monitor, uint64_t microseconds, model_alarm *alarms, int room) {
    uint64_t heard_until;
    if (!monitor->is_running || microseconds < monitor->now) return 0;
    monitor->sink.alarms = alarms;
    monitor->sink.room = room;
    monitor->sink.count = 0;
    heard_until = model_later(monitor->now, MODEL_SILENCE);
#if MODEL_HAS_CHANGE
    model_report_late(monitor, microseconds < heard_until ? microseconds : heard_until, 0);
#endif
    if (microseconds > heard_until) {
        model_raise(&monitor->sink, MODEL_SILENT, -1, -1);
        model_start(monitor);
    }
    return monitor->sink.count;
}

