/* ---- Laws of change ---- */

/* Whether `readings` lack a column or, with none given, whether its change has yet to be judged. */
static inline int model_is_marked(const model_monitor *m, int column, const float *readings) {
    if (readings) return model_is_missing(readings[column]) && !(model_columns[column].flags & MODEL_HOLDS);
    return m->columns[column].flags & MODEL_PENDING;
}

/* The same, of any other column that a law's conditions read. */
static inline int model_reads_marked(const model_monitor *m, const model_law *law, const float *readings) {
    const model_condition *condition = &model_conditions[law->first_condition];
    int left;
    for (left = law->conditions; left > 0; left--, condition++) {
        int first = condition->subject, second = first;
        if (MODEL_COUNTS > 0 && condition->kind >= MODEL_REACHED) {
            second = model_counts[first].since_column;
            first = model_counts[first].column;
        }
        if (first != (int)law->column && model_is_marked(m, first, readings)) return 1;
        if (second != (int)law->column && model_is_marked(m, second, readings)) return 1;
    }
    return 0;
}

/* The first time at which a law is late. */
static inline uint64_t model_change_due(const model_monitor *m, int at) {
    const model_law *law = &model_laws[at];
    return m->phase[at] != MODEL_TIMED || law->end == MODEL_ENDLESS ? MODEL_NEVER : m->since[at] + law->end + 1;
}

/* Reports each change whose window has ended by `time`, unless the row lacks what would show it. */
static inline void model_report_late(model_monitor *m, uint64_t time, const float *readings) {
    int at, other;
    for (at = 0; at < MODEL_LAWS; at++) {
        const model_law *law = &model_laws[at];
        if (m->phase[at] != MODEL_TIMED || law->kind != MODEL_CHANGE || time < model_change_due(m, at)) continue;
        if (readings && (model_is_marked(m, law->column, readings) || model_reads_marked(m, law, readings))) continue;
        model_raise(&m->sink, MODEL_LATE, law->column, at);
        /* The other laws that wait for this change would only say the same again. */
        for (other = 0; other < MODEL_LAWS; other++)
            if (m->phase[other] == MODEL_TIMED && model_laws[other].column == law->column && model_laws[other].low == law->low)
                m->phase[other] = MODEL_OVERDUE;
    }
}

/* Explains or reports a change. Returns 0 if it must wait for another change of this row. */
static inline int model_judge(model_monitor *m, int column, int may_wait) {
    float value = m->columns[column].reading;
    int at, early = -1, is_waiting = 0;
    if (model_find_value(column, value)->is_free) return 1;
    for (at = 0; at < MODEL_LAWS; at++) {
        const model_law *law = &model_laws[at];
        int is_new, holds;
        if ((int)law->column != column || law->low != value) continue;
        is_new = m->phase[at] == MODEL_OFF;
        holds = is_new ? model_holds(m, law, column) : m->phase[at] == MODEL_UNSURE ? MODEL_MAYBE : MODEL_YES;
        if (holds == MODEL_NO) continue;
        if (holds == MODEL_MAYBE) return 1;
        if ((is_new ? 0 : m->now - m->since[at]) < law->start) {
            if (early < 0) early = at;
        } else if (is_new && model_reads_marked(m, law, 0)) {
            is_waiting = 1;
        } else {
            return 1;
        }
    }
    if (is_waiting && may_wait) return 0;
    if (is_waiting) early = -1;
    model_raise(&m->sink, early < 0 ? MODEL_UNEXPECTED : MODEL_EARLY, column, early);
    return 1;
}

/* Judges each change after those that it rests on. Changes that wait in a circle explain nothing. */
static inline void model_judge_changes(model_monitor *m) {
    int column, is_circle = 0, is_waiting = 1;
    while (is_waiting) {
        int progressed = 0;
        is_waiting = 0;
        for (column = 0; column < MODEL_COLUMNS; column++) {
            if (!(m->columns[column].flags & MODEL_PENDING)) continue;
            if (model_judge(m, column, !is_circle)) {
                m->columns[column].flags &= (uint8_t)~MODEL_PENDING;
                progressed = 1;
                is_circle = 0;
            } else {
                is_waiting = 1;
            }
        }
        is_circle = !progressed;
    }
}

static inline void model_change_review(model_monitor *m, int at, int holds) {
    float reading = m->columns[model_laws[at].column].reading;
    if (holds == MODEL_NO || reading == model_laws[at].low) {
        m->phase[at] = MODEL_OFF;
    } else if (holds == MODEL_MAYBE || model_is_missing(reading)) {
        m->phase[at] = MODEL_UNSURE;
    } else if (m->phase[at] == MODEL_OFF) {
        m->phase[at] = MODEL_TIMED;
        m->since[at] = m->now;
    }
}

