/* ---- Bands on numbers. `start` is the settling time. ---- */

static inline model_time model_band_due(const model_monitor *m, int at) { return model_settling_due(m, at); }

static inline void model_band_review(model_monitor *m, int at, const model_law *law) {
    MODEL_LIMIT(m, bounds, at);
    model_column_state *state = &m->columns[law->column];
    if (!model_settle(m, at, law, bounds->start)) return;
    model_narrow(m, law->column, bounds->low, bounds->high);
    if ((state->reading < bounds->low || state->reading > bounds->high) && model_note_outside(m, law->column, 0))
        model_raise(&m->sink, MODEL_RANGE, law->column, at, state->reading, m->now - m->since[at]);
}

static inline void model_band_observe(const model_monitor *m, int at, int cause, model_observed *observed) {
    MODEL_LOAD(law, at);
    (void)cause;
    if (m->phase[at] == MODEL_SETTLED && !model_is_paused(m, at)) model_note(observed, m->columns[law->column].reading);
}

static inline void model_band_refit(const model_observed *observed, model_limits *limits, int at) {
    model_bounds *bounds = &limits->bounds[at];
    model_refit(observed, &bounds->low, &bounds->high, 1);
}

