/* ---- Bands on rates ---- */

static inline uint64_t model_rate_band_due(const model_monitor *m, int at) {
    return m->phase[at] == MODEL_SETTLED ? m->since[at] + model_laws[at].end : model_settling_due(m, at);
}

/* A rate is taken between the anchor and the first reading that comes a span after it. */
static inline void model_rate_band_review(model_monitor *m, int at, int holds) {
    const model_law *law = &model_laws[at];
    float reading = m->columns[law->column].reading, rate;
    uint64_t elapsed;
    if (m->phase[at] != MODEL_SETTLED) m->anchor[at] = model_missing();
    if (!model_settle(m, at, holds)) return;
    elapsed = m->now - m->since[at];
    if (!model_is_missing(reading) && !model_is_missing(m->anchor[at]) && elapsed < law->end) return;
    rate = (reading - m->anchor[at]) / ((float)elapsed / 1e6f);
    m->anchor[at] = reading;
    m->since[at] = m->now;
    if (rate < law->low || rate > law->high) model_report_outside(m, MODEL_RATE, law->column, at);
}

