/* ---- The running statistics at a row ---- */

static inline void model_report_statistics(model_monitor *m) {
    int at;
    for (at = 0; at < MODEL_LAWS; at++) {
        MODEL_LOAD(law, at);
        if (m->rows_to_recover[at] != MODEL_UNREPORTED) continue;
        m->rows_to_recover[at] = MODEL_READINGS_TO_RECOVER;
#define MODEL_REPORT(KIND, name) if (law->kind == KIND) name##_report(m, at, law);
        MODEL_EACH_RUNNING_KIND(MODEL_REPORT)
#undef MODEL_REPORT
    }
    /* An average that has overflowed would never come back. */
    for (at = 0; at < MODEL_LAWS; at++)
        if (model_strain(m, at) > FLT_MAX) m->phase[at] = MODEL_SETTLED;
}

/* All are advanced before any is reported, since a suspect rests on every equation at this row. */
static inline void model_advance_statistics(model_monitor *m) {
    const model_column_state *x = m->columns;
    m->has_broken = 0;
/* @generated */
    if (m->has_broken) model_report_statistics(m);
}

