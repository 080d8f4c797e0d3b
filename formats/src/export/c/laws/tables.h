/* ---- The laws ---- */

/* @generated */

/* A length of time in microseconds. */
typedef MODEL_LENGTH_TYPE model_length;
#define MODEL_ENDLESS ((model_length)-1)

typedef struct {
#if MODEL_HAS_PATIENCE
    model_length patience; /* The longest that it goes without a reading. */
#endif
#if MODEL_HAS_PULSE
    model_length pulse; /* Two equal readings that are no further apart hide no change. */
#endif
    uint16_t first_value;
    uint8_t values, flags;
} model_column;

typedef struct {
    float reading;
    uint8_t is_free;
} model_value;

/* How often one change has come since another. */
typedef struct {
    float value, since_value;
    uint16_t column, since_column, times; /* Counting stops at `times`, which is all that a condition asks. */
} model_count;

enum { MODEL_EQUALS, MODEL_DIFFERS, MODEL_UNDER, MODEL_NOT_UNDER, MODEL_REACHED, MODEL_SHORT };
typedef struct {
    float value;
    uint16_t subject; /* A column or, for the last two kinds, a count. */
    uint8_t kind;
} model_condition;

typedef struct {
    MODEL_MASK_TYPE reads; /* Its own column, and those of its conditions. */
    uint16_t first_condition, column;
    uint8_t conditions, kind;
#if MODEL_HAS_LOCKS
    uint8_t is_locked; /* Calibration leaves it as it is. */
#endif
#if MODEL_NUMBERS
    uint16_t first_number; /* Where its running statistic lies in the monitor. */
    uint8_t numbers;
#endif
#if MODEL_HAS_EQUATION
    uint8_t terms;
    uint16_t first_term, first_tolerance;
#endif
} model_law;

/* What is taken from an equation's error. Its subject comes first, with negative weights. A square is a product. */
enum { MODEL_READING_OF, MODEL_PRODUCT_OF, MODEL_ABS_OF, MODEL_SIGN_OF, MODEL_RATE_OF };
typedef struct {
    float weight;
    uint16_t column, other_column; /* The same, but in a product. */
    uint8_t kind;
} model_term;

typedef struct {
    float low, high;
} model_range;

/* The numbers in a law. Each kind says below what they mean to it. */
typedef struct {
    model_length start, end;
    float low, high;
} model_bounds;

/* All that calibration can change. */
struct model_limits {
    uint32_t checksum, size; /* Of the model, and of this struct. */
    model_range range[MODEL_COLUMNS];
    model_bounds bounds[MODEL_BOUNDS]; /* Of each law, and then of each tolerance. */
};

/* @generated */

/* As MODEL_LOAD, for a part of the limits that a monitor runs with. On an AVR, NULL stands for the model's own. */
#ifdef __AVR__
#define MODEL_OWN_LIMITS 0
#define MODEL_LIMIT_AS(m, part, name, at)                           \
    model_##part name##_copy;                                       \
    const model_##part *name = (m)->limits ? &(m)->limits->part[at] \
                                           : (const model_##part *)memcpy_P(&name##_copy, &model_learned.part[at], sizeof name##_copy)
#else
#define MODEL_OWN_LIMITS (&model_learned)
#define MODEL_LIMIT_AS(m, part, name, at) const model_##part *name = &(m)->limits->part[at]
#endif
#define MODEL_LIMIT(m, part, at) MODEL_LIMIT_AS(m, part, part, at)

