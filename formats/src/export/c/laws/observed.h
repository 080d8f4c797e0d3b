/* ---- What calibration has seen of one law or column, and the limits that follow ---- */

/* The limits of a law that was seen at work less often than this may widen, but do not move. */
#define MODEL_LEAST_OCCURRENCES 8
/* Limits lie this share of the spread of what was seen beyond it. */
#define MODEL_MARGIN 0.5f

/* The extremes of a law's delays, readings or rates. */
typedef struct {
    uint64_t since; /* When its clock started or, for a rate, when `last` was read. MODEL_NEVER if it is not running. */
    float last, least, most;
    uint32_t occurrences;
} model_observed;

static inline int model_is_finite(float number) { return -FLT_MAX <= number && number <= FLT_MAX; }

static inline void model_note(model_observed *observed, float number) {
    if (!model_is_finite(number)) return;
    if (number < observed->least) observed->least = number;
    if (number > observed->most) observed->most = number;
    if (observed->occurrences < 0xfffffffful) observed->occurrences++;
}

static inline void model_widen(const model_observed *observed, float *low, float *high) {
    float margin = MODEL_MARGIN * (observed->most - observed->least);
    if (observed->occurrences == 0) return;
    if (observed->least - margin < *low) *low = observed->least - margin;
    if (observed->most + margin > *high) *high = observed->most + margin;
}

/* Limits that held all that was seen only widen. Others move to its middle, at `scale` times their width. */
static inline void model_refit(const model_observed *observed, float *low, float *high, float scale) {
    int is_outside = observed->least < *low || observed->most > *high, has_ends = -FLT_MAX < *low && *high < FLT_MAX;
    float half_width = scale * (*high - *low) / 2, middle = (observed->least + observed->most) / 2;
    if (observed->occurrences >= MODEL_LEAST_OCCURRENCES && is_outside && has_ends && model_is_finite(half_width)) {
        *low = middle - half_width;
        *high = middle + half_width;
    }
    model_widen(observed, low, high);
}

/* A number of microseconds as a length, after a step to the next float up (1), down (-1) or neither. */
static inline model_length model_to_length(float microseconds, int step) {
    model_float_bits next;
    if (!(microseconds > 0)) return 0;
    next.number = microseconds;
    next.bits += (uint32_t)(int32_t)step;
    return next.number < (float)MODEL_LONGEST ? (model_length)next.number : MODEL_LONGEST;
}

