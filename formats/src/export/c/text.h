/* ---- Names and text. Firmware that does not call these does not carry them. ---- */

/* @generated */

typedef struct {
    uint16_t first_spelling, spellings;
    uint8_t reads_numbers;
} model_label;

typedef struct {
    const char *text;
    float reading;
} model_spelling;

/* @generated */

/* The names are one string, in which a zero ends each. */
static inline const char *model_column_name(int column) {
    const char *name = MODEL_NAMES;
    if (column < 0 || column >= MODEL_COLUMNS) return "";
    while (column > 0) column -= *name++ == 0;
    return name;
}

#ifdef __AVR__
static inline const char *model_column_name_P(int column) {
    static const char names[] PROGMEM = MODEL_NAMES;
    const char *name = names;
    if (column < 0 || column >= MODEL_COLUMNS) return names + sizeof names - 1;
    while (column > 0) column -= pgm_read_byte(name++) == 0;
    return name;
}
#endif

static inline int model_is_blank(char letter) { return letter == ' ' || (letter >= '\t' && letter <= '\r'); }

static inline int model_lower(char letter) { return letter >= 'A' && letter <= 'Z' ? letter + 'a' - 'A' : letter; }

/* Whether `text` is `word`, but for ASCII case and blanks after it. */
static inline int model_spells(const char *text, const char *word) {
    for (; *word && model_lower(*text) == model_lower(*word); word++) text++;
    while (model_is_blank(*text)) text++;
    return !*word && !*text;
}

static inline int model_is_among(const char *text, const char *words) {
    while (*words) {
        if (model_spells(text, words)) return 1;
        while (*words++) continue;
    }
    return 0;
}

static inline int model_digit(char letter, int base) {
    int small = model_lower(letter);
    if (small >= '0' && small <= '9') return small - '0';
    return base == 16 && small >= 'a' && small <= 'f' ? small - 'a' + 10 : -1;
}

/* A decimal or hexadecimal number, which a unit may follow, or NaN. Digits are not grouped. */
static inline float model_number(const char *text) {
    double digits = 0, scale = 1;
    int is_negative = *text == '-', base = 10, count = 0, exponent = 0, in_fraction = 0;
    if (*text == '-' || *text == '+') text++;
    if (text[0] == '0' && model_lower(text[1]) == 'x') {
        base = 16;
        text += 2;
    }
    for (;; text++) {
        if (model_digit(*text, base) >= 0) {
            digits = digits * base + model_digit(*text, base);
            exponent -= in_fraction;
            count++;
        } else if ((*text == '.' || *text == ',') && base == 10 && !in_fraction) {
            in_fraction = 1;
        } else {
            break;
        }
    }
    if (model_lower(*text) == 'e' && model_digit(text[text[1] == '-' || text[1] == '+' ? 2 : 1], 10) >= 0) {
        int sign = text[1] == '-' ? -1 : 1, power = 0;
        for (text += model_digit(text[1], 10) < 0 ? 2 : 1; model_digit(*text, 10) >= 0; text++)
            if (power < 100) power = 10 * power + model_digit(*text, 10);
        exponent += sign * power;
    }
    while (model_is_blank(*text)) text++;
    /* A unit starts with a letter or a sign such as % or a degree. */
    if (count == 0 || (*text > 0 && *text < 'A' && *text != '%')) return model_missing();
    for (count = exponent < 0 ? -exponent : exponent; count > 0; count--) scale *= 10;
    digits = exponent < 0 ? digits / scale : digits * scale;
    return digits <= (double)FLT_MAX ? (float)(is_negative ? -digits : digits) : model_missing();
}

static inline float model_read_cell(int column, const char *text) {
    MODEL_LOAD(label, column);
    float number;
    int at;
    while (model_is_blank(*text)) text++;
    for (at = label->first_spelling; at < (int)(label->first_spelling + label->spellings); at++) {
        MODEL_LOAD(spelling, at);
        if (model_spells(text, spelling->text)) return spelling->reading;
    }
    if (!*text || model_is_among(text, MODEL_GAP_WORDS)) return model_missing();
    if (!label->reads_numbers) return MODEL_UNKNOWN_WORD;
    if (!MODEL_WORDS_ARE_FAULTS && label->spellings == 0 && model_is_among(text + (*text == '-' || *text == '+'), "inf\0infinity\0"))
        return *text == '-' ? -model_infinity() : model_infinity();
    if (model_is_among(text + (*text == '-' || *text == '+'), "none\0inf\0infinity\0")) return model_missing();
    number = model_number(text);
    if (!model_is_missing(number)) return number;
    if (label->spellings == 0) return MODEL_WORDS_ARE_FAULTS ? MODEL_UNKNOWN_WORD : number;
    if (model_is_among(text, MODEL_TRUE_WORDS)) return 1.0f;
    return model_is_among(text, MODEL_FALSE_WORDS) ? 0.0f : MODEL_UNKNOWN_WORD;
}

static inline float model_reading(int column, const char *text) {
    return column >= 0 && column < MODEL_COLUMNS && text ? model_read_cell(column, text) : model_missing();
}
