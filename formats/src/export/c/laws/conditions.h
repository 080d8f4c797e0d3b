/* ---- Conditions ---- */

/* A change cannot enable itself, so that of the column `held_back` is taken not to have happened. */
static inline int model_became(const model_monitor *m, int column, float value, int held_back) {
    return (m->flags[column] & MODEL_CHANGED) && column != held_back && m->columns[column].reading == value;
}

/* A count after this row, given that `tallies` has it from before. */
static inline uint16_t model_tally(const model_monitor *m, int at, int held_back) {
    MODEL_LOAD(count, at);
    uint16_t before = m->tallies[at];
    int counted = count->column, since = count->since_column, is_counting = !model_is_missing(m->columns[counted].reading);
    int has_come = model_became(m, counted, count->value, held_back);
    int has_restarted = model_became(m, since, count->since_value, held_back);
    /* One of the two changes has come, and the other may have come before or after it. */
    int is_order_unknown = (has_come && (m->flags[since] & MODEL_UNPLACED)) || (has_restarted && (m->flags[counted] & MODEL_UNPLACED)) ||
                           (has_come && has_restarted && (model_slack(m, counted) || model_slack(m, since)));
    if (model_is_missing(m->columns[since].reading) || (counted != since && is_order_unknown)) return MODEL_UNCOUNTED;
    if (has_restarted) return is_counting ? 0 : MODEL_UNCOUNTED;
    if (before == MODEL_UNCOUNTED && count->times == 1 && has_come) return 1;
    if (before >= count->times) return before;
    return is_counting ? (uint16_t)(before + has_come) : MODEL_UNCOUNTED;
}

/* Each condition reads two columns, which are the same one unless it is a count. This gives them by one index. */
static inline int model_read_by(const model_law *law, int index) {
    MODEL_LOAD(condition, law->first_condition + index / 2);
    if (MODEL_COUNTS > 0 && condition->kind >= MODEL_REACHED) {
        MODEL_LOAD(count, condition->subject);
        return index % 2 ? count->since_column : count->column;
    }
    return condition->subject;
}

/* Whether a column of a law's conditions is held, so that its clock runs on and nothing is judged. */
static inline int model_is_paused(const model_monitor *m, int at) {
    int index;
    if (m->is_holding) {
        MODEL_LOAD(law, at);
        for (index = 0; index < 2 * law->conditions; index++)
            if (m->flags[model_read_by(law, index)] & MODEL_HELD) return 1;
    }
    return 0;
}

/* In place of a column that is held back: none is, or none is and no number is known. */
enum { MODEL_AFTER_ROW = -1, MODEL_IN_LONG_GAP = -2 };

/* Whether one condition holds. A column is held back only while changes are judged, which is before
 * `tallies` are brought up to the row. */
static inline int model_condition_holds(model_monitor *m, int at, int held_back) {
    MODEL_LOAD(condition, at);
    float number;
    int holds;
    if (MODEL_COUNTS > 0 && condition->kind >= MODEL_REACHED) {
        uint16_t tally = held_back < 0 ? m->tallies[condition->subject] : model_tally(m, condition->subject, held_back);
        number = tally == MODEL_UNCOUNTED ? model_missing() : (float)tally;
        holds = (number >= condition->value) == (condition->kind == MODEL_REACHED);
    } else {
        model_column_state *state = &m->columns[condition->subject];
        number = (int)condition->subject == held_back ? state->as.change.previous : state->reading;
        if (!MODEL_HAS_THRESHOLDS || condition->kind <= MODEL_DIFFERS) {
            holds = (number == condition->value) == (condition->kind == MODEL_EQUALS);
        } else {
            int is_under = number < condition->value;
            if (held_back == MODEL_IN_LONG_GAP) return MODEL_MAYBE;
            holds = is_under == (condition->kind == MODEL_UNDER);
            model_narrow(m, condition->subject, is_under ? -FLT_MAX : condition->value, is_under ? condition->value : FLT_MAX);
        }
    }
    return model_is_missing(number) ? MODEL_MAYBE : holds ? MODEL_YES : MODEL_NO;
}

/* Whether all of a law's do. The first that fails ends the search, since the law needs no other look until
 * that one's column changes. */
static inline int model_holds(model_monitor *m, const model_law *law, int moment) {
    int at = law->first_condition, end = at + law->conditions, all = MODEL_YES;
    for (; at < end && all != MODEL_NO; at++) {
        int holds = model_condition_holds(m, at, moment);
        if (holds < all) all = holds;
    }
    return all;
}

/* Runs the clock of a law that applies once its conditions have held for `settling`. Says whether it is to be judged. */
static inline int model_settle(model_monitor *m, int at, const model_law *law, model_length settling) {
    if (model_holds(m, law, MODEL_AFTER_ROW) != MODEL_YES) {
        m->phase[at] = MODEL_OFF;
    } else if (m->phase[at] == MODEL_OFF) {
        m->phase[at] = MODEL_TIMED;
        m->since[at] = m->now;
    }
    if (m->phase[at] == MODEL_TIMED && m->now - m->since[at] >= settling) m->phase[at] = MODEL_SETTLED;
    return m->phase[at] == MODEL_SETTLED && !model_is_paused(m, at);
}

/* The time at which such a law will have settled. */
static inline model_time model_settling_due(const model_monitor *m, int at) {
    MODEL_LIMIT(m, bounds, at);
    return m->phase[at] == MODEL_TIMED ? m->since[at] + bounds->start : MODEL_NOT_DUE;
}

