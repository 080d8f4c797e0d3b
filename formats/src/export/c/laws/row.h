/* ---- A row ---- */

/* Takes a reading that is not a quiet one, and says whether laws must look at it. */
static inline int model_take(model_monitor *m, int at, float reading, model_time last_row) {
    MODEL_LOAD(column, at);
    model_column_state *state = &m->columns[at];
    float before = state->reading;
    int flags = m->flags[at];
    if (model_is_missing(reading)) {
        int is_silent = 0;
        if (!(flags & MODEL_UNHEARD)) state->as.heard = last_row;
#if MODEL_HAS_PATIENCE
        is_silent = column->patience != MODEL_ENDLESS && m->now - state->as.heard > column->patience;
        if (is_silent && !(flags & MODEL_TOLD_SILENT)) model_raise(&m->sink, MODEL_SILENT, at, -1, reading, m->now - state->as.heard);
#endif
        m->flags[at] = (uint8_t)((flags & MODEL_TOLD_UNKNOWN) | MODEL_UNHEARD | (is_silent ? MODEL_TOLD_SILENT : 0));
        if ((column->flags & MODEL_HOLDS) && !is_silent) return 0;
    } else if (column->flags & MODEL_NUMERIC) {
        /* Each law that reads the column now narrows this again. */
        MODEL_LIMIT(m, range, at);
        state->as.quiet.low = range->low;
        state->as.quiet.high = range->high;
        if (m->readings_to_recover[at] > 0) m->readings_to_recover[at]--;
        m->flags[at] = m->readings_to_recover[at] > 0 ? 0 : MODEL_QUIET;
        state->reading = reading;
        return 1;
    } else if (model_is_free(column, reading) != MODEL_MAYBE) {
        state->as.previous = before;
        m->flags[at] = model_is_missing(before) || before == reading ? 0 : MODEL_CHANGED | MODEL_PENDING;
        state->reading = reading;
        return before != reading;
    } else {
        if (!(column->flags & MODEL_OPEN) && !(flags & MODEL_TOLD_UNKNOWN)) model_raise(&m->sink, MODEL_UNKNOWN, at, -1, reading, 0);
        m->flags[at] = MODEL_TOLD_UNKNOWN;
    }
    state->reading = model_missing();
    return !model_is_missing(before);
}

/* The first time at which a law needs a look, even if no column changes. */
static inline model_time model_due(const model_monitor *m, int at, const model_law *law) {
#define MODEL_DUE(KIND, name) if (law->kind == KIND) return name##_due(m, at);
    MODEL_EACH_REVIEWED_KIND(MODEL_DUE)
#undef MODEL_DUE
    (void)law;
    return MODEL_NUMBERS ? model_settling_due(m, at) : MODEL_NOT_DUE;
}

/* Brings one law up to this row. */
static inline void model_review(model_monitor *m, int at, const model_law *law) {
#define MODEL_REVIEW(KIND, name) if (law->kind == KIND) name##_review(m, at, law);
    MODEL_EACH_REVIEWED_KIND(MODEL_REVIEW)
#undef MODEL_REVIEW
#if MODEL_NUMBERS
    if (law->numbers > 0) model_running_review(m, at, law);
#endif
    (void)m, (void)at, (void)law;
}

/* Whether a law's clock runs, so that it may fall due. */
static inline int model_is_timed(const model_monitor *m, int at) {
    return m->phase[at] == MODEL_TIMED || (MODEL_HAS_RATE_BAND && m->phase[at] == MODEL_SETTLED);
}

static inline void model_review_all(model_monitor *m, uint32_t changed, int is_due) {
    int at;
    for (at = 0; at < MODEL_COUNTS; at++) m->tallies[at] = model_tally(m, at, -1);
    m->wake = MODEL_NOT_DUE;
    for (at = 0; at < MODEL_LAWS; at++) {
        MODEL_LOAD(law, at);
        if ((law->reads & changed) || (model_is_timed(m, at) && is_due && model_due(m, at, law) <= m->now)) model_review(m, at, law);
        if (model_is_timed(m, at)) {
            model_time due = model_due(m, at, law);
            if (due < m->wake) m->wake = due;
        }
    }
}

/* Ends a row. A column's own range comes after its laws, whose alarms say more. */
static inline void model_close_row(model_monitor *m) {
    int at;
    for (at = 0; at < MODEL_COLUMNS; at++) {
        MODEL_LIMIT(m, range, at);
        model_column_state *state = &m->columns[at];
        m->flags[at] &= (uint8_t)~MODEL_CHANGED;
        if ((state->reading < range->low || state->reading > range->high) && model_note_outside(m, at, 0))
            model_raise(&m->sink, MODEL_RANGE, at, -1, state->reading, 0);
    }
}

/* `causes` is for calibration: see model_judge. */
static inline void model_take_row(model_monitor *m, uint64_t microseconds, const float *readings, int *causes) {
    int at, is_due, is_break = model_is_break(m, microseconds);
    model_time last_row = model_move_clock(m, microseconds, is_break);
    uint32_t changed = is_break ? 0xfffffffful : 0;
    if (is_break) model_forget(m);
    is_due = m->now >= m->wake;
#if MODEL_HAS_CHANGE
    if (is_due) model_report_late(m, m->now, readings);
#endif
    for (at = 0; at < MODEL_COLUMNS; at++) {
        model_column_state *state = &m->columns[at];
        float reading = readings[at];
        if (m->flags[at] == 0 && state->reading == reading && m->readings_to_recover[at] == 0) continue;
        if (m->flags[at] == MODEL_QUIET && state->as.quiet.low <= reading && reading < state->as.quiet.high)
            state->reading = reading;
        else if (model_take(m, at, reading, last_row))
            changed |= model_mask(at);
    }
    (void)causes;
    if (changed || is_due) {
#if MODEL_HAS_CHANGE
        model_judge_changes(m, causes);
#endif
        model_review_all(m, changed, is_due);
        model_close_row(m);
    }
#if MODEL_NUMBERS
    model_advance_statistics(m);
#endif
}

static inline int model_step(model_monitor *monitor, uint64_t microseconds, const float *readings, model_alarm *alarms, int room) {
    monitor->sink.next = alarms;
    monitor->sink.room = room;
    model_take_row(monitor, microseconds, readings, 0);
    return room - monitor->sink.room;
}

/* ---- Time with no row ---- */

static inline uint64_t model_later(uint64_t time, uint64_t length) { return time + length < time ? MODEL_NEVER : time + length; }

static inline uint64_t model_poll_at(const model_monitor *monitor) {
    uint64_t first;
    int at;
    if (!monitor->is_running) return MODEL_NEVER;
    first = model_later(model_later(model_last_row(monitor), MODEL_SILENCE), 1);
    for (at = 0; at < MODEL_LAWS; at++) {
        MODEL_LOAD(law, at);
        model_time due = law->kind == MODEL_CHANGE ? model_due(monitor, at, law) : MODEL_NOT_DUE;
        uint64_t time = model_last_row(monitor) - monitor->now + due;
        if (due != MODEL_NOT_DUE && time < first) first = time;
    }
    return first;
}

static inline int model_poll(model_monitor *monitor, uint64_t microseconds, model_alarm *alarms, int room) {
    const uint64_t silence = MODEL_SILENCE;
    uint64_t waited;
    if (!monitor->is_running || microseconds < model_last_row(monitor)) return 0;
    monitor->sink.next = alarms;
    monitor->sink.room = room;
    waited = microseconds - model_last_row(monitor);
#if MODEL_HAS_CHANGE
    {
        uint64_t heard = waited < silence ? waited : silence;
        model_time most = MODEL_NOT_DUE - 1 - monitor->now;
        model_report_late(monitor, monitor->now + (heard < most ? (model_time)heard : most), 0);
    }
#endif
    if (waited > silence) {
        model_raise(&monitor->sink, MODEL_SILENT, -1, -1, model_missing(), waited);
        monitor->is_running = 0;
    }
    return room - monitor->sink.room;
}

