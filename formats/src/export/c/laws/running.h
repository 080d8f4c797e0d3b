/* ---- Laws that keep a running statistic, and so look at every row. `start` is the settling time. ----
 *
 * Each reduces a row to its strain: the share of its limit that the statistic has used. Above 1 it is
 * broken. Its `numbers` are that strain, which is NaN while it is not judged, and then what its kind keeps. */

/* A broken law counts as recovering only at or under this strain. */
#define MODEL_RECOVERED_STRAIN 0.8f
/* In place of the rows to recover, for a law that broke at this row. */
#define MODEL_UNREPORTED (MODEL_READINGS_TO_RECOVER + 1)
/* Empty cells are bridged for this many outages, or for one part in this many of the averaging time. */
#define MODEL_BRIDGED_OUTAGES 2
#define MODEL_BRIDGED_PARTS 4

#ifdef __GNUC__
#define MODEL_INLINE static inline __attribute__((always_inline))
#define MODEL_ABS(number) __builtin_fabsf(number)
#else
#define MODEL_INLINE static inline
#define MODEL_ABS(number) ((number) < 0 ? -(number) : (number))
#endif

/* A product that is rounded before it is used. Compilers would otherwise fuse it with an addition, and
 * the last bit would differ from the host's. */
MODEL_INLINE float model_times(float left, float right) {
#if defined(__GNUC__) && defined(__arm__) && defined(__ARM_FP)
    float product = left * right;
    __asm__("" : "+t"(product));
#else
    volatile float product = left * right;
#endif
    return product;
}

/* One step of a first-order average. */
MODEL_INLINE float model_average(float before, float value, model_time elapsed, model_length over) {
    return before + model_times(value - before, (float)elapsed / ((float)over + (float)elapsed));
}

static inline void model_running_review(model_monitor *m, int at, const model_law *law) {
    MODEL_LIMIT(m, bounds, at);
    model_settle(m, at, law, bounds->start);
}

/* Starts a law's statistic afresh. */
static inline void model_begin(model_monitor *m, int at) {
    MODEL_LOAD(law, at);
    int number;
    m->phase[at] = MODEL_RUNNING;
    m->since[at] = m->now;
    m->numbers[law->first_number] = model_missing();
    for (number = 1; number < law->numbers; number++) m->numbers[law->first_number + number] = 0;
}

/* Notes the time of a row that has all of a law's readings, and returns the time since its last one.
 * That is MODEL_NOT_DUE if there was none, or it was too long ago, and then the statistic has begun again. */
MODEL_INLINE model_time model_take_sample(model_monitor *m, int at, model_length shortest) {
    const model_time bridged = MODEL_OUTAGE < MODEL_NEVER / MODEL_BRIDGED_OUTAGES ? (model_time)(MODEL_OUTAGE * MODEL_BRIDGED_OUTAGES) : MODEL_NOT_DUE;
    model_time elapsed = m->now - m->sampled[at];
    m->sampled[at] = m->now;
    if (m->phase[at] == MODEL_RUNNING && (elapsed <= bridged || elapsed <= shortest / MODEL_BRIDGED_PARTS)) return elapsed;
    model_begin(m, at);
    return MODEL_NOT_DUE;
}

/* Whether some time has passed since the last sample. */
MODEL_INLINE int model_is_later(model_time elapsed) { return elapsed != 0 && elapsed != MODEL_NOT_DUE; }

/* Whether an average over this time has run for long enough to be judged. */
MODEL_INLINE int model_has_settled(const model_monitor *m, int at, model_length over) { return m->now - m->since[at] >= over; }

/* Takes a strain that is high. An overflow makes it infinite or NaN, which is a fault too. */
static inline void model_judge_high(model_monitor *m, int at, float *strain) {
    if (!(*strain <= FLT_MAX)) {
        *strain = model_infinity();
        m->has_broken = 1;
    }
    if (m->rows_to_recover[at] > 0) {
        m->rows_to_recover[at] = MODEL_READINGS_TO_RECOVER;
    } else if (*strain > 1) {
        m->rows_to_recover[at] = MODEL_UNREPORTED;
        m->has_broken = 1;
    }
}

MODEL_INLINE void model_judge_strain(model_monitor *m, int at, float *numbers, float strain) {
    numbers[0] = strain;
    if (!(strain <= MODEL_RECOVERED_STRAIN)) model_judge_high(m, at, numbers);
    else if (m->rows_to_recover[at] > 0) m->rows_to_recover[at]--;
}

/* A law's strain, or NaN if it is not being judged. */
static inline float model_strain(const model_monitor *m, int at) {
    MODEL_LOAD(law, at);
    return m->phase[at] == MODEL_RUNNING ? m->numbers[law->first_number] : model_missing();
}

static inline void model_strain_observe(const model_monitor *m, int at, int cause, model_observed *observed) {
    (void)cause;
    model_note(observed, model_strain(m, at));
}

/* Where strains were noted, the factor that puts a limit the margin beyond the greatest. At least 1. */
static inline float model_widening(const model_observed *observed) {
    float widening = observed->most * (1 + MODEL_MARGIN);
    return widening > 1 ? widening : 1;
}

