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

enum { MODEL_CHANGE, MODEL_BAND, MODEL_RATE_BAND };
typedef struct {
    model_length start, end; /* A window. For a band, its settling time and a rate's span. */
    float low, high;         /* The value of a change, or the limits of a band. */
    uint32_t reads;
    uint16_t first_condition, column;
    uint8_t conditions, kind;
} model_law;

/* @tables */

/* ---- Their monitor ---- */

enum { MODEL_OFF, MODEL_UNSURE, MODEL_TIMED, MODEL_OVERDUE, MODEL_SETTLED };
enum { MODEL_CHANGED = 1, MODEL_PENDING = 2, MODEL_TOLD_UNKNOWN = 4, MODEL_TOLD_SILENT = 8, MODEL_UNHEARD = 16, MODEL_GAUGE = 32 };
enum { MODEL_NO, MODEL_MAYBE, MODEL_YES };
#define MODEL_UNCOUNTED 0xffffu
/* A number must be back inside its limits this long before it can raise another alarm. */
#define MODEL_READINGS_TO_RECOVER 16
#define MODEL_SPANS_TO_RECOVER 4

typedef struct {
    float reading;
    uint8_t flags, unsettled;
    union {
        struct { float low, high; } quiet; /* For a number: from `low` to under `high`, nothing changes. */
        float previous;                    /* While it has MODEL_CHANGED. */
        uint64_t heard;                    /* While it is MODEL_UNHEARD. */
    } as;
} model_column_state;

/* A law is looked at only when a column that it reads stirs, or at `wake`. */
typedef struct {
    uint64_t now, wake;
    model_sink sink;
    uint8_t is_running, phase[MODEL_LAWS + 1];
    uint16_t tallies[MODEL_COUNTS + 1];
    model_column_state columns[MODEL_COLUMNS];
    uint64_t since[MODEL_LAWS ? MODEL_LAWS : 1];
#if MODEL_HAS_RATES
    uint64_t muted_until[MODEL_COLUMNS];
    float anchor[MODEL_LAWS];
#endif
} model_monitor;

/* Also declares a break in the stream: nothing before it is held against what follows. */
static inline void model_start(model_monitor *monitor) { monitor->is_running = 0; }

static inline uint64_t model_later(uint64_t time, uint64_t length) {
    return time + length < time ? MODEL_NEVER : time + length;
}

static inline void model_forget(model_monitor *m) {
    int at;
    for (at = 0; at < MODEL_COLUMNS; at++) {
        m->columns[at].reading = model_missing();
        m->columns[at].flags = m->columns[at].unsettled = 0;
#if MODEL_HAS_RATES
        m->muted_until[at] = 0;
#endif
    }
    for (at = 0; at < MODEL_LAWS; at++) m->phase[at] = model_laws[at].kind == MODEL_CHANGE ? MODEL_UNSURE : MODEL_OFF;
    for (at = 0; at < MODEL_COUNTS; at++) m->tallies[at] = MODEL_UNCOUNTED;
    m->wake = MODEL_NEVER;
    m->is_running = 1;
}

static inline const model_value *model_find_value(int column, float reading) {
    const model_value *value = &model_values[model_columns[column].first_value];
    int left;
    for (left = model_columns[column].values; left > 0; left--, value++)
        if (value->reading == reading) return value;
    return 0;
}

/* A change cannot enable itself, so that of the column `held_back` is taken not to have happened. */
static inline int model_became(const model_monitor *m, int column, float value, int held_back) {
    return column != held_back && (m->columns[column].flags & MODEL_CHANGED) && m->columns[column].reading == value;
}

/* A count after this row. */
static inline uint16_t model_tally(const model_monitor *m, int at, int held_back) {
    const model_count *count = &model_counts[at];
    uint16_t before = m->tallies[at];
    if (model_is_missing(m->columns[count->column].reading) || model_is_missing(m->columns[count->since_column].reading))
        return MODEL_UNCOUNTED;
    if (model_became(m, count->since_column, count->since_value, held_back)) return 0;
    return (uint16_t)(before + (before < MODEL_UNCOUNTED - 1 && model_became(m, count->column, count->value, held_back)));
}

static inline void model_narrow(model_column_state *column, float low, float high) {
    if (column->flags != MODEL_GAUGE) return;
    if (low > column->as.quiet.low) column->as.quiet.low = low;
    if (high < column->as.quiet.high) column->as.quiet.high = high;
}

/* Whether a law's conditions hold. With no column held back, it also brings their counts and their
 * columns' quiet readings up to date. */
static inline int model_holds(model_monitor *m, const model_law *law, int held_back) {
    const model_condition *own = &model_conditions[law->first_condition];
    int left, all = MODEL_YES;
    for (left = law->conditions; left > 0; left--, own++) {
        float number;
        int holds;
        if (MODEL_COUNTS > 0 && own->kind >= MODEL_REACHED) {
            uint16_t tally = model_tally(m, own->subject, held_back);
            if (held_back < 0) m->tallies[own->subject] = tally;
            number = tally == MODEL_UNCOUNTED ? model_missing() : (float)tally;
            holds = (number >= own->value) == (own->kind == MODEL_REACHED);
        } else {
            model_column_state *column = &m->columns[own->subject];
            number = (int)own->subject == held_back ? column->as.previous : column->reading;
            if (own->kind <= MODEL_DIFFERS) {
                holds = (number == own->value) == (own->kind == MODEL_EQUALS);
            } else {
                int is_under = number < own->value;
                holds = is_under == (own->kind == MODEL_UNDER);
                model_narrow(column, is_under ? -FLT_MAX : own->value, is_under ? own->value : FLT_MAX);
            }
        }
        if (model_is_missing(number)) {
            if (all == MODEL_YES) all = MODEL_MAYBE;
        } else if (!holds) {
            all = MODEL_NO;
        }
    }
    return all;
}

/* Whether `readings` lack a column or, with none given, whether its change has yet to be judged. */
static inline int model_is_marked(const model_monitor *m, int column, const float *readings) {
    if (readings) return model_is_missing(readings[column]) && !(model_columns[column].flags & MODEL_HOLDS);
    return m->columns[column].flags & MODEL_PENDING;
}

/* The same, of any other column that a law's conditions read. */
static inline int model_reads_marked(const model_monitor *m, const model_law *law, const float *readings) {
    const model_condition *own = &model_conditions[law->first_condition];
    int left;
    for (left = law->conditions; left > 0; left--, own++) {
        int first = own->subject, second = first;
        if (MODEL_COUNTS > 0 && own->kind >= MODEL_REACHED) {
            second = model_counts[first].since_column;
            first = model_counts[first].column;
        }
        if (first != (int)law->column && model_is_marked(m, first, readings)) return 1;
        if (second != (int)law->column && model_is_marked(m, second, readings)) return 1;
    }
    return 0;
}

/* The first time at which a law needs a look, even if no column stirs. */
static inline uint64_t model_due(const model_monitor *m, int at) {
    const model_law *law = &model_laws[at];
    if (m->phase[at] == MODEL_TIMED && law->kind == MODEL_CHANGE)
        return law->end == MODEL_ENDLESS ? MODEL_NEVER : m->since[at] + law->end + 1;
    if (m->phase[at] == MODEL_TIMED) return m->since[at] + law->start;
    if (MODEL_HAS_RATES && m->phase[at] == MODEL_SETTLED && law->kind == MODEL_RATE_BAND)
        return m->since[at] + law->end;
    return MODEL_NEVER;
}

/* Reports each change whose window has ended by `time`, unless the row lacks what would show it. */
static inline void model_report_late(model_monitor *m, uint64_t time, const float *readings) {
    int at, other;
    for (at = 0; at < MODEL_LAWS; at++) {
        const model_law *law = &model_laws[at];
        if (m->phase[at] != MODEL_TIMED || law->kind != MODEL_CHANGE || time < model_due(m, at)) continue;
        if (readings && (model_is_marked(m, law->column, readings) || model_reads_marked(m, law, readings))) continue;
        model_raise(&m->sink, MODEL_LATE, law->column, at);
        /* The other laws that wait for this change would only say the same again. */
        for (other = 0; other < MODEL_LAWS; other++)
            if (m->phase[other] == MODEL_TIMED && model_laws[other].column == law->column && model_laws[other].low == law->low)
                m->phase[other] = MODEL_OVERDUE;
    }
}

/* Takes a reading that is not a quiet one, and says whether laws must look at it. */
static inline int model_take(model_monitor *m, int at, float reading, uint64_t last_row) {
    const model_column *own = &model_columns[at];
    model_column_state *state = &m->columns[at];
    float before = state->reading;
    int flags = state->flags;
    if (model_is_missing(reading)) {
        int is_silent = 0;
        if (!(flags & MODEL_UNHEARD)) state->as.heard = last_row;
#if MODEL_HAS_PATIENCE
        is_silent = own->patience != MODEL_ENDLESS && m->now - state->as.heard > own->patience;
        if (is_silent && !(flags & MODEL_TOLD_SILENT)) model_raise(&m->sink, MODEL_SILENT, at, -1);
#endif
        state->flags = (uint8_t)((flags & MODEL_TOLD_UNKNOWN) | MODEL_UNHEARD | (is_silent ? MODEL_TOLD_SILENT : 0));
        if ((own->flags & MODEL_HOLDS) && !is_silent) return 0;
    } else if (own->flags & MODEL_NUMERIC) {
        /* Each law that reads the column now narrows this again. */
        state->as.quiet.low = own->low;
        state->as.quiet.high = own->high;
        if (state->unsettled > 0) state->unsettled--;
        state->flags = state->unsettled > 0 ? 0 : MODEL_GAUGE;
        state->reading = reading;
        return 1;
    } else if (model_find_value(at, reading)) {
        state->as.previous = before;
        state->flags = model_is_missing(before) || before == reading ? 0 : MODEL_CHANGED | MODEL_PENDING;
        state->reading = reading;
        return before != reading;
    } else {
        if (!(own->flags & MODEL_OPEN) && !(flags & MODEL_TOLD_UNKNOWN)) model_raise(&m->sink, MODEL_UNKNOWN, at, -1);
        state->flags = MODEL_TOLD_UNKNOWN;
    }
    state->reading = model_missing();
    return !model_is_missing(before);
}

/* Explains or reports a change. Returns 0 if it must wait for another change of this row. */
static inline int model_judge(model_monitor *m, int column, int may_wait) {
    float value = m->columns[column].reading;
    int at, early = -1, is_waiting = 0;
    if (model_find_value(column, value)->is_free) return 1;
    for (at = 0; at < MODEL_LAWS; at++) {
        const model_law *law = &model_laws[at];
        int is_new, holds;
        if ((int)law->column != column || law->low != value) continue;
        is_new = m->phase[at] == MODEL_OFF;
        holds = is_new ? model_holds(m, law, column) : m->phase[at] == MODEL_UNSURE ? MODEL_MAYBE : MODEL_YES;
        if (holds == MODEL_NO) continue;
        if (holds == MODEL_MAYBE) return 1;
        if ((is_new ? 0 : m->now - m->since[at]) < law->start) {
            if (early < 0) early = at;
        } else if (is_new && model_reads_marked(m, law, 0)) {
            is_waiting = 1;
        } else {
            return 1;
        }
    }
    if (is_waiting && may_wait) return 0;
    if (is_waiting) early = -1;
    model_raise(&m->sink, early < 0 ? MODEL_UNEXPECTED : MODEL_EARLY, column, early);
    return 1;
}

/* Judges each change after those that it rests on. Changes that wait in a circle explain nothing. */
static inline void model_judge_changes(model_monitor *m) {
    int column, is_circle = 0, is_waiting = 1;
    while (is_waiting) {
        int progressed = 0;
        is_waiting = 0;
        for (column = 0; column < MODEL_COLUMNS; column++) {
            if (!(m->columns[column].flags & MODEL_PENDING)) continue;
            if (model_judge(m, column, !is_circle)) {
                m->columns[column].flags &= (uint8_t)~MODEL_PENDING;
                progressed = 1;
                is_circle = 0;
            } else {
                is_waiting = 1;
            }
        }
        is_circle = !progressed;
    }
}

/* Reports a number or a rate that is out of bounds, unless the column's fault is known already. */
static inline void model_report_outside(model_monitor *m, model_kind kind, int column, int law) {
    int is_news = m->columns[column].unsettled == 0;
#if MODEL_HAS_RATES
    uint64_t recovered = kind == MODEL_RATE ? m->now + MODEL_SPANS_TO_RECOVER * (uint64_t)model_laws[law].end : 0;
    is_news = is_news && m->now >= m->muted_until[column];
    if (recovered > m->muted_until[column]) m->muted_until[column] = recovered;
#endif
    if (is_news) model_raise(&m->sink, kind, column, law);
    m->columns[column].unsettled = MODEL_READINGS_TO_RECOVER;
    m->columns[column].flags &= (uint8_t)~MODEL_GAUGE;
}

static inline void model_review_band(model_monitor *m, int at) {
    const model_law *law = &model_laws[at];
    model_column_state *column = &m->columns[law->column];
    float number = column->reading;
    if (m->phase[at] == MODEL_TIMED) {
        if (m->now - m->since[at] < law->start) return;
        m->phase[at] = MODEL_SETTLED;
#if MODEL_HAS_RATES
        m->anchor[at] = model_missing();
#endif
    }
#if MODEL_HAS_RATES
    if (law->kind == MODEL_RATE_BAND) {
        uint64_t elapsed = m->now - m->since[at];
        float seconds = (float)elapsed / 1e6f, rise = number - m->anchor[at];
        if (!model_is_missing(number) && !model_is_missing(m->anchor[at]) && elapsed < law->end) return;
        m->anchor[at] = number;
        m->since[at] = m->now;
        number = rise / seconds;
        if (number < law->low || number > law->high) model_report_outside(m, MODEL_RATE, law->column, at);
        return;
    }
#endif
    model_narrow(column, law->low, law->high);
    if (number < law->low || number > law->high) model_report_outside(m, MODEL_RANGE, law->column, at);
}

/* Brings one law up to this row. */
static inline void model_review(model_monitor *m, int at) {
    const model_law *law = &model_laws[at];
    int holds = model_holds(m, law, -1);
    if (law->kind == MODEL_CHANGE) {
        float reading = m->columns[law->column].reading;
        if (reading == law->low) holds = MODEL_NO;
        if (model_is_missing(reading) && holds == MODEL_YES) holds = MODEL_MAYBE;
    }
    if (holds != MODEL_YES) {
        m->phase[at] = holds == MODEL_MAYBE && law->kind == MODEL_CHANGE ? MODEL_UNSURE : MODEL_OFF;
        return;
    }
    if (m->phase[at] == MODEL_OFF) {
        m->phase[at] = MODEL_TIMED;
        m->since[at] = m->now;
    }
    if (law->kind != MODEL_CHANGE) model_review_band(m, at);
}

static inline void model_review_all(model_monitor *m, uint32_t stirred, int is_due) {
    int at;
    model_judge_changes(m);
    m->wake = MODEL_NEVER;
    for (at = 0; at < MODEL_LAWS; at++) {
        if ((model_laws[at].reads & stirred) || (is_due && model_due(m, at) <= m->now)) model_review(m, at);
        if (m->phase[at] == MODEL_TIMED || (MODEL_HAS_RATES && m->phase[at] == MODEL_SETTLED)) {
            uint64_t due = model_due(m, at);
            if (due < m->wake) m->wake = due;
        }
    }
    /* A column's own range comes after its bands, whose alarms say more. */
    for (at = 0; at < MODEL_COLUMNS; at++) {
        model_column_state *state = &m->columns[at];
        if (!(model_columns[at].flags & MODEL_NUMERIC))
            state->flags &= (uint8_t)~MODEL_CHANGED;
        else if (state->reading < model_columns[at].low || state->reading > model_columns[at].high)
            model_report_outside(m, MODEL_RANGE, at, -1);
    }
}

/* Takes a row, in which NaN is a missing reading. Returns the number of alarms written. */
static inline int model_step(model_monitor *monitor, uint64_t microseconds, const float *readings, model_alarm *alarms, int room) {
    model_monitor *m = monitor;
    const uint64_t outage = MODEL_OUTAGE;
    int at, is_due, is_break = !m->is_running || microseconds < m->now || microseconds - m->now > outage;
    uint64_t last_row = is_break ? microseconds : m->now;
    uint32_t stirred = is_break ? 0xfffffffful : 0;
    m->sink.alarms = alarms;
    m->sink.room = room;
    m->sink.count = 0;
    m->now = microseconds;
    if (is_break) model_forget(m);
    is_due = microseconds >= m->wake;
    if (is_due) model_report_late(m, microseconds, readings);
    for (at = 0; at < MODEL_COLUMNS; at++) {
        model_column_state *state = &m->columns[at];
        float reading = readings[at];
        if (state->flags == 0 && state->reading == reading && state->unsettled == 0) continue;
        if (state->flags == MODEL_GAUGE && state->as.quiet.low <= reading && reading < state->as.quiet.high)
            state->reading = reading;
        else if (model_take(m, at, reading, last_row))
            stirred |= model_mask(at);
    }
    if (stirred || is_due) model_review_all(m, stirred, is_due);
    return m->sink.count;
}

/* The time at which model_poll will have something to report if no row comes first, or MODEL_NEVER. */
static inline uint64_t model_poll_at(const model_monitor *monitor) {
    uint64_t first;
    int at;
    if (!monitor->is_running) return MODEL_NEVER;
    first = model_later(model_later(monitor->now, MODEL_SILENCE), 1);
    for (at = 0; at < MODEL_LAWS; at++)
        if (model_laws[at].kind == MODEL_CHANGE && model_due(monitor, at) < first) first = model_due(monitor, at);
    return first;
}

/* Lets time pass with no row, and reports what is late or silent. Returns the number of alarms written. */
static inline int model_poll(model_monitor *monitor, uint64_t microseconds, model_alarm *alarms, int room) {
    uint64_t heard_until;
    if (!monitor->is_running || microseconds < monitor->now) return 0;
    monitor->sink.alarms = alarms;
    monitor->sink.room = room;
    monitor->sink.count = 0;
    heard_until = model_later(monitor->now, MODEL_SILENCE);
    model_report_late(monitor, microseconds < heard_until ? microseconds : heard_until, 0);
    if (microseconds > heard_until) {
        model_raise(&monitor->sink, MODEL_SILENT, -1, -1);
        model_start(monitor);
    }
    return monitor->sink.count;
}

