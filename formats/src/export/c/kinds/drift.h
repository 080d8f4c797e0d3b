/* ---- Limits on drift. `end` is the averaging time, and `high` the greatest distance from the average. ---- */

enum { MODEL_DRIFT_DISTANCE = 1, MODEL_DRIFT_LAST };

static inline void model_drift_advance(model_monitor *m, int at, float *numbers, float reading) {
    MODEL_LIMIT(m, bounds, at);
    model_time elapsed;
    float rise;
    if (m->phase[at] < MODEL_SETTLED || model_is_missing(reading)) return;
    elapsed = model_take_sample(m, at, bounds->end);
    if (elapsed == 0) return;
    rise = reading - numbers[MODEL_DRIFT_LAST];
    numbers[MODEL_DRIFT_LAST] = reading;
    if (elapsed == MODEL_NOT_DUE) return;
    numbers[MODEL_DRIFT_DISTANCE] = model_average(numbers[MODEL_DRIFT_DISTANCE] + rise, 0, elapsed, bounds->end);
    if (model_has_settled(m, at, bounds->end)) model_judge_strain(m, at, numbers, MODEL_ABS(numbers[MODEL_DRIFT_DISTANCE]) / bounds->high);
}

static inline void model_drift_report(model_monitor *m, int at, const model_law *law) {
    MODEL_LIMIT(m, bounds, at);
    model_raise(&m->sink, MODEL_RATE, law->column, at, m->numbers[law->first_number + MODEL_DRIFT_DISTANCE], bounds->end);
}

#define model_drift_observe model_strain_observe

static inline void model_drift_refit(const model_observed *observed, model_limits *limits, int at) {
    limits->bounds[at].high *= model_widening(observed);
}

