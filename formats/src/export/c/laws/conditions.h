/* ---- Conditions ---- */

/* A change cannot enable itself, so that of the column `held_back` is taken not to have happened. */
static inline int model_became(const model_monitor *m, int column, float value, int held_back) {
    return (m->flags[column] & MODEL_CHANGED) && column != held_back && m->columns[column].reading == value;
}

/* A count after this row, given that `tallies` has it from before. */
static inline uint16_t model_tally(const model_monitor *m, int at, int held_back) {
    MODEL_LOAD(count, at);
    uint16_t before = m->tallies[at];
    if (model_is_missing(m->columns[count->column].reading) || model_is_missing(m->columns[count->since_column].reading))
        return MODEL_UNCOUNTED;
    if (model_became(m, count->since_column, count->since_value, held_back)) return 0;
    return (uint16_t)(before + (before < MODEL_UNCOUNTED - 1 && model_became(m, count->column, count->value, held_back)));
}

/* Whether a law's conditions hold. A column is held back only while changes are judged, which is before
 * `tallies` are brought up to the row. The first condition that fails ends the search, since the law
 * needs no other look until that one's column changes. */
static inline int model_holds(model_monitor *m, const model_law *law, int held_back) {
    int at = law->first_condition, end = at + law->conditions, all = MODEL_YES;
    for (; at < end; at++) {
        MODEL_LOAD(condition, at);
        float number;
        int holds;
        if (MODEL_COUNTS > 0 && condition->kind >= MODEL_REACHED) {
            uint16_t tally = held_back < 0 ? m->tallies[condition->subject] : model_tally(m, condition->subject, held_back);
            number = tally == MODEL_UNCOUNTED ? model_missing() : (float)tally;
            holds = (number >= condition->value) == (condition->kind == MODEL_REACHED);
        } else {
            model_column_state *state = &m->columns[condition->subject];
            number = (int)condition->subject == held_back ? state->as.previous : state->reading;
            if (!MODEL_HAS_THRESHOLDS || condition->kind <= MODEL_DIFFERS) {
                holds = (number == condition->value) == (condition->kind == MODEL_EQUALS);
            } else {
                int is_under = number < condition->value;
                holds = is_under == (condition->kind == MODEL_UNDER);
                model_narrow(m, condition->subject, is_under ? -FLT_MAX : condition->value, is_under ? condition->value : FLT_MAX);
            }
        }
        if (model_is_missing(number)) all = MODEL_MAYBE;
        else if (!holds) return MODEL_NO;
    }
    return all;
}

/* Runs the clock of a law that applies once its conditions have held for `settling`. Says whether it applies. */
static inline int model_settle(model_monitor *m, int at, const model_law *law, model_length settling) {
    if (model_holds(m, law, -1) != MODEL_YES) {
        m->phase[at] = MODEL_OFF;
    } else if (m->phase[at] == MODEL_OFF) {
        m->phase[at] = MODEL_TIMED;
        m->since[at] = m->now;
    }
    if (m->phase[at] == MODEL_TIMED && m->now - m->since[at] >= settling) m->phase[at] = MODEL_SETTLED;
    return m->phase[at] == MODEL_SETTLED;
}

/* The time at which such a law will have settled. */
static inline model_time model_settling_due(const model_monitor *m, int at) {
    MODEL_LIMIT(m, bounds, at);
    return m->phase[at] == MODEL_TIMED ? m->since[at] + bounds->start : MODEL_NOT_DUE;
}

