/* ---- The laws that cannot be judged ---- */

/* MODEL_BLIND comes once `blind_for` passes this many horizons. A row adds at most one, so it takes three. */
#define MODEL_BLIND_HORIZONS 2

/* Whether a column is missing. One that need not be in every row is given its patience first. */
static inline int model_is_lacking(const model_monitor *m, int at) {
    MODEL_LOAD(column, at);
    int is_intermittent = column->flags & MODEL_HOLDS;
#if MODEL_HAS_PATIENCE
    is_intermittent |= (column->flags & MODEL_NUMERIC) && column->patience != MODEL_ENDLESS;
#endif
    return model_is_missing(m->columns[at].reading) && ((m->flags[at] & MODEL_TOLD_SILENT) || !is_intermittent);
}

/* The first such column that a law reads, or -1. */
static inline int model_first_lacking(const model_monitor *m, const model_law *law) {
    int index;
    if (model_is_lacking(m, law->column)) return law->column;
#if MODEL_HAS_EQUATION
    for (index = 0; index < law->terms; index++) {
        MODEL_LOAD(term, law->first_term + index);
        if (model_is_lacking(m, term->column)) return term->column;
        if (model_is_lacking(m, term->other_column)) return term->other_column;
    }
#endif
    for (index = 0; index < 2 * law->conditions; index++)
        if (model_is_lacking(m, model_read_by(law, index))) return model_read_by(law, index);
    return -1;
}

/* Whether a long gap hides a law. */
static inline int model_is_hidden(const model_law *law, uint64_t gap, int is_break) {
    int index, is_hidden = law->kind == MODEL_CHANGE ? is_break || gap > model_pulse(law->column) : law->kind == MODEL_RATE_BAND && is_break;
#if MODEL_NUMBERS
    is_hidden |= law->numbers > 0;
#endif
    for (index = 0; index < 2 * law->conditions; index++) is_hidden |= is_break || gap > model_pulse(model_read_by(law, index));
    return is_hidden;
}

static inline int model_lacks_most(const model_monitor *m) { return m->unjudged > MODEL_LAWS / 2; }

/* Counts this row's unjudged laws, and raises MODEL_BLIND when that has been most of them for long. */
static inline void model_count_unjudged(model_monitor *m, uint64_t gap, int is_break) {
    const model_time horizon = MODEL_HORIZON, limit = MODEL_BLIND_HORIZONS * horizon;
    model_time weight = gap < horizon ? (model_time)gap : horizon;
    int at, hidden = 0, lacking = 0, lacked = -1, may_lack = m->pace == MODEL_SLOW;
    for (at = 0; at < MODEL_COLUMNS; at++) may_lack |= model_is_missing(m->columns[at].reading);
    for (at = 0; may_lack && at < MODEL_LAWS; at++) {
        MODEL_LOAD(law, at);
        int column = model_first_lacking(m, law);
        if (m->pace == MODEL_SLOW && model_is_hidden(law, gap, is_break)) hidden++;
        else if (column >= 0 && lacking++ == 0) lacked = column;
    }
    m->unjudged = (uint16_t)(hidden + lacking);
    if (!model_lacks_most(m)) {
        m->blind_for -= weight < m->blind_for ? weight : m->blind_for;
        if (m->blind_for == 0) m->is_blind = 0;
        return;
    }
    /* At least 1 keeps the rows that follow under watch. */
    m->blind_for += m->blind_for + weight > 0 ? weight : 1;
    if (m->blind_for <= limit) return;
    if (!m->is_blind) model_raise(&m->sink, MODEL_BLIND, lacking > hidden ? lacked : -1, -1, (float)m->unjudged / (MODEL_LAWS ? MODEL_LAWS : 1), gap);
    m->is_blind = 1;
    m->blind_for = limit;
}

static inline int model_has_fault(const model_monitor *m) {
    int at, has_fault = 0;
    for (at = 0; at < MODEL_LAWS; at++) {
        has_fault |= m->phase[at] == MODEL_OVERDUE;
#if MODEL_HAS_INTERLOCK
        has_fault |= m->is_breached[at];
#endif
#if MODEL_NUMBERS
        has_fault |= m->rows_to_recover[at] > 0;
#endif
    }
    for (at = 0; at < MODEL_COLUMNS; at++) {
        has_fault |= (m->flags[at] & (MODEL_TOLD_SILENT | MODEL_TOLD_UNKNOWN)) || m->readings_to_recover[at] > 0;
#if MODEL_HAS_RATE_BAND
        has_fault |= m->now < m->muted_until[at];
#endif
    }
    return has_fault;
}

static inline void model_get_status(const model_monitor *monitor, model_status *status) {
    int is_following = monitor->pace >= MODEL_KEPT_PACE;
    status->is_judging = is_following && !monitor->is_blind && !model_lacks_most(monitor);
    status->is_blind = monitor->is_blind;
    status->has_fault = monitor->is_blind || monitor->pace == MODEL_STOPPED || (is_following && model_has_fault(monitor));
    status->judged_laws = is_following ? MODEL_LAWS - monitor->unjudged : 0;
    status->dropped_alarms = monitor->sink.dropped;
}

