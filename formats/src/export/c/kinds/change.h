/* ---- Laws of change. `start` and `end` are the window, and `low` is the value. ---- */

/* Whether a column may have changed before a window ended, given the row that has come, if any.
 * A stall is a lone long gap in which no discrete column has moved. */
static inline int model_is_in_doubt(const model_monitor *m, int at, const float *readings, int is_stall) {
    MODEL_LOAD(column, at);
    int is_held = m->flags[at] & MODEL_HELD;
    if (!readings) return is_held;
    if (is_stall) return (column->flags & MODEL_NUMERIC) || model_is_missing(readings[at]);
    if (model_is_missing(readings[at])) return !(column->flags & MODEL_HOLDS);
    return (is_held || m->pace == MODEL_SLOW) && readings[at] != m->columns[at].reading;
}

static inline int model_reads_in_doubt(const model_monitor *m, const model_law *law, const float *readings, int is_stall) {
    int index, is_in_doubt = model_is_in_doubt(m, law->column, readings, is_stall);
    for (index = 0; index < 2 * law->conditions; index++) is_in_doubt |= model_is_in_doubt(m, model_read_by(law, index), readings, is_stall);
    return is_in_doubt;
}

/* The greatest slack of this row's changes to the columns that a law reads. */
static inline uint32_t model_law_slack(const model_monitor *m, const model_law *law) {
    uint32_t most = model_slack(m, law->column);
    int index;
    for (index = 0; index < 2 * law->conditions; index++) {
        uint32_t slack = model_slack(m, model_read_by(law, index));
        if (slack > most) most = slack;
    }
    return most;
}

/* Whether a law is about this change. */
static inline int model_is_about(const model_monitor *m, int at, int column, float value) {
    MODEL_LOAD(law, at);
    MODEL_LIMIT(m, bounds, at);
    return law->kind == MODEL_CHANGE && (int)law->column == column && bounds->low == value;
}

/* The first time at which a law is late. */
static inline model_time model_change_due(const model_monitor *m, int at) {
    MODEL_LIMIT(m, bounds, at);
    return m->phase[at] != MODEL_TIMED || bounds->end == MODEL_ENDLESS ? MODEL_NOT_DUE : m->since[at] + bounds->end + 1;
}

/* Whether a law with no condition brings a column back to its present value. */
static inline int model_comes_back(const model_monitor *m, int column) {
    int at;
    for (at = 0; at < MODEL_LAWS; at++) {
        MODEL_LOAD(law, at);
        if (law->conditions == 0 && model_is_about(m, at, column, m->columns[column].reading)) return 1;
    }
    return 0;
}

/* Reports a law whose window has ended by `time`, unless its change may have come unseen. */
static inline void model_report_if_late(model_monitor *m, int at, model_time time, const float *readings, int is_stall) {
    MODEL_LOAD(law, at);
    MODEL_LIMIT(m, bounds, at);
    int other;
    if (law->kind != MODEL_CHANGE || time < model_change_due(m, at)) return;
    if (model_reads_in_doubt(m, law, readings, is_stall) || (is_stall && model_comes_back(m, law->column))) return;
    model_raise(&m->sink, MODEL_LATE, law->column, at, m->columns[law->column].reading, time - m->since[at]);
    /* The other laws that wait for this change would only say the same again. */
    for (other = 0; other < MODEL_LAWS; other++)
        if (m->phase[other] == MODEL_TIMED && model_is_about(m, other, law->column, bounds->low)) m->phase[other] = MODEL_OVERDUE;
}

static inline void model_report_late(model_monitor *m, model_time time, const float *readings, int is_stall) {
    int at;
    for (at = 0; at < MODEL_LAWS; at++)
        if (m->phase[at] == MODEL_TIMED) model_report_if_late(m, at, time, readings, is_stall);
}

/* The flags of the columns that one of a law's conditions reads, but for the law's own. */
static inline int model_other_flags(const model_monitor *m, const model_law *law, int condition) {
    int first = model_read_by(law, 2 * condition), second = model_read_by(law, 2 * condition + 1);
    return (first == (int)law->column ? 0 : m->flags[first]) | (second == (int)law->column ? 0 : m->flags[second]);
}

/* Whether the changes of this row enabled a law that was off, before its own change came. `flags` gets those
 * of the other columns that it reads. With any slack, their changes may have come before its own or after. */
static inline int model_is_newly_enabled(model_monitor *m, const model_law *law, uint32_t slack, int *flags) {
    int index, all = MODEL_YES;
    for (index = 0; index < law->conditions; index++) {
        MODEL_LOAD(condition, law->first_condition + index);
        int others = model_other_flags(m, law, index), is_threshold = condition->kind == MODEL_UNDER || condition->kind == MODEL_NOT_UNDER;
        int is_unseen = (others & MODEL_UNPLACED) || (is_threshold && model_slack(m, law->column) > 0);
        int holds = is_unseen ? MODEL_MAYBE : model_condition_holds(m, law->first_condition + index, law->column);
        if (holds == MODEL_NO && !(slack > 0 && (others & MODEL_CHANGED))) return MODEL_NO;
        if (holds == MODEL_MAYBE) all = MODEL_MAYBE;
        *flags |= others;
    }
    return all;
}

/* Explains or reports a change. Returns 0 if it must wait for another change of this row.
 * If `causes` is given, it gets the law that allowed the change, or -1. */
static inline int model_judge(model_monitor *m, int changed, int may_wait, int *causes) {
    MODEL_LOAD(column, changed);
    float value = m->columns[changed].reading;
    int at, early = -1, is_waiting = 0, is_excused = model_is_free(column, value) == MODEL_YES;
    model_time early_after = 0;
    if (causes) causes[changed] = -1;
    for (at = 0; at < MODEL_LAWS && (causes || !is_excused); at++) {
        MODEL_LOAD(law, at);
        MODEL_LIMIT(m, bounds, at);
        uint64_t longest;
        uint32_t slack;
        int is_new, holds, flags = 0;
        if (law->kind != MODEL_CHANGE || (int)law->column != changed || bounds->low != value) continue;
        is_new = m->phase[at] == MODEL_OFF;
        slack = is_new ? model_law_slack(m, law) : m->slack[at];
        holds = is_new ? model_is_newly_enabled(m, law, slack, &flags) : m->phase[at] == MODEL_UNSURE ? MODEL_MAYBE : MODEL_YES;
        if (holds == MODEL_NO) continue;
        longest = (uint64_t)(is_new ? 0 : m->now - m->since[at]) + slack;
        if (holds == MODEL_YES && slack != MODEL_ANY_SLACK && longest < bounds->start) {
            if (early < 0) early = at, early_after = (model_time)longest;
        } else if (holds == MODEL_MAYBE || slack > 0) {
            is_excused = 1;
        } else if (flags & MODEL_PENDING) {
            is_waiting = 1;
        } else {
            if (causes) causes[changed] = at;
            return 1;
        }
    }
    if (is_excused) return 1;
    if (is_waiting && may_wait) return 0;
    if (is_waiting) early = -1, early_after = 0;
    model_raise(&m->sink, early < 0 ? MODEL_UNEXPECTED : MODEL_EARLY, changed, early, value, early_after);
    return 1;
}

/* Judges each change after those that it rests on. Changes that wait in a circle explain nothing. */
static inline void model_judge_changes(model_monitor *m, int *causes) {
    int column, is_circle = 0, is_waiting = 1;
    while (is_waiting) {
        int progressed = 0;
        is_waiting = 0;
        for (column = 0; column < MODEL_COLUMNS; column++) {
            if (!(m->flags[column] & MODEL_PENDING)) continue;
            if (model_judge(m, column, !is_circle, causes)) {
                m->flags[column] &= (uint8_t)~MODEL_PENDING;
                progressed = 1;
                is_circle = 0;
            } else {
                is_waiting = 1;
            }
        }
        is_circle = !progressed;
    }
}

static inline void model_run_clock(model_monitor *m, int at, const model_law *law, int moment) {
    MODEL_LIMIT(m, bounds, at);
    float reading = m->columns[law->column].reading;
    int holds = reading == bounds->low ? MODEL_NO : model_holds(m, law, moment);
    if (holds == MODEL_NO) {
        /* If the column's next reading shows a change, that may have come while the law was enabled. */
        m->phase[at] = (m->flags[law->column] & MODEL_HELD) && m->phase[at] != MODEL_OFF ? MODEL_UNSURE : MODEL_OFF;
    } else if (holds == MODEL_MAYBE || model_is_missing(reading)) {
        /* A fault that has been reported is not over just because it is out of sight. */
        if (m->phase[at] != MODEL_OVERDUE) m->phase[at] = MODEL_UNSURE;
        m->slack[at] = MODEL_ANY_SLACK;
    } else if (m->phase[at] <= MODEL_UNSURE) {
        m->slack[at] = m->phase[at] == MODEL_OFF ? model_law_slack(m, law) : MODEL_ANY_SLACK;
        m->phase[at] = MODEL_TIMED;
        m->since[at] = m->now;
    }
}

static inline void model_change_review(model_monitor *m, int at, const model_law *law) { model_run_clock(m, at, law, MODEL_AFTER_ROW); }

static inline void model_change_observe(const model_monitor *m, int at, int cause, model_observed *observed) {
    MODEL_LOAD(law, at);
    MODEL_LIMIT(m, bounds, at);
    float reading = model_seen(m, law->column);
    int is_timed_exactly = m->phase[at] == MODEL_OFF || (m->phase[at] != MODEL_UNSURE && m->slack[at] == 0);
    int has_come = reading == bounds->low && observed->last != reading && !model_is_missing(observed->last);
    int was_running = observed->since != MODEL_NEVER;
    /* An early change has no cause, and belongs to each law that was waiting for it. */
    if (has_come && (cause < 0 ? was_running : cause == at))
        model_note(observed, was_running ? (float)(model_last_row(m) - observed->since) : 0);
    observed->last = is_timed_exactly ? reading : model_missing();
    if (m->phase[at] != MODEL_TIMED && m->phase[at] != MODEL_OVERDUE) observed->since = MODEL_NEVER;
    else if (!was_running) observed->since = model_last_row(m) - (m->now - m->since[at]);
}

/* A window with no end starts at this share of the shortest wait. */
#define MODEL_OPEN_WINDOW_SHARE 0.8f

static inline void model_change_refit(const model_observed *observed, model_limits *limits, int at) {
    model_bounds *bounds = &limits->bounds[at];
    float start = (float)bounds->start, end = (float)bounds->end, new_start = start, new_end = end;
    /* A slower machine varies more. */
    float slowdown = (observed->least + observed->most) / (start + end);
    if (bounds->end == MODEL_ENDLESS) {
        model_length shortest = model_to_length(MODEL_OPEN_WINDOW_SHARE * observed->least, 0);
        if (shortest < bounds->start) bounds->start = shortest;
        return;
    }
    model_refit(observed, &new_start, &new_end, slowdown > 1 ? slowdown : 1);
    if (bounds->start > 0 && new_start != start) bounds->start = model_to_length(new_start, -1);
    if (new_end != end) bounds->end = model_to_length(new_end, 1) + 1;
}

