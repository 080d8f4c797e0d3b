/* ---- Live sensors. `end` is the longest that a reading may stay the same, and `since` is when it last moved. ---- */

enum { MODEL_LIVENESS_LAST = 1 };

static inline void model_liveness_advance(model_monitor *m, int at, float *numbers, float reading) {
    MODEL_LIMIT(m, bounds, at);
    if (m->phase[at] < MODEL_SETTLED || model_is_missing(reading)) return;
    model_take_sample(m, at, bounds->end);
    if (numbers[MODEL_LIVENESS_LAST] != reading) m->since[at] = m->now;
    numbers[MODEL_LIVENESS_LAST] = reading;
    model_judge_strain(m, at, numbers, (float)(m->now - m->since[at]) / (float)bounds->end);
}

static inline void model_liveness_report(model_monitor *m, int at, const model_law *law) {
    model_raise(&m->sink, MODEL_FROZEN, law->column, at, m->numbers[law->first_number + MODEL_LIVENESS_LAST], m->now - m->since[at]);
}

#define model_liveness_observe model_strain_observe

static inline void model_liveness_refit(const model_observed *observed, model_limits *limits, int at) {
    model_bounds *bounds = &limits->bounds[at];
    if (model_widening(observed) > 1) bounds->end = model_to_length((float)bounds->end * model_widening(observed), 0);
}

