/* ---- Equations. `end` is the shortest averaging time. Each tolerance has bounds too, in which `end` is
 * its averaging time and `high` the greatest error. ----
 *
 * An equation's error is its `level`, plus the change of its `stock` a second. */

enum { MODEL_EQUATION_STOCK = 1, MODEL_EQUATION_ERRORS };
/* An equation implicates its columns from this strain. Below it, it clears those whose fault it would have felt. */
#define MODEL_IMPLICATING_STRAIN 0.75f
/* Twice what single precision rounds a stock by, as a rate over a microsecond. A counter would otherwise break
 * its equation just by growing. */
#define MODEL_ROUNDING 0.25f

MODEL_INLINE float model_sign(float number) { return number > 0 ? 1.0f : number < 0 ? -1.0f : number; }

static inline int model_lacks_reading(const model_monitor *m, const model_law *law) {
    int index;
    for (index = 0; index < law->terms; index++) {
        MODEL_LOAD(term, law->first_term + index);
        if (model_is_missing(m->columns[term->column].reading) || model_is_missing(m->columns[term->other_column].reading)) return 1;
    }
    return 0;
}

static inline void model_equation_advance(model_monitor *m, int at, float *numbers, float level, float stock) {
    MODEL_LOAD(law, at);
    MODEL_LIMIT(m, bounds, at);
    model_time elapsed;
    float rise, error, most = -1;
    int index;
    /* Infinite terms can cancel to NaN as well, which is a fault and no missing reading. */
    if (m->phase[at] < MODEL_SETTLED || (model_is_missing(level + stock) && model_lacks_reading(m, law))) return;
    elapsed = model_take_sample(m, at, bounds->end);
    if (elapsed == 0) return;
    rise = stock - numbers[MODEL_EQUATION_STOCK];
    numbers[MODEL_EQUATION_STOCK] = stock;
    if (elapsed == MODEL_NOT_DUE) return;
    error = level + rise / ((float)elapsed / 1e6f);
    for (index = MODEL_EQUATION_ERRORS; index < law->numbers; index++) {
        MODEL_LIMIT_AS(m, bounds, tolerance, law->first_tolerance + index - MODEL_EQUATION_ERRORS);
        float strain;
        numbers[index] = model_average(numbers[index], error, elapsed, tolerance->end);
        strain = MODEL_ABS(numbers[index]) / (tolerance->high + MODEL_ABS(stock) * MODEL_ROUNDING / ((float)tolerance->end + (float)elapsed));
        if (!(strain <= most) && model_has_settled(m, at, tolerance->end) && !model_is_missing(most)) most = strain;
    }
    if (!(most < 0)) model_judge_strain(m, at, numbers, most);
}

/* The derivative of a term's factor by a column that it reads. */
static inline float model_slope(const model_monitor *m, const model_term *term, int column) {
    float reading = m->columns[term->column].reading, other = m->columns[term->other_column].reading;
    if (term->kind == MODEL_PRODUCT_OF) return ((int)term->column == column ? other : 0) + ((int)term->other_column == column ? reading : 0);
    if (term->kind == MODEL_SIGN_OF) return 0;
    return term->kind == MODEL_ABS_OF && reading < 0 ? -1.0f : 1.0f;
}

/* How much of a tolerance a fault in a column uses, for each unit of the fault, once that is `age` seconds old.
 * It is -1 if the law does not read the column. */
static inline float model_sensitivity(const model_monitor *m, int at, int column, float age) {
    MODEL_LOAD(law, at);
    float level = 0, stock = 0, most = -1;
    int index;
    for (index = 0; index < law->terms; index++) {
        MODEL_LOAD(term, law->first_term + index);
        float slope;
        if ((int)term->column != column && (int)term->other_column != column) continue;
        slope = model_times(term->weight, model_slope(m, term, column));
        if (term->kind == MODEL_RATE_OF) stock -= slope;
        else level -= slope;
        most = 0;
    }
    for (index = 0; most >= 0 && index < law->numbers - MODEL_EQUATION_ERRORS; index++) {
        MODEL_LIMIT_AS(m, bounds, tolerance, law->first_tolerance + index);
        float felt = (model_times(MODEL_ABS(level), age) + MODEL_ABS(stock)) / (((float)tolerance->end / 1e6f + age) * tolerance->high);
        if (felt > most) most = felt;
    }
    return most;
}

/* What the other equations say of a column: 2 for each that implicates it, and 1 more if none clears it. */
static inline int model_evidence(const model_monitor *m, int broken, int column, float age) {
    float enough = MODEL_IMPLICATING_STRAIN * model_sensitivity(m, broken, column, age);
    int at, implicated = 0, is_uncleared = 1;
    for (at = 0; at < MODEL_LAWS; at++) {
        MODEL_LOAD(law, at);
        float sensitivity = law->terms == 0 || at == broken ? -1 : model_sensitivity(m, at, column, age);
        if (sensitivity < 0 || model_is_missing(model_strain(m, at))) continue;
        if (model_strain(m, at) >= MODEL_IMPLICATING_STRAIN || m->rows_to_recover[at] > 0) implicated++;
        else if (sensitivity >= enough) is_uncleared = 0;
    }
    return 2 * implicated + is_uncleared;
}

/* The alarm has the error of the most strained tolerance, and the first column with the most evidence against it. */
static inline void model_equation_report(model_monitor *m, int at, const model_law *law) {
    int index, column = -1, suspect = 0, strongest = -1;
    float most = -1, error = 0;
    model_length over = 0;
    for (index = MODEL_EQUATION_ERRORS; index < law->numbers; index++) {
        MODEL_LIMIT_AS(m, bounds, tolerance, law->first_tolerance + index - MODEL_EQUATION_ERRORS);
        float averaged = m->numbers[law->first_number + index], strain = MODEL_ABS(averaged) / tolerance->high;
        if (model_has_settled(m, at, tolerance->end) && (strain > most || model_is_missing(strain)))
            most = strain, error = averaged, over = tolerance->end;
    }
    for (index = 0; index < 2 * law->terms; index++) {
        MODEL_LOAD(term, law->first_term + index / 2);
        int evidence, last = column;
        column = index % 2 ? term->other_column : term->column;
        /* The fault is taken to be as old as the average that it broke. */
        evidence = column == last ? -1 : model_evidence(m, at, column, (float)(over > 0 ? over : 1) / 1e6f);
        if (evidence > strongest) suspect = column, strongest = evidence;
    }
    model_raise(&m->sink, MODEL_MISMATCH, suspect, at, error, over);
}

#define model_equation_observe model_strain_observe

static inline void model_equation_refit(const model_observed *observed, model_limits *limits, int at) {
    MODEL_LOAD(law, at);
    int index;
    for (index = 0; index < law->numbers - MODEL_EQUATION_ERRORS; index++)
        limits->bounds[law->first_tolerance + index].high *= model_widening(observed);
}

