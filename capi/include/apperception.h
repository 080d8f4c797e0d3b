/* apperception: monitoring and online learning of causal theories, in the caller's memory.
 *
 * No function allocates. A handle points into the memory that it was made in, and is valid until
 * that memory is moved, freed or reused; there is nothing to destroy. Use a handle from one thread
 * at a time. A list may be NULL if its count is 0; any other NULL is an error unless a function
 * says otherwise. Buffers passed to one call must not overlap.
 */

#ifndef APPERCEPTION_H
#define APPERCEPTION_H

/* Generated from the Rust source by capi/header. */

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

/* Enough memory for apc_monitor_load, from the counts that `apperceive export` gives. */
#define APC_MONITOR_BYTES(statements, words) (APC_MONITOR_OVERHEAD + 10 * (statements) + 4 * (words))

/* Enough memory for apc_watch_load or apc_calibration_init, from the words that `apperceive export` gives. */
#define APC_WATCH_BYTES(words) (APC_WATCH_OVERHEAD + 8 * (words))

/* Initialisers for an apc_declaration. Types and predicates are numbered from 0 as they come. */
#define APC_OBJECTS(type, count) {APC_KIND_OBJECTS, {(type), (count), 0}}
#define APC_UNARY(predicate, type) {APC_KIND_UNARY, {(predicate), (type), 0}}
#define APC_BINARY(predicate, first, second) {APC_KIND_BINARY, {(predicate), (first), (second)}}
#define APC_INPUT(predicate) {APC_KIND_INPUT, {(predicate), 0, 0}}
#define APC_EITHER(predicate) {APC_KIND_EITHER, {(predicate), 0, 0}}
#define APC_OR(predicate) {APC_KIND_OR, {(predicate), 0, 0}}
#define APC_UNIQUE(predicate) {APC_KIND_UNIQUE, {(predicate), 0, 0}}
#define APC_BACKGROUND(predicate, first, second) {APC_KIND_BACKGROUND, {(predicate), (first), (second)}}

/*
 See APC_OBJECTS.
 */
#define APC_KIND_OBJECTS 0

/*
 See APC_UNARY.
 */
#define APC_KIND_UNARY 1

/*
 See APC_BINARY.
 */
#define APC_KIND_BINARY 2

/*
 See APC_INPUT.
 */
#define APC_KIND_INPUT 3

/*
 See APC_EITHER.
 */
#define APC_KIND_EITHER 4

/*
 See APC_OR.
 */
#define APC_KIND_OR 5

/*
 See APC_UNIQUE.
 */
#define APC_KIND_UNIQUE 6

/*
 See APC_BACKGROUND.
 */
#define APC_KIND_BACKGROUND 7

/*
 Megabytes: up to 128 rules and many latent parts.
 */
#define APC_FOOTPRINT_AMPLE 0

/*
 Tens of kilobytes for a small signature: up to 16 rules and a few latent parts.
 */
#define APC_FOOTPRINT_COMPACT 1

/*
 What a monitor takes beyond its statements and words.
 */
#define APC_MONITOR_OVERHEAD 384

/*
 What a watch or a calibration takes beyond its words.
 */
#define APC_WATCH_OVERHEAD 256

/*
 A change came that nothing accounts for.
 */
#define APC_ALARM_UNEXPECTED 0

/*
 A change came before its window.
 */
#define APC_ALARM_EARLY 1

/*
 A window ended with no change.
 */
#define APC_ALARM_LATE 2

/*
 A number left its limits.
 */
#define APC_ALARM_RANGE 3

/*
 A number changed too fast or too slowly.
 */
#define APC_ALARM_RATE 4

/*
 A column took a value that was never seen.
 */
#define APC_ALARM_UNKNOWN 5

/*
 A column, or the whole source, stopped reporting.
 */
#define APC_ALARM_SILENT 6

/*
 An equation's error passed a tolerance. The alarm's column is the suspect.
 */
#define APC_ALARM_MISMATCH 7

/*
 A number jitters more than it may.
 */
#define APC_ALARM_NOISY 8

/*
 A number has kept one reading for too long.
 */
#define APC_ALARM_FROZEN 9

/*
 Most laws cannot be judged. They lack the alarm's column or, with -1, the rows are too far apart.
 */
#define APC_ALARM_BLIND 10

/*
 The reading for a word that the model does not list. A missing reading is NAN.
 */
#define APC_UNKNOWN_WORD -3.4028235e38

/*
 Watches a healthy machine for a stated time, to refit a model's windows and bands to it.
 */
typedef struct apc_calibration apc_calibration;

/*
 Follows a stream with its present theory, and learns a better one a little at a time.
 */
typedef struct apc_learner apc_learner;

/*
 Follows a stream with a theory.
 */
typedef struct apc_monitor apc_monitor;

/*
 Holds raw readings to a model of laws or of step rules.
 */
typedef struct apc_watch apc_watch;

/*
 APC_OK, or what went wrong. Later releases may add codes.
 */
typedef int32_t apc_status;

/*
 Is told where in the library's source a bug showed. `file` is not ended by a zero.
 */
typedef void (*apc_panic_hook)(const char *file, size_t file_size, uint32_t line);

/*
 One line of a signature. Write it with APC_OBJECTS, APC_UNARY and the like.
 */
typedef struct apc_declaration {
  /*
   One of APC_KIND_*.
   */
  uint16_t kind;
  /*
   What it declares.
   */
  uint16_t arguments[3];
} apc_declaration;

/*
 A fact, such as on(a) or right(a,b). `second` is 0 for a unary predicate.
 */
typedef struct apc_atom {
  /*
   What is said.
   */
  uint16_t predicate;
  /*
   The subject, numbered within its type.
   */
  uint16_t first;
  /*
   The second argument.
   */
  uint16_t second;
} apc_atom;

/*
 What one step came to.
 */
typedef struct apc_report {
  /*
   The readings that the theory did not expect.
   */
  uint32_t surprises;
  /*
   Whether latent state was revised to account for them.
   */
  bool revised;
  /*
   Whether the rules gave no single next state, or there is no theory yet.
   */
  bool unsure;
} apc_report;

/*
 Where to get to, and by what means.
 */
typedef struct apc_goal {
  /*
   `sizeof(apc_goal)`, so that later releases can add fields.
   */
  size_t size;
  /*
   The atoms that must all hold.
   */
  const struct apc_atom *wanted;
  /*
   Their number.
   */
  size_t wanted_count;
  /*
   The commands to choose from, one after another. Each is a value for some inputs.
   */
  const struct apc_atom *commands;
  /*
   Their number.
   */
  size_t command_count;
  /*
   The atoms in each.
   */
  size_t atoms_a_command;
  /*
   The most evaluations of the rules.
   */
  uint32_t budget;
} apc_goal;

/*
 One fault.
 */
typedef struct apc_alarm {
  /*
   How long the law's clock had run, the rate or average was taken over, or the silence had lasted.
   */
  uint64_t elapsed_microseconds;
  /*
   One of APC_ALARM_*. Later releases may add kinds.
   */
  int32_t kind;
  /*
   Its place in a row, or -1 if the whole source is silent or too slow.
   */
  int32_t column;
  /*
   The index of the law or rule that broke, or -1.
   */
  int32_t law;
  /*
   What was out of bounds: the column's reading, or its rate, average, distance from its average or
   jitter, or an equation's averaged error.
   */
  float reading;
  /*
   Zero. Later releases may give it a meaning.
   */
  uint32_t reserved[2];
} apc_alarm;

/*
 Whether a watch's silence means that all is well.
 */
typedef struct apc_watch_state {
  /*
   Set this to `sizeof(apc_watch_state)`, so that later releases can add fields.
   */
  size_t size;
  /*
   How many alarms have found no room since the watch was loaded.
   */
  uint32_t dropped_alarms;
  /*
   How many laws could be judged at the last row.
   */
  uint32_t judged_laws;
  /*
   Rows are coming, at least half of the laws could be judged at the last, and it is not blind.
   */
  bool is_judging;
  /*
   It has raised APC_ALARM_BLIND, and has not seen well for long enough since.
   */
  bool is_blind;
  /*
   Some fault that it has reported still lasts. With step rules, the last step had an alarm.
   */
  bool has_fault;
} apc_watch_state;

/*
 Success.
 */
#define APC_OK 0

/*
 A pointer is null or misaligned.
 */
#define APC_NULL_POINTER 1

/*
 A buffer is too short.
 */
#define APC_SHORT_BUFFER 2

/*
 The handle did not come from this library, or its memory has been moved or reused.
 */
#define APC_BAD_HANDLE 3

/*
 The bytes are not a model, or are damaged.
 */
#define APC_BAD_MODEL 4

/*
 The model is of a newer format.
 */
#define APC_NEWER_MODEL 5

/*
 The signature or theory is not well formed, or they do not belong together.
 */
#define APC_BAD_THEORY 6

/*
 The signature or theory is too large.
 */
#define APC_TOO_LARGE 7

/*
 An atom is not in the signature, or two readings are rivals.
 */
#define APC_BAD_READING 8

/*
 The learner has no theory yet.
 */
#define APC_NO_THEORY 9

/*
 The inputs are not valid, or the rules give no single next state.
 */
#define APC_NO_NEXT_STATE 10

/*
 A bug in the library was caught. Do not use the handle again.
 */
#define APC_INTERNAL 11

/*
 The model's columns or text values are not those that the firmware was built for.
 */
#define APC_WRONG_INTERFACE 12

/*
 The model is of a kind that this call does not take.
 */
#define APC_WRONG_KIND 13

/*
 The theory knows no way to the goal.
 */
#define APC_UNREACHABLE 14

/*
 The budget ran out before a plan was found.
 */
#define APC_OUT_OF_BUDGET 15

/*
 A struct's `size` is not one that this library knows, or its counts do not fit together.
 */
#define APC_BAD_ARGUMENT 16

#ifdef __cplusplus
extern "C" {
#endif // __cplusplus

/*
 Starts to calibrate a model of laws for `microseconds`. The other arguments are as for
 apc_watch_load, and the model's bytes must likewise stay.

 # Safety

 `model` must hold `model_size` bytes, `memory` must have room for `memory_size` bytes, and
 `calibration` and `needed` must be writable.
 */
apc_status apc_calibration_init(const uint8_t *model,
                                size_t model_size,
                                uint32_t fingerprint,
                                uint64_t microseconds,
                                void *memory,
                                size_t memory_size,
                                struct apc_calibration **calibration,
                                size_t *needed);

/*
 Takes a row, as apc_watch_step does. `*done` says whether the time is up.

 # Safety

 `calibration` must be live, `readings` must hold `count` items, and `done` must be writable.
 */
apc_status apc_calibration_step(struct apc_calibration *calibration,
                                uint64_t microseconds,
                                const float *readings,
                                size_t count,
                                bool *done);

/*
 Writes the refitted model, which must not overlap the old one, and sets `*needed` to its size whether
 or not it fits. `*unseen` (if not NULL) is the number of laws that were seen too rarely to be refitted.

 # Safety

 `calibration` must be live, `model` must have room for `model_size` bytes, and `needed` and
 `unseen` must be writable.
 */
apc_status apc_calibration_save(struct apc_calibration *calibration,
                                uint8_t *model,
                                size_t model_size,
                                size_t *needed,
                                size_t *unseen);

/*
 On bare metal, a bug in the library calls `hook`, which should make the machine safe and reset it. If
 it is NULL or returns, the library halts. Under an operating system, the call that met the bug
 returns APC_INTERNAL instead.
 */
void apc_set_panic_hook(apc_panic_hook hook);

/*
 Makes a learner in `memory`, which needs no alignment. It learns from the last `window` steps.
 The signature is not needed afterwards. `needed` is as for apc_monitor_load.

 # Safety

 `signature` must hold `count` items, `memory` must have room for `memory_size` bytes, and
 `learner` and `needed` must be writable.
 */
apc_status apc_learner_init(const struct apc_declaration *signature,
                            size_t count,
                            size_t window,
                            uint32_t footprint,
                            uint64_t seed,
                            void *memory,
                            size_t memory_size,
                            struct apc_learner **learner,
                            size_t *needed);

/*
 Takes one step's readings, and a value for every input. `report` may be NULL.

 # Safety

 `learner` must be live, `readings` must hold `count` items, and `report` must be writable.
 */
apc_status apc_learner_observe(struct apc_learner *learner,
                               const struct apc_atom *readings,
                               size_t count,
                               struct apc_report *report);

/*
 Does up to `budget` proposals' worth of learning. `*replaced` (if not NULL) says whether a new
 theory now serves.

 # Safety

 `learner` must be live, and `replaced` must be writable.
 */
apc_status apc_learner_poll(struct apc_learner *learner, uint64_t budget, bool *replaced);

/*
 A monitor that always shows the serving theory, for expectations, beliefs and what-if questions.
 It cannot be stepped: give readings to apc_learner_observe.

 # Safety

 `learner` must be live, and `monitor` must be writable.
 */
apc_status apc_learner_monitor(struct apc_learner *learner, struct apc_monitor **monitor);

/*
 Writes the serving theory as a model, and sets `*needed` to its size, whether or not it fits.

 # Safety

 `learner` must be live, `model` must have room for `model_size` bytes, and `needed` must be
 writable.
 */
apc_status apc_learner_save(struct apc_learner *learner,
                            uint8_t *model,
                            size_t model_size,
                            size_t *needed);

/*
 Serves a model that was saved by a learner with the same signature.

 # Safety

 `learner` must be live, and `model` must hold `model_size` bytes.
 */
apc_status apc_learner_resume(struct apc_learner *learner, const uint8_t *model, size_t model_size);

/*
 Validates a model and makes a monitor for it in `memory`, which needs no alignment. The model's
 bytes are not needed afterwards.

 On APC_SHORT_BUFFER, `*needed` (if not NULL) is a larger size to call again with. That happens at
 most twice, even from a size of 0.

 # Safety

 `model` must hold `model_size` bytes, `memory` must have room for `memory_size` bytes, and
 `monitor` and `needed` must be writable.
 */
apc_status apc_monitor_load(const uint8_t *model,
                            size_t model_size,
                            void *memory,
                            size_t memory_size,
                            struct apc_monitor **monitor,
                            size_t *needed);

/*
 Takes one step's inputs and readings. Sensors may be left out. `report` may be NULL.

 # Safety

 `monitor` must be live, `readings` must hold `count` items, and `report` must be writable.
 */
apc_status apc_monitor_step(struct apc_monitor *monitor,
                            const struct apc_atom *readings,
                            size_t count,
                            struct apc_report *report);

/*
 Forgets the stream, and starts again from the theory's initial conditions.

 # Safety

 `monitor` must be live.
 */
apc_status apc_monitor_restart(struct apc_monitor *monitor);

/*
 Bounds the extra evaluations of the rules in a step with surprises. The default is 512.

 # Safety

 `monitor` must be live.
 */
apc_status apc_monitor_set_replay_limit(struct apc_monitor *monitor, uint32_t evaluations);

/*
 Whether the theory expected `atom` at the last step, before it saw that step's readings.

 # Safety

 `monitor` must be live, and `holds` must be writable.
 */
apc_status apc_monitor_expected(struct apc_monitor *monitor, struct apc_atom atom, bool *holds);

/*
 Whether `atom` is now believed of the last step: a reading, a filled gap or latent state.

 # Safety

 `monitor` must be live, and `holds` must be writable.
 */
apc_status apc_monitor_believes(struct apc_monitor *monitor, struct apc_atom atom, bool *holds);

/*
 Copies the present belief to `snapshot`, and sets `*needed` (if not NULL) to its length in words.
 A snapshot can be copied freely. It means something only while the same theory serves.

 # Safety

 `monitor` must be live, `snapshot` must have room for `words` items, and `needed` must be
 writable.
 */
apc_status apc_monitor_snapshot(struct apc_monitor *monitor,
                                uint32_t *snapshot,
                                size_t words,
                                size_t *needed);

/*
 Steps a snapshot in place under `inputs`, leaving the monitor as it was. The new state holds the
 inputs, so rules act on them in the step after it.

 # Safety

 `monitor` must be live, `snapshot` must have room for `words` items, and `inputs` must hold
 `count` items.
 */
apc_status apc_monitor_what_if(struct apc_monitor *monitor,
                               uint32_t *snapshot,
                               size_t words,
                               const struct apc_atom *inputs,
                               size_t count);

/*
 Whether `atom` holds in a snapshot.

 # Safety

 `monitor` must be live, `snapshot` must hold `words` items, and `holds` must be writable.
 */
apc_status apc_snapshot_holds(struct apc_monitor *monitor,
                              const uint32_t *snapshot,
                              size_t words,
                              struct apc_atom atom,
                              bool *holds);

/*
 Finds the fewest commands to give at the coming steps, so that the goal holds at the step after the
 last of them. Writes their indices to `plan`, and their number to `*length` even if that is more
 than `room`. The monitor is left as it was.

 `scratch` needs a snapshot's words, and at most those and three more for each state that is visited.

 # Safety

 `monitor` must be live, `goal` must be readable, with its lists, `scratch` must have room for
 `words` items, `plan` must have room for `room` items, and `length` must be writable.
 */
apc_status apc_monitor_plan(struct apc_monitor *monitor,
                            const struct apc_goal *goal,
                            uint32_t *scratch,
                            size_t words,
                            uint16_t *plan,
                            size_t room,
                            size_t *length);

/*
 A static message for any status.
 */
const char *apc_status_message(apc_status status);

/*
 Validates a model and makes a watch for it in `memory`, which needs no alignment. `fingerprint` is
 the one that the firmware was built with. The model is run where it lies, so its bytes must stay as
 they are for as long as the watch is used. `needed` is as for apc_monitor_load.

 # Safety

 `model` must hold `model_size` bytes, `memory` must have room for `memory_size` bytes, and
 `watch` and `needed` must be writable.
 */
apc_status apc_watch_load(const uint8_t *model,
                          size_t model_size,
                          uint32_t fingerprint,
                          void *memory,
                          size_t memory_size,
                          struct apc_watch **watch,
                          size_t *needed);

/*
 Takes a row: a reading for each column, with NAN for one that is missing. Writes up to `room` alarms,
 and their number to `*raised`. apc_watch_get_state counts the rest. A time that goes back counts as a restart.

 # Safety

 `watch` must be live, `readings` must hold `count` items, `alarms` must have room for `room`
 items, and `raised` must be writable.
 */
apc_status apc_watch_step(struct apc_watch *watch,
                          uint64_t microseconds,
                          const float *readings,
                          size_t count,
                          struct apc_alarm *alarms,
                          size_t room,
                          size_t *raised);

/*
 The time at which apc_watch_poll will have something to report if no row comes first, or UINT64_MAX.

 # Safety

 `watch` must be live, and `microseconds` must be writable.
 */
apc_status apc_watch_poll_at(struct apc_watch *watch,
                             uint64_t *microseconds);

/*
 Lets time pass with no row, and reports what is late or silent, as apc_watch_step does.

 # Safety

 `watch` must be live, `alarms` must have room for `room` items, and `raised` must be writable.
 */
apc_status apc_watch_poll(struct apc_watch *watch,
                          uint64_t microseconds,
                          struct apc_alarm *alarms,
                          size_t room,
                          size_t *raised);

/*
 Says whether the watch is judging, whether any fault lasts, and how many alarms found no room.

 # Safety

 `watch` must be live, and `state` must be writable and have its `size` set.
 */
apc_status apc_watch_get_state(struct apc_watch *watch, struct apc_watch_state *state);

/*
 Declares a break in the stream. Nothing before it is held against what follows.

 # Safety

 `watch` must be live.
 */
apc_status apc_watch_restart(struct apc_watch *watch);

/*
 A column's name as the log spells it, in UTF-8. It points into the model.

 # Safety

 `watch` must be live, and `name` must be writable.
 */
apc_status apc_watch_column_name(struct apc_watch *watch, int32_t column, const char **name);

/*
 A static name for any kind of alarm, such as "late".
 */
const char *apc_alarm_kind_name(int32_t kind);

#ifdef __cplusplus
}  // extern "C"
#endif  // __cplusplus

#endif  /* APPERCEPTION_H */
