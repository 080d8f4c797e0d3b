/* ---- Empty cells and long gaps ----
 *
 * A discrete column that has gone unread for no longer than its pulse has changed once or not at all, so clocks
 * and counts run on. One that has gone unread for longer is lost, which stops the clocks that rest on it. */

static inline model_time model_unread_for(const model_monitor *m, int at, model_time last_row) {
    return m->now - (m->flags[at] & MODEL_UNHEARD ? m->columns[at].as.heard : last_row);
}

#if MODEL_HAS_CHANGE
/* Reports what fell due in a lone long gap, as a poll would have, if no discrete column has moved. */
static inline void model_report_stall(model_monitor *m, const float *readings) {
    int at;
    for (at = 0; at < MODEL_COLUMNS; at++)
        if (!model_is_numeric(at) && (readings[at] < m->columns[at].reading || readings[at] > m->columns[at].reading)) return;
    model_report_late(m, m->now, readings, 1);
}
#endif

/* Loses each column that has gone unread for too long and, in a long gap, every threshold and running statistic. */
static inline void model_lose_track(model_monitor *m, model_time last_row) {
    int at, is_long_gap = m->pace == MODEL_SLOW, has_lost = is_long_gap, moment = is_long_gap ? MODEL_IN_LONG_GAP : MODEL_AFTER_ROW;
    for (at = 0; at < MODEL_COLUMNS; at++) {
        if (!(is_long_gap || (m->flags[at] & MODEL_HELD)) || model_is_numeric(at) || model_unread_for(m, at, last_row) <= model_pulse(at)) continue;
        m->columns[at].reading = model_missing();
        m->flags[at] &= (uint8_t)~MODEL_HELD;
        has_lost = 1;
    }
    if (!has_lost) return;
    for (at = 0; at < MODEL_COUNTS; at++) m->tallies[at] = model_tally(m, at, MODEL_AFTER_ROW);
    for (at = 0; at < MODEL_LAWS; at++) {
        MODEL_LOAD(law, at);
#if MODEL_HAS_CHANGE
        if (law->kind == MODEL_CHANGE) {
            model_run_clock(m, at, law, moment);
            continue;
        }
#endif
        if (model_holds(m, law, moment) != MODEL_YES) m->phase[at] = MODEL_OFF;
        else if (is_long_gap && m->phase[at] == MODEL_RUNNING) m->phase[at] = MODEL_SETTLED;
    }
}

