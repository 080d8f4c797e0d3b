/* ---- Bands on rates. `start` is the settling time, and `end` the span. ---- */

/* A rate that falls due at an empty cell is taken at the next reading, if that comes within this many spans. */
#define MODEL_SPANS_TO_WAIT 2

static inline model_time model_rate_band_due(const model_monitor *m, int at) {
    MODEL_LIMIT(m, bounds, at);
    return m->phase[at] == MODEL_SETTLED ? m->since[at] + bounds->end : model_settling_due(m, at);
}

static inline float model_rate(float from, float to, model_time elapsed) { return (to - from) / ((float)elapsed / 1e6f); }

/* A rate is taken between the anchor and the first reading that comes a span after it. */
static inline void model_rate_band_review(model_monitor *m, int at, const model_law *law) {
    MODEL_LIMIT(m, bounds, at);
    float reading = m->columns[law->column].reading, rate;
    model_time elapsed;
    if (m->phase[at] != MODEL_SETTLED) m->anchor[at] = model_missing();
    if (!model_settle(m, at, law, bounds->start)) return;
    elapsed = m->now - m->since[at];
    if (!model_is_missing(m->anchor[at]) && elapsed < bounds->end) return;
    if (model_is_missing(reading) && elapsed / MODEL_SPANS_TO_WAIT < bounds->end) return;
    rate = model_rate(m->anchor[at], reading, elapsed);
    m->anchor[at] = reading;
    m->since[at] = m->now;
    if ((rate < bounds->low || rate > bounds->high) && model_note_outside(m, law->column, bounds->end))
        model_raise(&m->sink, MODEL_RATE, law->column, at, rate, elapsed);
}

static inline void model_rate_band_observe(const model_monitor *m, int at, int cause, model_observed *observed) {
    MODEL_LOAD(law, at);
    MODEL_LIMIT(m, bounds, at);
    float reading = m->columns[law->column].reading;
    model_time elapsed = (model_time)(model_last_row(m) - observed->since);
    (void)cause;
    if (m->phase[at] != MODEL_SETTLED || model_is_paused(m, at)) {
        observed->last = model_missing();
    } else if (model_is_missing(observed->last) || model_is_missing(reading) || elapsed >= bounds->end) {
        model_note(observed, model_rate(observed->last, reading, elapsed));
        observed->since = model_last_row(m);
        observed->last = reading;
    }
}

static inline void model_rate_band_refit(const model_observed *observed, model_limits *limits, int at) {
    model_bounds *bounds = &limits->bounds[at];
    model_refit(observed, &bounds->low, &bounds->high, 1);
}

