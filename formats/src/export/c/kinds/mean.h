/* ---- Means. `end` is the averaging time. The average is kept as its distance from the middle of the limits. ---- */

enum { MODEL_MEAN_DISTANCE = 1 };

MODEL_INLINE float model_half_width(const model_bounds *bounds) { return model_times(bounds->high - bounds->low, 0.5f); }

static inline void model_mean_advance(model_monitor *m, int at, float *numbers, float reading) {
    MODEL_LIMIT(m, bounds, at);
    model_time elapsed;
    float half_width;
    if (m->phase[at] < MODEL_SETTLED || model_is_missing(reading)) return;
    elapsed = model_take_sample(m, at, bounds->end);
    if (!model_is_later(elapsed)) return;
    half_width = model_half_width(bounds);
    numbers[MODEL_MEAN_DISTANCE] = model_average(numbers[MODEL_MEAN_DISTANCE], reading - (bounds->low + half_width), elapsed, bounds->end);
    if (model_has_settled(m, at, bounds->end)) model_judge_strain(m, at, numbers, MODEL_ABS(numbers[MODEL_MEAN_DISTANCE]) / half_width);
}

static inline float model_mean_of(const model_monitor *m, int at, const model_law *law) {
    MODEL_LIMIT(m, bounds, at);
    return (bounds->low + model_half_width(bounds)) + m->numbers[law->first_number + MODEL_MEAN_DISTANCE];
}

static inline void model_mean_report(model_monitor *m, int at, const model_law *law) {
    MODEL_LIMIT(m, bounds, at);
    model_raise(&m->sink, MODEL_RANGE, law->column, at, model_mean_of(m, at, law), bounds->end);
}

static inline void model_mean_observe(const model_monitor *m, int at, int cause, model_observed *observed) {
    MODEL_LOAD(law, at);
    (void)cause;
    if (!model_is_missing(model_strain(m, at))) model_note(observed, model_mean_of(m, at, law));
}

static inline void model_mean_refit(const model_observed *observed, model_limits *limits, int at) {
    model_refit(observed, &limits->bounds[at].low, &limits->bounds[at].high, 1);
}

