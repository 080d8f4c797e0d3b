/* ---- The laws ---- */

/* @sizes */

/* A length of time in microseconds. */
typedef MODEL_LENGTH_TYPE model_length;
#define MODEL_ENDLESS ((model_length)-1)

typedef struct {
    float low, high; /* The range of a number. */
    uint16_t first_value;
    uint8_t values, flags;
#if MODEL_HAS_PATIENCE
    model_length patience; /* The longest that it goes without a reading. */
#endif
} model_column;

typedef struct {
    float reading;
    uint8_t is_free;
} model_value;

/* How often one change has come since another. */
typedef struct {
    float value, since_value;
    uint16_t column, since_column;
} model_count;

enum { MODEL_EQUALS, MODEL_DIFFERS, MODEL_UNDER, MODEL_NOT_UNDER, MODEL_REACHED, MODEL_SHORT };
typedef struct {
    float value;
    uint16_t subject; /* A column or, for the last two kinds, a count. */
    uint8_t kind;
} model_condition;

typedef struct {
    model_length start, end; /* A window. For a band, its settling time and a rate's span. */
    float low, high;         /* The value of a change, or the limits of a band. */
    uint32_t reads;
    uint16_t first_condition, column;
    uint8_t conditions, kind;
} model_law;

/* @tables */

