/* A model and its monitor, written by `apperceive export`. C99 or C++, with no library and no heap.
 *
 *     static model_monitor monitor;
 *     model_start(&monitor);
 *     every MODEL_ROW_MICROSECONDS:
 *         float readings[MODEL_COLUMNS] = ...;
 *         model_alarm alarms[4];
 *         int count = model_step(&monitor, microseconds, readings, alarms, 4);
 *
 * All that firmware needs comes before the line "Internals". Use a monitor from one thread at a time.
 */
/* @generated */

#include <float.h>
#include <stdint.h>

/* A row should come about this often, or more often. It is 0 if the model has no pace. */
/* @generated */

/* The reading for a word that the model does not list. A missing reading is NaN: see model_missing. */
#define MODEL_UNKNOWN_WORD (-FLT_MAX)
#define MODEL_NEVER 0xffffffffffffffffull

typedef enum {
    MODEL_UNEXPECTED, /* A change came that nothing accounts for. */
    MODEL_EARLY,      /* A change came before its window. */
    MODEL_LATE,       /* A window ended with no change. */
    MODEL_RANGE,      /* A number, or its average, left its limits. */
    MODEL_RATE,       /* A number changed too fast or too slowly. */
    MODEL_UNKNOWN,    /* A column took a value that was never seen. */
    MODEL_SILENT,     /* A column, or the whole source, stopped reporting. */
    MODEL_MISMATCH,   /* An equation's error passed a tolerance. The alarm's column is the suspect. */
    MODEL_NOISY,      /* A number jitters more than it may. */
    MODEL_FROZEN,     /* A number has kept one reading for too long. */
    MODEL_BLIND       /* Most laws cannot be judged. They lack the alarm's column or, with -1, the rows are too far apart. */
} model_kind;

typedef struct {
    int column; /* -1 if the whole source is silent or too slow. */
    model_kind kind;
    int law;       /* The index of the law or rule that broke, or -1. The comments below count from 1. */
    float reading; /* What was out of bounds: the column's reading, or what the law makes of it, such as its rate. */
    /* How long the law's clock had run, its average was over, or the silence had lasted. Past 17 minutes it may fall short. */
    uint64_t elapsed_microseconds;
} model_alarm;

/* Whether a monitor's silence means that all is well. */
typedef struct {
    int is_judging;  /* Rows are coming, at least half of the laws could be judged at the last, and it is not blind. */
    int is_blind;    /* It has raised MODEL_BLIND, and has not seen well for long enough since. */
    int has_fault;   /* Some fault that it has reported still lasts. With step rules, the last step had an alarm. */
    int judged_laws; /* How many could be judged at the last row. */
    uint32_t dropped_alarms; /* How many have found no room since model_start. */
} model_status;

typedef struct model_monitor model_monitor;

/* Makes a monitor ready. Called again, it declares a break: nothing before it is held against what follows. */
static inline void model_start(model_monitor *monitor);

/* Takes a row, in which NaN is a missing reading. Writes up to `room` alarms, and returns their number.
 * The time must not wrap: one that goes back counts as a break. */
static inline int model_step(model_monitor *monitor, uint64_t microseconds, const float *readings, model_alarm *alarms, int room);

static inline void model_get_status(const model_monitor *monitor, model_status *status);

/* NaN, without math.h. */
static inline float model_missing(void);

/* A cell's text as a reading. */
static inline float model_reading(int column, const char *text);

/* A column's name as the log spells it, in UTF-8. It is empty if there is no such column. */
static inline const char *model_column_name(int column);

/* A kind's name, such as "late". */
static inline const char *model_kind_name(model_kind kind);

#ifdef __AVR__
/* As model_column_name, but it takes no RAM. The name lies in flash, so read it with pgm_read_byte. */
static inline const char *model_column_name_P(int column);
#endif

