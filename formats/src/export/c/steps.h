/* ---- The rules ---- */

/* @generated */

typedef struct {
    float low, high; /* The range of a number. */
    uint32_t basis;  /* The columns on which its expectation rests. */
    uint16_t first_value, values;
    uint8_t flags;
} model_column;

typedef struct {
    float reading; /* For a level of a number, the least reading in it. */
    uint16_t atom; /* Its bit in a state. */
} model_value;

/* What is special about the atoms in one word of a state. */
typedef struct {
    uint32_t background, initial, inputs, revisable;
} model_word;

/* Some atoms in one word. A rule's body or a constraint is a run of terms, the last with a head. */
#define MODEL_MORE 0xffffu
typedef struct {
    uint32_t atoms;
    uint16_t word, head, rule;
} model_term;

/* @generated */

/* ---- Their monitor ---- */

/* After a surprise, hidden state is looked for in this many steps, by replaying at most so many. */
#define MODEL_HISTORY 8
#define MODEL_REPLAY_LIMIT 512
/* In place of a value's index. */
#define MODEL_NO_READING 0xffffu
#define MODEL_STRANGE 0xfffeu
#define MODEL_OUTSIDE 0xfffdu
/* In place of an atom that is supposed to have held. */
#define MODEL_SUPPOSE_NOTHING (-1l)
#define MODEL_SUPPOSE_READINGS (-2l)
#define MODEL_NO_LIMIT 0x7fffffffl
#define MODEL_ADOPT (-1l)

typedef struct {
    uint32_t words[MODEL_WORDS];
} model_state;

struct model_monitor {
    uint64_t last_row, next_tick;
    model_sink sink;
    model_state current, expected, before, open, readings[MODEL_HISTORY], beliefs[MODEL_HISTORY];
    uint32_t unreliable; /* The columns that the next step cannot rely on. */
    uint16_t cursor, value[MODEL_COLUMNS], stepped[MODEL_COLUMNS];
    uint8_t is_running, has_fault, now, remembered, doubt[MODEL_COLUMNS];
};

static inline void model_start(model_monitor *monitor) {
    monitor->is_running = monitor->has_fault = monitor->now = 0;
    monitor->sink.dropped = 0;
    monitor->cursor = 0;
}

static inline int model_has(const model_state *state, unsigned atom) { return state->words[atom / 32] >> atom % 32 & 1; }

static inline void model_add(model_state *state, unsigned atom) { state->words[atom / 32] |= (uint32_t)1 << atom % 32; }

static inline void model_clear(model_state *state) {
    int at;
    for (at = 0; at < MODEL_WORDS; at++) state->words[at] = 0;
}

static inline void model_copy(const model_state *from, model_state *to) {
    int at;
    for (at = 0; at < MODEL_WORDS; at++) to->words[at] = from->words[at];
}

/* Adds `more` to `state`, and says whether it grew. */
static inline int model_unite(model_state *state, const model_state *more) {
    int at, grew = 0;
    for (at = 0; at < MODEL_WORDS; at++) {
        grew |= (more->words[at] & ~state->words[at]) != 0;
        state->words[at] |= more->words[at];
    }
    return grew;
}

/* What a rule concludes, and its index in the theory. */
typedef struct {
    uint16_t head, rule;
} model_firing;

/* Finds the next rule whose body holds, from `*at` on. Returns 0 if there is none. */
static inline int model_next_firing(const model_term *terms, long count, long *at, const model_state *state, model_firing *firing) {
    uint32_t lacking = 0;
    while (*at < count) {
        MODEL_POINT(model_term, term, &terms[(*at)++]);
        lacking |= term->atoms & ~state->words[term->word];
        if (term->head == MODEL_MORE) continue;
        if (!lacking) {
            firing->head = term->head;
            firing->rule = term->rule;
            return 1;
        }
        lacking = 0;
    }
    return 0;
}

/* How many atoms of the constraint that starts at `*at` hold: 0, 1 or more. */
static inline int model_count_holding(long *at, const model_state *state) {
    int count = 0;
    for (;;) {
        MODEL_POINT(model_term, term, &model_constraints[(*at)++]);
        uint32_t atoms = term->atoms & state->words[term->word];
        count += (atoms != 0) + ((atoms & (atoms - 1)) != 0);
        if (term->head != MODEL_MORE) return count;
    }
}

/* Clears in `state` every atom that has a rival in `blockers`. */
static inline void model_drop_rivals(const model_state *blockers, model_state *state) {
    long at = 0;
    while (at < MODEL_CONSTRAINT_TERMS) {
        long next = at;
        int count = model_count_holding(&at, blockers);
        for (; count > 0 && next < at; next++) {
            MODEL_POINT(model_term, term, &model_constraints[next]);
            state->words[term->word] &= (count == 1 ? blockers->words[term->word] : 0) | ~term->atoms;
        }
    }
}

/* Makes `atoms` hold in `state`, in place of their rivals. */
static inline void model_impose(const model_state *atoms, model_state *state) {
    model_drop_rivals(atoms, state);
    model_unite(state, atoms);
}

/* Adds all that the static rules conclude. */
static inline void model_close(model_state *state) {
    int grew = MODEL_STATIC_TERMS > 0;
    while (grew) {
        model_firing rule;
        long at = 0;
        for (grew = 0; model_next_firing(model_static_rules, MODEL_STATIC_TERMS, &at, state, &rule);) {
            grew |= !model_has(state, rule.head);
            model_add(state, rule.head);
        }
    }
}

/* What is forced, what no blocker ends, and what follows from those. */
static inline void model_persist(const model_state *previous, const model_state *forced, const model_state *blockers, model_state *next) {
    model_copy(previous, next);
    model_drop_rivals(blockers, next);
    model_unite(next, forced);
    model_close(next);
}

/* Puts in `next` the well-founded model of a step, and says whether it settles every atom. */
static inline int model_settle(const model_state *previous, const model_state *forced, model_state *next) {
    model_state possible, supported;
    if (MODEL_STATIC_TERMS == 0) {
        model_persist(previous, forced, forced, next);
        return 1;
    }
    model_copy(forced, next);
    model_close(next);
    do {
        int at, is_same = 1;
        model_persist(previous, forced, next, &possible);
        for (at = 0; at < MODEL_WORDS; at++) is_same &= possible.words[at] == next->words[at];
        if (is_same) return 1;
        model_persist(previous, forced, &possible, &supported);
    } while (model_unite(next, &supported));
    return 0;
}

/* Advances under the inputs in `readings`. Where rules clash, the last value stands, and it returns 0. */
static inline int model_predict(model_state *current, const model_state *readings, int is_first) {
    model_state previous, forced;
    model_firing rule;
    long at;
    int is_sound;
    model_copy(current, &previous);
    for (at = 0; at < MODEL_WORDS; at++) {
        MODEL_LOAD(word, at);
        forced.words[at] = word->background | (readings->words[at] & word->inputs) | (is_first ? word->initial : 0);
    }
    for (at = 0; !is_first && model_next_firing(model_causal_rules, MODEL_CAUSAL_TERMS, &at, &previous, &rule);)
        model_add(&forced, rule.head);
    is_sound = model_settle(&previous, &forced, current);
    for (at = 0; is_sound && at < MODEL_CONSTRAINT_TERMS;) is_sound = model_count_holding(&at, current) == 1;
    if (!is_sound) {
        model_copy(current, &forced);
        model_drop_rivals(current, &forced);
        model_copy(&previous, current);
        model_impose(&forced, current);
    }
    return is_sound;
}

/* Counts the readings that `current` lacks, and may put them in. */
static inline long model_absorb(model_state *current, const model_state *readings, int believe) {
    long misses = 0;
    int at;
    for (at = 0; at < MODEL_WORDS; at++) {
        uint32_t missed;
        for (missed = readings->words[at] & ~current->words[at]; missed; missed &= missed - 1) misses++;
    }
    if (misses > 0 && believe) model_impose(readings, current);
    return misses;
}

static inline int model_slot(const model_monitor *m, int age) { return (m->now + MODEL_HISTORY - age) % MODEL_HISTORY; }

/* Replays the last `age` steps on a supposition, and counts their misses up to `enough`. With
 * MODEL_ADOPT, the result becomes the belief. */
static inline long model_replay(model_monitor *m, int age, long supposed, long enough, int *spent) {
    long misses = 0;
    int left;
    model_copy(&m->beliefs[model_slot(m, age)], &m->current);
    if (supposed == MODEL_SUPPOSE_READINGS) model_absorb(&m->current, &m->readings[model_slot(m, age)], 1);
    if (supposed >= 0) {
        model_state only;
        model_clear(&only);
        model_add(&only, (unsigned)supposed);
        model_impose(&only, &m->current);
    }
    for (left = age; left >= 0; left--) {
        const model_state *readings = &m->readings[model_slot(m, left)];
        if (left < age) {
            ++*spent;
            misses += !model_predict(&m->current, readings, 0);
            misses += model_absorb(&m->current, readings, MODEL_TRUSTS_READINGS);
        }
        if (enough == MODEL_ADOPT) model_copy(&m->current, &m->beliefs[model_slot(m, left)]);
        else if (misses >= enough) break;
    }
    return misses;
}

/* Takes the first atom that is yet to be tried, from the cursor on and going round. */
static inline long model_next_open_atom(model_monitor *m) {
    int turn;
    for (turn = 0; turn <= MODEL_WORDS; turn++) {
        int word = (m->cursor / 32 + turn) % MODEL_WORDS, bit = turn == 0 ? m->cursor % 32 : 0;
        if (!(m->open.words[word] >> bit)) continue;
        while (!(m->open.words[word] >> bit & 1)) bit++;
        m->open.words[word] &= ~((uint32_t)1 << bit);
        return 32l * word + bit;
    }
    return MODEL_SUPPOSE_NOTHING;
}

/* Adopts the one change to the recent past that accounts for most misses, the oldest among equals. */
static inline int model_revise(model_monitor *m) {
    static const uint8_t ages[3] = {MODEL_HISTORY - 1, 3, 1};
    long needed = MODEL_TRUSTS_READINGS ? 1 : 2, best = MODEL_SUPPOSE_NOTHING, unfinished = -1;
    int round, at, spent = 0, age = 0, best_age = 0;
    for (round = 0; round < 3; round++) {
        int allowance = (MODEL_REPLAY_LIMIT - MODEL_HISTORY) / 3 * (round + 1), last_age = age;
        long next, held;
        age = ages[round] < m->remembered ? ages[round] : m->remembered - 1;
        if (age == last_age || spent + 2 * age > allowance) continue;
        for (at = 0; at < MODEL_WORDS; at++) {
            MODEL_LOAD(word, at);
            m->open.words[at] = word->revisable & ~m->beliefs[model_slot(m, age)].words[at];
        }
        if (MODEL_TRUSTS_READINGS) model_drop_rivals(&m->readings[model_slot(m, age)], &m->open);
        next = MODEL_TRUSTS_READINGS ? model_next_open_atom(m) : MODEL_SUPPOSE_READINGS;
        if (next == MODEL_SUPPOSE_NOTHING) continue;
        held = model_replay(m, age, MODEL_SUPPOSE_NOTHING, MODEL_NO_LIMIT, &spent);
        for (; next != MODEL_SUPPOSE_NOTHING && held >= needed; next = model_next_open_atom(m)) {
            long misses;
            if (next >= 0 && spent + age > allowance) {
                if (unfinished < 0) unfinished = next;
                break;
            }
            misses = model_replay(m, age, next, held - needed + 1, &spent);
            if (misses + needed <= held) {
                best = next;
                best_age = age;
                needed = held - misses + 1;
            }
        }
    }
    if (unfinished >= 0) m->cursor = (uint16_t)unfinished;
    if (best_age > 0) model_replay(m, best_age, best, MODEL_ADOPT, &spent);
    model_copy(&m->beliefs[m->now], &m->current);
    return best_age > 0;
}

/* The atom for a column's value. */
static inline unsigned model_atom(const model_column *column, unsigned index) {
    MODEL_LOAD(value, column->first_value + index);
    return value->atom;
}

/* The first rule that led this step to expect another value of a column, or -1. */
static inline int model_rule_behind(const model_monitor *m, const model_column *column) {
    model_firing rule;
    unsigned index = 0, atom, first = MODEL_MORE;
    long at;
    while (index < column->values && !model_has(&m->expected, model_atom(column, index))) index++;
    if (index == column->values) return -1;
    atom = model_atom(column, index);
    for (at = 0; model_next_firing(model_causal_rules, MODEL_CAUSAL_TERMS, &at, &m->before, &rule);)
        if (rule.head == atom && rule.rule < first) first = rule.rule;
    for (at = 0; model_next_firing(model_static_rules, MODEL_STATIC_TERMS, &at, &m->expected, &rule);)
        if (rule.head == atom && rule.rule < first) first = rule.rule;
    return first == MODEL_MORE ? -1 : (int)first;
}

/* A surprise is no alarm where it rests on what the monitor cannot know: the time before it joined, or
 * an input with no reading. Where the rules read hidden state, that doubt lingers. */
static inline void model_report(model_monitor *m, const float *row, uint32_t unreliable, uint32_t lacking, int was_revised) {
    int at, room = m->sink.room;
    uint32_t dropped = m->sink.dropped;
    for (at = 0; at < MODEL_COLUMNS; at++) {
        MODEL_LOAD(column, at);
        float reading = row ? row[at] : model_missing();
        int is_unreliable = (column->basis & unreliable) != 0;
        if (is_unreliable && ((column->flags & MODEL_MEMORY) || (column->basis & lacking)))
            m->doubt[at] = MODEL_BLIND_STEPS + MODEL_WARY_STEPS;
        else if (m->doubt[at] > 0)
            m->doubt[at]--;
        if (m->value[at] >= MODEL_OUTSIDE) {
            if (m->value[at] != MODEL_NO_READING)
                model_raise(&m->sink, m->value[at] == MODEL_OUTSIDE ? MODEL_RANGE : MODEL_UNKNOWN, at, -1, reading, 0);
        } else if (!is_unreliable && m->doubt[at] <= (was_revised ? 0 : MODEL_WARY_STEPS)) {
            if (!model_has(&m->expected, model_atom(column, m->value[at])))
                model_raise(&m->sink, MODEL_UNEXPECTED, at, model_rule_behind(m, column), reading, 0);
        }
    }
    m->has_fault = m->sink.room != room || m->sink.dropped != dropped;
}

/* `row` is for the alarms' readings. It is NULL at a tick between two rows, when the first has gone. */
static inline void model_take_step(model_monitor *m, const float *row, int is_first) {
    uint32_t unreliable = is_first ? 0xfffffffful : m->unreliable, lacking = 0;
    model_state *readings;
    int at, differs = is_first || !MODEL_ON_CHANGE, is_surprised;
    for (at = 0; at < MODEL_COLUMNS && !differs; at++) differs = m->stepped[at] != m->value[at];
    if (!differs) return;
    if (is_first) {
        m->remembered = 0;
        model_clear(&m->current);
        for (at = 0; at < MODEL_COLUMNS; at++) m->doubt[at] = 0;
    }
    m->now = (uint8_t)((m->now + 1) % MODEL_HISTORY);
    if (m->remembered < MODEL_HISTORY) m->remembered++;
    readings = &m->readings[m->now];
    model_clear(readings);
    m->unreliable = 0;
    for (at = 0; at < MODEL_COLUMNS; at++) {
        MODEL_LOAD(column, at);
        int is_input = column->flags & MODEL_INPUT;
        m->stepped[at] = m->value[at];
        if (m->value[at] < MODEL_OUTSIDE) {
            model_add(readings, model_atom(column, m->value[at]));
            continue;
        }
        if (is_input) unreliable |= model_mask(at);
        else lacking |= model_mask(at);
        if (is_input || m->value[at] != MODEL_NO_READING) m->unreliable |= model_mask(at);
        if (is_input && is_first) model_add(readings, model_atom(column, 0));
    }
    model_copy(&m->current, &m->before);
    model_predict(&m->current, readings, is_first);
    model_copy(&m->current, &m->expected);
    is_surprised = model_absorb(&m->current, readings, MODEL_TRUSTS_READINGS || is_first) > 0;
    model_copy(&m->current, &m->beliefs[m->now]);
    model_report(m, row, unreliable, lacking, is_surprised && model_revise(m));
}

static inline uint16_t model_value_of(int index, float reading) {
    MODEL_LOAD(column, index);
    int is_numeric = column->flags & MODEL_NUMERIC;
    uint16_t at = column->values;
    if (model_is_missing(reading)) return MODEL_NO_READING;
    if (reading == MODEL_UNKNOWN_WORD) return MODEL_STRANGE;
    if (is_numeric && (reading < column->low || reading > column->high)) return MODEL_OUTSIDE;
    while (at-- > 0) {
        MODEL_LOAD(value, column->first_value + at);
        if (is_numeric ? value->reading <= reading : value->reading == reading) return at;
    }
    return MODEL_STRANGE;
}

/* With a period, a step is the last row at or before each tick. */
static inline int model_step(model_monitor *monitor, uint64_t microseconds, const float *readings, model_alarm *alarms, int room) {
    model_monitor *m = monitor;
    const uint64_t outage = MODEL_OUTAGE, period = MODEL_PERIOD, slack = MODEL_SLACK;
    int at, is_first = !m->is_running || microseconds < m->last_row || microseconds - m->last_row > outage;
    m->sink.next = alarms;
    m->sink.room = room;
    m->is_running = 1;
    m->last_row = microseconds;
    if (is_first || period == 0) m->next_tick = microseconds;
    for (; m->next_tick + slack < microseconds; m->next_tick += period) model_take_step(m, 0, 0);
    for (at = 0; at < MODEL_COLUMNS; at++) m->value[at] = model_value_of(at, readings[at]);
    if (m->next_tick <= microseconds + slack) {
        model_take_step(m, readings, is_first);
        m->next_tick += period;
    }
    return room - m->sink.room;
}

static inline void model_get_status(const model_monitor *monitor, model_status *status) {
    status->is_judging = monitor->is_running;
    status->is_blind = status->judged_laws = 0;
    status->has_fault = monitor->has_fault;
    status->dropped_alarms = monitor->sink.dropped;
}

