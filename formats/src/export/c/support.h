/* ======== Internals ======== */

#if defined(__FINITE_MATH_ONLY__) && __FINITE_MATH_ONLY__
#error "A missing reading is NaN, so this header cannot be built with -ffast-math or -ffinite-math-only."
#endif

/* MODEL_LOAD(law, at) declares `const model_law *law`, for one entry of that table. An AVR keeps the tables
 * in flash, which its pointers cannot reach, so there it points to a copy. Never step such a pointer. */
#ifdef __AVR__
#include <avr/pgmspace.h>
#define MODEL_IN_FLASH PROGMEM
#define MODEL_POINT(type, name, place) \
    type name##_copy;                  \
    const type *name = (const type *)memcpy_P(&name##_copy, place, sizeof(type))
#else
#define MODEL_IN_FLASH
#define MODEL_POINT(type, name, place) const type *name = place
#endif
#define MODEL_LOAD(name, at) MODEL_POINT(model_##name, name, &model_##name##_table[at])

static inline const char *model_kind_name(model_kind kind) {
    static const char *const names[] = {"unexpected", "early", "late", "range", "rate", "unknown", "silent", "mismatch", "noisy", "frozen", "blind"};
    return (unsigned)kind < sizeof names / sizeof *names ? names[kind] : "";
}

typedef union {
    uint32_t bits;
    float number;
} model_float_bits;

static inline float model_missing(void) {
    model_float_bits quiet = {0x7fc00000ul};
    return quiet.number;
}

static inline float model_infinity(void) {
    model_float_bits infinity = {0x7f800000ul};
    return infinity.number;
}

static inline int model_is_missing(float reading) { return reading != reading; }

/* A set of columns, folded into one word. */
static inline uint32_t model_mask(int column) { return (uint32_t)1 << (column & 31); }

enum { MODEL_NUMERIC = 1, MODEL_HOLDS = 2, MODEL_OPEN = 4, MODEL_INPUT = 8, MODEL_MEMORY = 16, MODEL_GLITCHES = 32 };

/* Where one call puts its next alarm, and the room that is left. Alarms beyond the room are only counted. */
typedef struct {
    model_alarm *next;
    int room;
    uint32_t dropped;
} model_sink;

static inline void model_raise(model_sink *sink, model_kind kind, int column, int law, float reading, uint64_t elapsed) {
    if (sink->room > 0) {
        model_alarm *alarm = sink->next++;
        sink->room--;
        alarm->column = column;
        alarm->kind = kind;
        alarm->law = law;
        alarm->reading = reading;
        alarm->elapsed_microseconds = elapsed;
    } else if (sink->dropped < 0xfffffffful) {
        sink->dropped++;
    }
}

