/* ---- Laws of change. `start` and `end` are the window, and `low` is the value. ---- */

/* Whether `readings` lack a column or, with none given, whether its change has yet to be judged. */
static inline int model_is_marked(const model_monitor *m, int at, const float *readings) {
    MODEL_LOAD(column, at);
    if (readings) return model_is_missing(readings[at]) && !(column->flags & MODEL_HOLDS);
    return m->flags[at] & MODEL_PENDING;
}

/* The same, of any other column that a law's conditions read. */
static inline int model_reads_marked(const model_monitor *m, const model_law *law, const float *readings) {
    int at;
    for (at = law->first_condition; at < (int)(law->first_condition + law->conditions); at++) {
        MODEL_LOAD(condition, at);
        int first = condition->subject, second = first;
        if (MODEL_COUNTS > 0 && condition->kind >= MODEL_REACHED) {
            MODEL_LOAD(count, first);
            first = count->column;
            second = count->since_column;
        }
        if (first != (int)law->column && model_is_marked(m, first, readings)) return 1;
        if (second != (int)law->column && model_is_marked(m, second, readings)) return 1;
    }
    return 0;
}

/* Whether a law is about this change. */
static inline int model_is_about(const model_monitor *m, int at, int column, float value) {
    MODEL_LOAD(law, at);
    MODEL_LIMIT(m, bounds, at);
    return (int)law->column == column && bounds->low == value;
}

/* The first time at which a law is late. */
static inline model_time model_change_due(const model_monitor *m, int at) {
    MODEL_LIMIT(m, bounds, at);
    return m->phase[at] != MODEL_TIMED || bounds->end == MODEL_ENDLESS ? MODEL_NOT_DUE : m->since[at] + bounds->end + 1;
}

/* Reports a law whose window has ended by `time`, unless the row lacks what would show its change. */
static inline void model_report_if_late(model_monitor *m, int at, model_time time, const float *readings) {
    MODEL_LOAD(law, at);
    MODEL_LIMIT(m, bounds, at);
    int other;
    if (law->kind != MODEL_CHANGE || time < model_change_due(m, at)) return;
    if (readings && (model_is_marked(m, law->column, readings) || model_reads_marked(m, law, readings))) return;
    model_raise(&m->sink, MODEL_LATE, law->column, at, m->columns[law->column].reading, time - m->since[at]);
    /* The other laws that wait for this change would only say the same again. */
    for (other = 0; other < MODEL_LAWS; other++)
        if (m->phase[other] == MODEL_TIMED && model_is_about(m, other, law->column, bounds->low)) m->phase[other] = MODEL_OVERDUE;
}

static inline void model_report_late(model_monitor *m, model_time time, const float *readings) {
    int at;
    for (at = 0; at < MODEL_LAWS; at++)
        if (m->phase[at] == MODEL_TIMED) model_report_if_late(m, at, time, readings);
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
        model_time elapsed;
        int is_new, holds;
        if ((int)law->column != changed || bounds->low != value) continue;
        is_new = m->phase[at] == MODEL_OFF;
        holds = is_new ? model_holds(m, law, changed) : m->phase[at] == MODEL_UNSURE ? MODEL_MAYBE : MODEL_YES;
        if (holds == MODEL_MAYBE) is_excused = 1;
        if (holds != MODEL_YES) continue;
        elapsed = is_new ? 0 : m->now - m->since[at];
        if (elapsed < bounds->start) {
            if (early < 0) early = at, early_after = elapsed;
        } else if (is_new && model_reads_marked(m, law, 0)) {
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

static inline void model_change_review(model_monitor *m, int at, const model_law *law) {
    MODEL_LIMIT(m, bounds, at);
    float reading = m->columns[law->column].reading;
    int holds = reading == bounds->low ? MODEL_NO : model_holds(m, law, -1);
    if (holds == MODEL_NO) {
        m->phase[at] = MODEL_OFF;
    } else if (holds == MODEL_MAYBE || model_is_missing(reading)) {
        m->phase[at] = MODEL_UNSURE;
    } else if (m->phase[at] == MODEL_OFF) {
        m->phase[at] = MODEL_TIMED;
        m->since[at] = m->now;
    }
}

static inline void model_change_observe(const model_monitor *m, int at, int cause, model_observed *observed) {
    MODEL_LOAD(law, at);
    MODEL_LIMIT(m, bounds, at);
    float reading = m->columns[law->column].reading;
    int has_come = reading == bounds->low && observed->last != reading && !model_is_missing(observed->last);
    int was_running = observed->since != MODEL_NEVER;
    /* An early change has no cause, and belongs to each law that was waiting for it. */
    if (has_come && (cause < 0 ? was_running : cause == at))
        model_note(observed, was_running ? (float)(model_last_row(m) - observed->since) : 0);
    observed->last = reading;
    if (m->phase[at] != MODEL_TIMED && m->phase[at] != MODEL_OVERDUE) observed->since = MODEL_NEVER;
    else if (!was_running) observed->since = model_last_row(m);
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

