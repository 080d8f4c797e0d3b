/* A model and its monitor, written by `apperceive export`. C99 or C++, with no library and no heap.
 *
 *     static model_monitor monitor;
 *     model_start(&monitor);
 *     for each row:
 *         float readings[MODEL_COLUMNS] = ...;
 *         model_alarm alarms[4];
 *         int count = model_step(&monitor, microseconds, readings, alarms, 4);
 *
 * The time must not wrap: one that goes back counts as a restart. Use a monitor from one thread at a time.
 */
#ifndef MODEL_STANDALONE_H
#define MODEL_STANDALONE_H

#include <float.h>
#include <stdint.h>

#if defined(__FINITE_MATH_ONLY__) && __FINITE_MATH_ONLY__
#error "A missing reading is NaN, so this header cannot be built with -ffast-math or -ffinite-math-only."
#endif

/* @sizes */

/* The reading for a word that the model does not list. A missing reading is NaN: see model_missing. */
#define MODEL_UNKNOWN_WORD (-FLT_MAX)
#define MODEL_NEVER 0xffffffffffffffffull

typedef enum {
    MODEL_UNEXPECTED, /* A change came that nothing accounts for. */
    MODEL_EARLY,      /* A change came before its window. */
    MODEL_LATE,       /* A window ended with no change. */
    MODEL_RANGE,      /* A number left its limits. */
    MODEL_RATE,       /* A number changed too fast or too slowly. */
    MODEL_UNKNOWN,    /* A column took a value that was never seen. */
    MODEL_SILENT      /* A column, or the whole source, stopped reporting. */
} model_kind;

typedef struct {
    int column; /* -1 if the whole source is silent. */
    model_kind kind;
    int law; /* The index of the law or rule that broke, or -1. The comments below count from 1. */
} model_alarm;

static inline const char *model_kind_name(model_kind kind) {
    static const char *const names[] = {"unexpected", "early", "late", "range", "rate", "unknown", "silent"};
    return (unsigned)kind <= MODEL_SILENT ? names[kind] : "";
}

/* NaN, without math.h. */
static inline float model_missing(void) {
    union { uint32_t bits; float number; } quiet = {0x7fc00000ul};
    return quiet.number;
}

static inline int model_is_missing(float reading) { return reading != reading; }

/* A set of columns, folded into one word. */
static inline uint32_t model_mask(int column) { return (uint32_t)1 << (column & 31); }

enum { MODEL_NUMERIC = 1, MODEL_HOLDS = 2, MODEL_OPEN = 4, MODEL_INPUT = 8, MODEL_MEMORY = 16 };

/* Where one call puts its alarms. Those beyond the room are dropped. */
typedef struct {
    model_alarm *alarms;
    int room, count;
} model_sink;

static inline void model_raise(model_sink *sink, model_kind kind, int column, int law) {
    if (sink->count < sink->room) {
        model_alarm *alarm = &sink->alarms[sink->count++];
        alarm->column = column;
        alarm->kind = kind;
        alarm->law = law;
    }
}

