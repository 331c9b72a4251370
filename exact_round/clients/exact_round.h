/* Exact Round's client for C99 and C++, on a POSIX system. Save it as exact_round.h.
 *
 *   #include "exact_round.h"
 *
 *   static void draw(er_run *run) {
 *     int n = er_length(run, "x");
 *     double *x = er_array(run, "x");
 *     for (int i = 0; i < n; i++) x[i] = er_coin(run, x[i]);
 *     er_answer(run, x, n);
 *   }
 *
 *   int main(void) { return er_serve(draw); }
 *
 * Test it with `exact-round test --family F --coins --command ./a.out`, or with --problem in place of --family.
 * Whatever the program prints goes to standard error. A signal or a C++ exception is reported as a crash.
 */
#ifndef EXACT_ROUND_H
#define EXACT_ROUND_H

#include <limits.h>
#include <math.h>
#include <signal.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>
#ifdef __cplusplus
#include <exception>
#endif

typedef struct er_run er_run;

/* The instance, by name. To ask for a name that it lacks is a crash. Each run may change the arrays. */
static inline double er_number(er_run *run, const char *name);
static inline double *er_array(er_run *run, const char *name);
static inline int *er_ints(er_run *run, const char *name); /* For nodes' numbers. "No limit" is INT_MAX. */
static inline int er_length(er_run *run, const char *name);

/* True with probability p. With --coins, every random choice must come from here. */
static inline int er_coin(er_run *run, double p);
/* For a test on samples: a number in [0, 1), and 64 bits with which to seed a generator. rand() is seeded too. */
static inline double er_uniform(er_run *run);
static inline uint64_t er_bits(er_run *run);

/* Optional: the point after an iteration. */
static inline void er_watch(er_run *run, const double *x, int n);
/* With --own-lp: the point that your LP gave. */
static inline void er_fractional(er_run *run, const double *x, int n);
/* Call one of these three, and then return. */
static inline void er_answer(er_run *run, const double *outcome, int n);
static inline void er_answer_ints(er_run *run, const int *outcome, int n);
static inline void er_refuse(er_run *run, const char *why);

/* Call draw for each run that is asked for, until the input ends. */
static inline int er_serve(void (*draw)(er_run *));

/* ---- You need read no further. ---- */

typedef struct {
  char *bytes;
  size_t length, room;
} er_text;

typedef struct {
  const char *name; /* In the request, so it ends with a quote. */
  int length;
  double *given, *doubles;
  int *ints;
} er_field;

struct er_run {
  int output, watching, refused, coins, field_count;
  er_field *fields;
  uint64_t state;
  const char *script; /* The rest of this run's answers for er_coin, or NULL on the real generator. */
  er_text chances, points, fractional, outcome; /* Of this run. */
  er_text runs, all_points, reply;
};

static inline void *er_resized(void *block, size_t size) {
  if (!(block = realloc(block, size + 1))) {
    fputs("out of memory\n", stderr);
    _exit(1);
  }
  return block;
}

static inline void er_add_bytes(er_text *text, const char *bytes, size_t count) {
  if (text->length + count >= text->room) {
    text->room = 2 * (text->length + count) + 4096;
    text->bytes = (char *)er_resized(text->bytes, text->room);
  }
  if (count) memcpy(text->bytes + text->length, bytes, count);
  text->length += count;
  text->bytes[text->length] = 0;
}

static inline void er_add(er_text *text, const char *string) { er_add_bytes(text, string, strlen(string)); }

static inline void er_add_between(er_text *text, const char *before, const er_text *inner, const char *after) {
  er_add(text, before);
  er_add_bytes(text, inner->bytes, inner->length);
  er_add(text, after);
}

static inline void er_separate(er_text *list) {
  if (list->length) er_add(list, ",");
}

/* Seventeen digits are read back unchanged. */
static inline void er_add_numbers(er_text *list, const double *values, int n) {
  for (int i = 0; i < n; i++) {
    char digits[32] = "NaN";
    if (values[i] == 0 || values[i] == 1) strcpy(digits, values[i] == 0 ? "0" : "1");
    else if (isfinite(values[i])) snprintf(digits, sizeof digits, "%.17g", values[i]);
    if (i) er_add(list, ",");
    er_add(list, digits);
  }
}

static inline void er_write(er_run *run, const char *bytes, size_t count) {
  while (count) {
    ssize_t written = write(run->output, bytes, count);
    if (written < 0) _exit(1);
    bytes += written;
    count -= (size_t)written;
  }
}

static inline void er_say(er_run *run, const char *string) { er_write(run, string, strlen(string)); }

/* It allocates nothing, so that a signal's handler may call it. */
static inline void er_fail(er_run *run, const char *start, const char *why) {
  er_say(run, start);
  for (; *why; why++) {
    if (*why == '"' || *why == '\\') er_say(run, "\\");
    er_write(run, (unsigned char)*why < ' ' ? " " : why, 1);
  }
  er_say(run, "\", \"points\": [");
  er_write(run, run->points.bytes, run->points.length);
  er_say(run, "]}\n");
}

static inline void er_crash(er_run *run, const char *why) {
  er_fail(run, "{\"crash\": \"", why);
  _exit(0);
}

static inline void er_refuse(er_run *run, const char *why) {
  if (!run->refused) er_fail(run, "{\"error\": \"", why);
  run->refused = 1;
}

static inline int er_is_named(const char *quoted, const char *name) {
  return !strncmp(quoted, name, strlen(name)) && quoted[strlen(name)] == '"';
}

static inline er_field *er_field_named(er_run *run, const char *name) {
  for (int i = 0; i < run->field_count; i++)
    if (er_is_named(run->fields[i].name, name)) return &run->fields[i];
  run->reply.length = 0;
  er_add(&run->reply, "this instance has no ");
  er_add(&run->reply, name);
  for (int i = 0; i < run->field_count; i++) {
    er_add(&run->reply, i ? ", " : "; it has ");
    er_add_bytes(&run->reply, run->fields[i].name, strcspn(run->fields[i].name, "\""));
  }
  er_crash(run, run->reply.bytes);
  return NULL;
}

static inline double *er_array(er_run *run, const char *name) { return er_field_named(run, name)->doubles; }
static inline int *er_ints(er_run *run, const char *name) { return er_field_named(run, name)->ints; }
static inline int er_length(er_run *run, const char *name) { return er_field_named(run, name)->length; }

static inline double er_number(er_run *run, const char *name) {
  if (er_length(run, name) != 1) er_crash(run, "er_number was given the name of an array");
  return *er_array(run, name);
}

/* SplitMix64. */
static inline uint64_t er_bits(er_run *run) {
  uint64_t z = run->state += 0x9e3779b97f4a7c15u;
  z = (z ^ z >> 30) * 0xbf58476d1ce4e5b9u;
  z = (z ^ z >> 27) * 0x94d049bb133111ebu;
  return z ^ z >> 31;
}

static inline double er_uniform(er_run *run) { return (double)(er_bits(run) >> 11) / 9007199254740992.0; }

static inline int er_coin(er_run *run, double p) {
  if (!run->script) return er_uniform(run) < p;
  double chance = p >= 1 ? 1 : p > 0 ? p : 0;
  if (++run->coins > 1000000) {
    er_say(run, "{\"hang\": \"a run tossed a million coins\"}\n");
    _exit(0);
  }
  er_separate(&run->chances);
  er_add_numbers(&run->chances, &chance, 1);
  run->script += strcspn(run->script, "tf]");
  return *run->script == ']' ? p >= 0.5 : *run->script++ == 't';
}

static inline void er_watch(er_run *run, const double *x, int n) {
  if (!run->watching) return;
  /* The point is written aside first, so that a crash in reading x leaves the list whole. */
  run->reply.length = 0;
  er_add_numbers(&run->reply, x, n);
  er_separate(&run->points);
  er_add_between(&run->points, "[", &run->reply, "]");
}

static inline void er_set_list(er_text *text, const double *values, int n) {
  text->length = 0;
  er_add(text, "[");
  er_add_numbers(text, values, n);
  er_add(text, "]");
}

static inline void er_fractional(er_run *run, const double *x, int n) { er_set_list(&run->fractional, x, n); }
static inline void er_answer(er_run *run, const double *outcome, int n) { er_set_list(&run->outcome, outcome, n); }

static inline void er_answer_ints(er_run *run, const int *outcome, int n) {
  double *values = (double *)er_resized(NULL, (size_t)n * sizeof(double));
  for (int i = 0; i < n; i++) values[i] = outcome[i];
  er_answer(run, values, n);
  free(values);
}

/* The comma or the bracket that follows the JSON value which starts here. */
static inline const char *er_past(const char *at) {
  for (int depth = 0; *at && (depth || !strchr(",]}", *at)); at++) {
    if (*at == '[' || *at == '{') depth++;
    if (*at == ']' || *at == '}') depth--;
    if (*at != '"') continue;
    for (at++; *at != '"'; at++)
      if (*at == '\\') at++;
  }
  return at;
}

static inline const char *er_value_of(const char *key) {
  const char *at = strchr(key, ':');
  return at + strspn(at, ": ");
}

/* The value of one of the request's own keys, or NULL. A node may have any name, so a search would not do. */
static inline const char *er_member(const char *at, const char *name) {
  for (; *at == '{' || *at == ','; at = er_past(at + 1))
    if (er_is_named(strchr(at, '"') + 1, name)) return er_value_of(at);
  return NULL;
}

static inline void er_read_fields(er_run *run, const char *at) {
  for (; *at == '{' || *at == ','; at = er_past(at + 1)) {
    const char *next = er_value_of(at), *end = er_past(next);
    run->fields = (er_field *)er_resized(run->fields, (size_t)(run->field_count + 1) * sizeof(er_field));
    er_field *field = &run->fields[run->field_count++];
    size_t most = (size_t)(end - next);
    field->name = strchr(at, '"') + 1;
    field->given = (double *)er_resized(NULL, most * sizeof(double));
    for (field->length = 0; (next += strspn(next, "[], ")) < end; field->length++) {
      field->given[field->length] = strtod(next, NULL);
      next += strcspn(next, ",]}");
    }
    field->doubles = (double *)er_resized(NULL, (size_t)field->length * sizeof(double));
    field->ints = (int *)er_resized(NULL, (size_t)field->length * sizeof(int));
  }
}

static inline void er_free_fields(er_run *run) {
  while (run->field_count) {
    er_field *field = &run->fields[--run->field_count];
    free(field->given);
    free(field->doubles);
    free(field->ints);
  }
}

static inline void er_call(er_run *run, void (*draw)(er_run *)) {
  for (er_field *field = run->fields; field < run->fields + run->field_count; field++)
    for (int i = 0; i < field->length; i++) {
      double value = field->doubles[i] = field->given[i];
      field->ints[i] = value >= INT_MAX ? INT_MAX : value <= INT_MIN ? INT_MIN : (int)value;
    }
  run->chances.length = run->points.length = run->fractional.length = run->outcome.length = 0;
  run->coins = 0;
#ifdef __cpp_exceptions
  try {
    draw(run);
  } catch (const std::exception &error) {
    er_crash(run, error.what());
  } catch (...) {
    er_crash(run, "an exception that is no std::exception");
  }
#else
  draw(run);
#endif
  if (!run->outcome.length && !run->refused) er_crash(run, "the function returned without calling er_answer");
}

static inline void er_keep_run(er_run *run) {
  er_separate(&run->runs);
  if (run->script) er_add_between(&run->runs, "{\"chances\": [", &run->chances, "], \"outcome\": ");
  if (run->fractional.length) er_add_between(&run->runs, "{\"fractional\": ", &run->fractional, ", \"rounded\": ");
  er_add_between(&run->runs, "", &run->outcome, run->fractional.length ? "}" : "");
  if (run->script) er_add(&run->runs, "}");
  er_separate(&run->all_points);
  er_add_between(&run->all_points, "[", &run->points, "]");
}

static inline void er_reply(er_run *run, const char *request, void (*draw)(er_run *)) {
  const char *scripts = er_member(request, "scripts"), *watch = er_member(request, "watch"), *next = scripts;
  long left = scripts ? 0 : atol(er_member(request, "samples"));
  int has_points = 0;
  run->state = (uint64_t)atol(er_member(request, "seed"));
  run->state = er_bits(run);
  srand((unsigned)er_bits(run));
  run->watching = !watch || *watch == 't';
  run->runs.length = run->all_points.length = 0;
  run->refused = 0;
  while (scripts ? *next != ']' : left-- > 0) {
    run->script = scripts ? strchr(next + 1, '[') : NULL;
    if (scripts) next = er_past(run->script);
    er_call(run, draw);
    if (run->refused) return;
    er_keep_run(run);
    if (run->points.length) has_points = 1;
  }
  run->reply.length = 0;
  er_add_between(&run->reply, scripts ? "{\"runs\": [" : "{\"samples\": [", &run->runs, "]");
  if (has_points) er_add_between(&run->reply, ", \"points\": [", &run->all_points, "]");
  er_add(&run->reply, "}\n");
  er_write(run, run->reply.bytes, run->reply.length);
}

static inline er_run *er_only_run(void) {
  static er_run run;
  return &run;
}

static inline void er_on_signal(int number) {
  if (number == SIGSEGV) er_crash(er_only_run(), "signal SIGSEGV");
  er_crash(er_only_run(), number == SIGABRT ? "signal SIGABRT" : "signal SIGFPE");
}

static inline int er_serve(void (*draw)(er_run *)) {
  static er_text line;
  static char piece[1 << 16];
  er_run *run = er_only_run();
  run->output = dup(1);
  dup2(2, 1);
  setvbuf(stdout, NULL, _IONBF, 0);
  signal(SIGSEGV, er_on_signal);
  signal(SIGABRT, er_on_signal);
  signal(SIGFPE, er_on_signal);
  while (fgets(piece, sizeof piece, stdin)) {
    er_add(&line, piece);
    if (!strchr(piece, '\n')) continue;
    er_read_fields(run, er_member(line.bytes, "arrays"));
    er_reply(run, line.bytes, draw);
    er_free_fields(run);
    line.length = 0;
  }
  return 0;
}

#endif
