/* ---- Calibration. Firmware that does not call it does not carry it. ---- */

struct model_calibration {
    model_monitor monitor;
    uint64_t remaining;
    model_observed observed[MODEL_LAWS + MODEL_COLUMNS]; /* Of each law, and then of each column. */
};

static inline void model_calibration_start(model_calibration *calibration, uint64_t microseconds) {
    int at;
    model_start(&calibration->monitor);
    calibration->monitor.sink.room = 0;
    calibration->remaining = microseconds;
    for (at = 0; at < MODEL_LAWS + MODEL_COLUMNS; at++) {
        calibration->observed[at].least = FLT_MAX;
        calibration->observed[at].most = -FLT_MAX;
        calibration->observed[at].occurrences = 0;
    }
}

static inline int model_calibration_step(model_calibration *calibration, uint64_t microseconds, const float *readings) {
    model_monitor *m = &calibration->monitor;
    int at, causes[MODEL_COLUMNS], is_unbroken = model_follows_within(m, microseconds, MODEL_OUTAGE);
    /* A lone long gap is an outage and adds nothing, but on a slow stream every gap is long. */
    uint64_t gap = is_unbroken || m->pace == MODEL_SLOW ? model_gap(m, microseconds) : 0;
    if (calibration->remaining == 0) return 1;
    calibration->remaining -= gap < calibration->remaining ? gap : calibration->remaining;
    for (at = 0; at < MODEL_COLUMNS; at++) causes[at] = -1;
    model_take_row(m, microseconds, readings, causes);
    for (at = 0; at < MODEL_COLUMNS; at++)
        if (model_is_numeric(at)) model_note(&calibration->observed[MODEL_LAWS + at], m->columns[at].reading);
    for (at = 0; at < MODEL_LAWS; at++) {
        MODEL_LOAD(law, at);
        model_observed *observed = &calibration->observed[at];
        if (!is_unbroken) observed->since = MODEL_NEVER, observed->last = model_missing();
#define MODEL_OBSERVE(KIND, name) if (law->kind == KIND) name##_observe(m, at, causes[law->column], observed);
        MODEL_EACH_REVIEWED_KIND(MODEL_OBSERVE)
        MODEL_EACH_RUNNING_KIND(MODEL_OBSERVE)
#undef MODEL_OBSERVE
        (void)law;
    }
    return calibration->remaining == 0;
}

static inline int model_calibration_save(const model_calibration *calibration, model_limits *limits) {
    int at, unseen = 0;
#ifdef __AVR__
    memcpy_P(limits, &model_learned, sizeof *limits);
#else
    /* A copy of the whole struct would call memcpy. */
    for (at = 0; at < (int)sizeof *limits; at++) ((volatile char *)limits)[at] = ((const char *)&model_learned)[at];
#endif
    for (at = 0; at < MODEL_LAWS; at++) {
        MODEL_LOAD(law, at);
        const model_observed *observed = &calibration->observed[at];
#if MODEL_HAS_LOCKS
        if (law->is_locked) continue;
#endif
        unseen += observed->occurrences < MODEL_LEAST_OCCURRENCES;
#define MODEL_REFIT(KIND, name) if (law->kind == KIND) name##_refit(observed, limits, at);
        MODEL_EACH_REVIEWED_KIND(MODEL_REFIT)
        MODEL_EACH_RUNNING_KIND(MODEL_REFIT)
#undef MODEL_REFIT
        (void)law;
    }
    for (at = 0; at < MODEL_COLUMNS; at++)
        model_widen(&calibration->observed[MODEL_LAWS + at], &limits->range[at].low, &limits->range[at].high);
    return unseen;
}

