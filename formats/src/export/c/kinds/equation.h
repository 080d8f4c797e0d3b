/* ---- Equations. `end` is the shortest averaging time. Each tolerance has bounds too, in which `end` is
 * its averaging time and `high` the greatest error. ----
 *
 * An equation's error is its `level`, plus the change of its `stock` a second. */

enum { MODEL_EQUATION_STOCK = 1, MODEL_EQUATION_ERRORS };
/* An equation implicates its columns from this strain. Below it, it clears them. */
#define MODEL_IMPLICATING_STRAIN 0.75f

MODEL_INLINE float model_sign(float number) { return number > 0 ? 1.0f : number < 0 ? -1.0f : number; }

/* An equation's subject, at index 0, or a column of its terms. */
static inline int model_operand_of(const model_law *law, int index) {
    MODEL_LOAD(operand, law->first_operand + index);
    return *operand;
}

static inline int model_lacks_operand(const model_monitor *m, const model_law *law) {
    int index;
    for (index = 0; index < law->operands; index++)
        if (model_is_missing(m->columns[model_operand_of(law, index)].reading)) return 1;
    return 0;
}

static inline void model_equation_advance(model_monitor *m, int at, float *numbers, float level, float stock) {
    MODEL_LOAD(law, at);
    MODEL_LIMIT(m, bounds, at);
    model_time elapsed;
    float rise, error, most = -1;
    int index;
    /* Infinite terms can cancel to NaN as well, which is a fault and no missing reading. */
    if (m->phase[at] < MODEL_SETTLED || (model_is_missing(level + stock) && model_lacks_operand(m, law))) return;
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
        strain = MODEL_ABS(numbers[index]) / tolerance->high;
        if (!(strain <= most) && model_has_settled(m, at, tolerance->end) && !model_is_missing(most)) most = strain;
    }
    if (!(most < 0)) model_judge_strain(m, at, numbers, most);
}

/* What the other equations say of a column: 2 for each that implicates it, and 1 more if none clears it. */
static inline int model_evidence(const model_monitor *m, int broken, int column) {
    int at, index, implicated = 0, is_uncleared = 1;
    for (at = 0; at < MODEL_LAWS; at++) {
        MODEL_LOAD(law, at);
        for (index = 0; index < law->operands && model_operand_of(law, index) != column;) index++;
        if (index == law->operands || at == broken || model_is_missing(model_strain(m, at))) continue;
        if (model_strain(m, at) >= MODEL_IMPLICATING_STRAIN || m->rows_to_recover[at] > 0) implicated++;
        else is_uncleared = 0;
    }
    return 2 * implicated + is_uncleared;
}

/* The alarm has the error of the most strained tolerance, and the first column with the most evidence against it. */
static inline void model_equation_report(model_monitor *m, int at, const model_law *law) {
    int index, suspect = 0, strongest = -1;
    float most = -1, error = 0;
    model_length over = 0;
    for (index = 0; index < law->operands; index++) {
        int column = model_operand_of(law, index), evidence = model_evidence(m, at, column);
        if (evidence > strongest) suspect = column, strongest = evidence;
    }
    for (index = MODEL_EQUATION_ERRORS; index < law->numbers; index++) {
        MODEL_LIMIT_AS(m, bounds, tolerance, law->first_tolerance + index - MODEL_EQUATION_ERRORS);
        float averaged = m->numbers[law->first_number + index], strain = MODEL_ABS(averaged) / tolerance->high;
        if (model_has_settled(m, at, tolerance->end) && (strain > most || model_is_missing(strain)))
            most = strain, error = averaged, over = tolerance->end;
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

