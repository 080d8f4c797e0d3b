/* The time at which model_poll will have something to report if no row comes first, or MODEL_NEVER. */
static inline uint64_t model_poll_at(const model_monitor *monitor);

/* Lets time pass with no row, and reports what is late or silent, as model_step does. */
static inline int model_poll(model_monitor *monitor, uint64_t microseconds, model_alarm *alarms, int room);

/* Calibration watches a healthy machine for a stated time, and then gives limits that are fitted to it.
 * They are plain bytes, to keep in EEPROM, and `apperceive export --calibrated` reads them back. */
typedef struct model_calibration model_calibration;
typedef struct model_limits model_limits;

static inline void model_calibration_start(model_calibration *calibration, uint64_t microseconds);

/* Takes a row, as model_step does. Returns 1 once the time is up. */
static inline int model_calibration_step(model_calibration *calibration, uint64_t microseconds, const float *readings);

/* Returns the number of laws that were seen too rarely to be refitted. */
static inline int model_calibration_save(const model_calibration *calibration, model_limits *limits);

/* In place of model_start. `limits` must stay where they are. If they were not saved with this very model,
 * as in an erased EEPROM, it starts with the model's own, and returns 0. */
static inline int model_start_calibrated(model_monitor *monitor, const model_limits *limits);

