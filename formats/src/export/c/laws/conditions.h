/* ---- Conditions ---- */

/* A change cannot enable itself, so that of the column `held_back` is taken not to have happened. */
static inline int model_became(const model_monitor *m, int column, float value, int held_back) {
    return column != held_back && (m->columns[column].flags & MODEL_CHANGED) && m->columns[column].reading == value;
}

/* A count after this row. */
static inline uint16_t model_tally(const model_monitor *m, int at, int held_back) {
    const model_count *count = &model_counts[at];
    uint16_t before = m->tallies[at];
    if (model_is_missing(m->columns[count->column].reading) || model_is_missing(m->columns[count->since_column].reading))
        return MODEL_UNCOUNTED;
    if (model_became(m, count->since_column, count->since_value, held_back)) return 0;
    return (uint16_t)(before + (before < MODEL_UNCOUNTED - 1 && model_became(m, count->column, count->value, held_back)));
}

/* Whether a law's conditions hold. With no column held back, it also brings their counts and their
 * columns' quiet readings up to date. */
static inline int model_holds(model_monitor *m, const model_law *law, int held_back) {
    const model_condition *condition = &model_conditions[law->first_condition];
    int left, all = MODEL_YES;
    for (left = law->conditions; left > 0; left--, condition++) {
        float number;
        int holds;
        if (MODEL_COUNTS > 0 && condition->kind >= MODEL_REACHED) {
            uint16_t tally = model_tally(m, condition->subject, held_back);
            if (held_back < 0) m->tallies[condition->subject] = tally;
            number = tally == MODEL_UNCOUNTED ? model_missing() : (float)tally;
            holds = (number >= condition->value) == (condition->kind == MODEL_REACHED);
        } else {
            model_column_state *column = &m->columns[condition->subject];
            number = (int)condition->subject == held_back ? column->as.previous : column->reading;
            if (condition->kind <= MODEL_DIFFERS) {
                holds = (number == condition->value) == (condition->kind == MODEL_EQUALS);
            } else {
                int is_under = number < condition->value;
                holds = is_under == (condition->kind == MODEL_UNDER);
                model_narrow(column, is_under ? -FLT_MAX : condition->value, is_under ? condition->value : FLT_MAX);
            }
        }
        if (model_is_missing(number)) {
            if (all == MODEL_YES) all = MODEL_MAYBE;
        } else if (!holds) {
            all = MODEL_NO;
        }
    }
    return all;
}

/* Runs the clock of a law that applies once its conditions have held for a time. Says whether it applies. */
static inline int model_settle(model_monitor *m, int at, int holds) {
    if (holds != MODEL_YES) {
        m->phase[at] = MODEL_OFF;
    } else if (m->phase[at] == MODEL_OFF) {
        m->phase[at] = MODEL_TIMED;
        m->since[at] = m->now;
    }
    if (m->phase[at] == MODEL_TIMED && m->now - m->since[at] >= model_laws[at].start) m->phase[at] = MODEL_SETTLED;
    return m->phase[at] == MODEL_SETTLED;
}

/* The time at which such a law will have settled. */
static inline uint64_t model_settling_due(const model_monitor *m, int at) {
    return m->phase[at] == MODEL_TIMED ? m->since[at] + model_laws[at].start : MODEL_NEVER;
}

