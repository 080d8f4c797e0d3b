/* ---- Bands on numbers ---- */

static inline uint64_t model_band_due(const model_monitor *m, int at) { return model_settling_due(m, at); }

static inline void model_band_review(model_monitor *m, int at, int holds) {
    const model_law *law = &model_laws[at];
    model_column_state *column = &m->columns[law->column];
    if (!model_settle(m, at, holds)) return;
    model_narrow(column, law->low, law->high);
    if (column->reading < law->low || column->reading > law->high) model_report_outside(m, MODEL_RANGE, law->column, at);
}

