/* ---- Limits on noise. `high` is the most jitter: the mean distance of a reading from the middle of its neighbours. ---- */

enum { MODEL_NOISE_JITTER = 1, MODEL_NOISE_LAST, MODEL_NOISE_BEFORE_LAST };
/* Jitter is averaged over this many readings. One counts for at most so many times the limit, so that a step is not noise. */
#define MODEL_JITTER_READINGS 32.0f
#define MODEL_JITTER_CLIP 3.0f

static inline void model_noise_advance(model_monitor *m, int at, float *numbers, float reading) {
    MODEL_LIMIT(m, bounds, at);
    model_time elapsed;
    float last, before_last, distance, clip;
    if (m->phase[at] < MODEL_SETTLED || model_is_missing(reading)) return;
    elapsed = model_take_sample(m, at, 0);
    if (elapsed == 0) return;
    last = elapsed == MODEL_NOT_DUE ? model_missing() : numbers[MODEL_NOISE_LAST];
    before_last = numbers[MODEL_NOISE_BEFORE_LAST];
    numbers[MODEL_NOISE_LAST] = reading;
    numbers[MODEL_NOISE_BEFORE_LAST] = last;
    if (elapsed == MODEL_NOT_DUE || model_is_missing(before_last)) return;
    distance = MODEL_ABS(model_times((reading - last) - (last - before_last), 0.5f));
    clip = model_times(MODEL_JITTER_CLIP, bounds->high);
    numbers[MODEL_NOISE_JITTER] += model_times((distance < clip ? distance : clip) - numbers[MODEL_NOISE_JITTER], 1 / MODEL_JITTER_READINGS);
    model_judge_strain(m, at, numbers, numbers[MODEL_NOISE_JITTER] / bounds->high);
}

static inline void model_noise_report(model_monitor *m, int at, const model_law *law) {
    model_raise(&m->sink, MODEL_NOISY, law->column, at, m->numbers[law->first_number + MODEL_NOISE_JITTER], 0);
}

#define model_noise_observe model_strain_observe

static inline void model_noise_refit(const model_observed *observed, model_limits *limits, int at) {
    limits->bounds[at].high *= model_widening(observed);
}

