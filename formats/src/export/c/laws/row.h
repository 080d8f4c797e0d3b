/* ---- A row ---- */

#if MODEL_HAS_GLITCHES
/* A column that glitches may do so this many times in a row. The next such reading is believed. */
#define MODEL_MOST_GLITCHES 2

static inline int model_is_glitch(model_monitor *m, int at, float reading) {
    MODEL_LIMIT(m, range, at);
    if ((range->low <= reading && reading <= range->high) || reading > FLT_MAX || reading < -FLT_MAX) return m->glitches[at] = 0;
    if (m->glitches[at] == MODEL_MOST_GLITCHES) return 0;
    m->glitches[at]++;
    return 1;
}
#endif

/* Takes a reading that is not a quiet one, and says whether laws must look at it. */
static inline int model_take(model_monitor *m, int at, float reading, model_time last_row) {
    MODEL_LOAD(column, at);
    model_column_state *state = &m->columns[at];
    float before = state->reading;
    int flags = m->flags[at];
    model_time unread_for = model_unread_for(m, at, last_row);
#if MODEL_HAS_GLITCHES
    if ((column->flags & MODEL_GLITCHES) && !model_is_missing(reading) && model_is_glitch(m, at, reading)) reading = model_missing();
#endif
    if (model_is_missing(reading)) {
        if (!(flags & MODEL_UNHEARD)) state->as.heard = last_row;
        m->flags[at] = (uint8_t)((flags & (MODEL_TOLD_UNKNOWN | MODEL_TOLD_SILENT)) | MODEL_UNHEARD);
#if MODEL_HAS_PATIENCE
        if (column->patience != MODEL_ENDLESS && unread_for > column->patience && !(flags & MODEL_TOLD_SILENT)) {
            model_raise(&m->sink, MODEL_SILENT, at, -1, reading, unread_for);
            m->flags[at] |= MODEL_TOLD_SILENT;
            state->reading = reading;
            return 1;
        }
#endif
        if ((column->flags & MODEL_HOLDS) || model_is_missing(before)) return 0;
        if (unread_for < model_pulse(at)) {
            m->flags[at] |= MODEL_HELD;
            m->is_holding = 1;
            return !(flags & MODEL_HELD);
        }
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
        int was_unseen = m->pace == MODEL_SLOW || (flags & MODEL_HELD);
        state->as.change.previous = before;
        state->as.change.slack = !was_unseen ? 0 : unread_for < MODEL_ANY_SLACK ? (uint32_t)unread_for : MODEL_ANY_SLACK;
        m->flags[at] = model_is_missing(before) ? MODEL_REGAINED : before == reading ? 0 : MODEL_CHANGED | MODEL_PENDING;
        state->reading = reading;
        return before != reading || (flags & MODEL_HELD);
    } else {
        m->flags[at] = column->flags & MODEL_OPEN ? 0 : MODEL_TOLD_UNKNOWN;
        if (m->flags[at] & ~flags) model_raise(&m->sink, MODEL_UNKNOWN, at, -1, reading, 0);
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
    for (at = 0; at < MODEL_COUNTS; at++) m->tallies[at] = model_tally(m, at, MODEL_AFTER_ROW);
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
    m->is_holding = 0;
    for (at = 0; at < MODEL_COLUMNS; at++) {
        MODEL_LIMIT(m, range, at);
        model_column_state *state = &m->columns[at];
        m->flags[at] &= (uint8_t)~(MODEL_CHANGED | MODEL_REGAINED);
        if (m->flags[at] & MODEL_HELD) m->is_holding = 1;
        if ((state->reading < range->low || state->reading > range->high) && model_note_outside(m, at, 0))
            model_raise(&m->sink, MODEL_RANGE, at, -1, state->reading, 0);
    }
}

/* `causes` is for calibration: see model_judge. */
static inline void model_take_row(model_monitor *m, uint64_t microseconds, const float *readings, int *causes) {
    const uint64_t outage = MODEL_OUTAGE;
    uint64_t gap = model_gap(m, microseconds);
    int at, is_due, is_long = gap > outage;
    int is_break = !model_follows_within(m, microseconds, is_long ? MODEL_HORIZON : MODEL_NEVER);
    model_time last_row = model_move_clock(m, microseconds, is_break);
    uint32_t changed = is_break || is_long ? 0xfffffffful : 0;
    if (is_break) model_forget(m);
#if MODEL_HAS_CHANGE
    if (is_long && !is_break && m->pace == MODEL_KEPT_PACE) model_report_stall(m, readings);
#endif
    m->pace = is_long ? MODEL_SLOW : MODEL_KEPT_PACE;
    is_due = is_long || m->now >= m->wake;
    if (is_long || m->is_holding) model_lose_track(m, last_row);
#if MODEL_HAS_CHANGE
    if (is_due) model_report_late(m, m->now, readings, 0);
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
    if (changed || is_due) {
        model_count_unjudged(m, gap, is_break);
        if (m->is_holding || is_long || m->blind_for > 0) m->wake = 0;
    }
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
    if (monitor->pace < MODEL_KEPT_PACE) return MODEL_NEVER;
    first = model_later(model_later(model_last_row(monitor), MODEL_SILENCE), 1);
    for (at = 0; at < MODEL_LAWS && monitor->pace == MODEL_KEPT_PACE; at++) {
        MODEL_LOAD(law, at);
        int is_seen = !(monitor->flags[law->column] & MODEL_HELD) && !model_is_paused(monitor, at);
        model_time due = law->kind == MODEL_CHANGE && is_seen ? model_due(monitor, at, law) : MODEL_NOT_DUE;
        uint64_t time = model_last_row(monitor) - monitor->now + due;
        if (due != MODEL_NOT_DUE && time < first) first = time;
    }
    /* A window may have ended before the last row, which left in doubt whether the change had come. */
    return first > model_last_row(monitor) ? first : model_last_row(monitor);
}

static inline int model_poll(model_monitor *monitor, uint64_t microseconds, model_alarm *alarms, int room) {
    const uint64_t silence = MODEL_SILENCE;
    uint64_t waited;
    if (!model_follows_within(monitor, microseconds, MODEL_NEVER)) return 0;
    monitor->sink.next = alarms;
    monitor->sink.room = room;
    waited = microseconds - model_last_row(monitor);
#if MODEL_HAS_CHANGE
    /* After a long gap, only the next row can show what is late. */
    if (monitor->pace == MODEL_KEPT_PACE) {
        uint64_t heard = waited < silence ? waited : silence;
        model_time most = MODEL_NOT_DUE - 1 - monitor->now;
        model_report_late(monitor, monitor->now + (heard < most ? (model_time)heard : most), 0, 0);
    }
#endif
    if (waited > silence) {
        model_raise(&monitor->sink, MODEL_SILENT, -1, -1, model_missing(), waited);
        monitor->pace = MODEL_STOPPED;
    }
    return room - monitor->sink.room;
}

