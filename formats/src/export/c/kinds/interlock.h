/* ---- Interlocks. `start` is the settling time, `low` is the value, and `end` is 1 if it is forbidden. ---- */

static inline model_time model_interlock_due(const model_monitor *m, int at) { return model_settling_due(m, at); }

static inline void model_interlock_review(model_monitor *m, int at, const model_law *law) {
    MODEL_LIMIT(m, bounds, at);
    float reading = model_seen(m, law->column);
    int applies = model_settle(m, at, law, bounds->start), is_read = !model_is_missing(reading);
    /* A breach ends only when a row shows that it has. */
    if (model_holds(m, law, MODEL_AFTER_ROW) == MODEL_NO || (is_read && (reading == bounds->low) != (bounds->end != 0))) {
        m->is_breached[at] = 0;
    } else if (applies && is_read && !m->is_breached[at]) {
        m->is_breached[at] = 1;
        model_raise(&m->sink, MODEL_UNEXPECTED, law->column, at, reading, m->now - m->since[at]);
    }
}

static inline void model_interlock_observe(const model_monitor *m, int at, int cause, model_observed *observed) {
    MODEL_LOAD(law, at);
    (void)cause;
    if (m->phase[at] == MODEL_SETTLED && !model_is_paused(m, at)) model_note(observed, model_seen(m, law->column));
}

/* It has no limit that could differ between units. */
static inline void model_interlock_refit(const model_observed *observed, model_limits *limits, int at) { (void)observed, (void)limits, (void)at; }

