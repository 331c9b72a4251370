/* See test_clients.py. */
#include <assert.h>
#ifdef __cplusplus
#include <stdexcept>
#endif

#include "exact_round.h"

static const char *mode;

static int is(const char *word) { return strstr(mode, word) != NULL; }
static double least(double a, double b) { return a < b ? a : b; }

static void draw(er_run *run) {
  int n = (int)er_number(run, "n"), machine[16], job[16];
  puts("a line for debugging");
  if (is("own-lp")) {
    er_fractional(run, er_array(run, "time"), n);
    er_answer_ints(run, er_ints(run, "time"), n);
    return;
  }
  if (is("refuses") && n > 2) {
    er_refuse(run, "too \"long\"");
    return;
  }
  while (is("retries") && er_coin(run, 0.5)) {}
  double *x = er_array(run, "x"), *time = is("schedule") ? er_array(run, "time") : NULL;
  for (int e = 0; e < n; e++) {
    int columns = time ? 1 : (int)er_number(run, is("transposed") ? "rows" : "columns");
    machine[e] = time ? er_ints(run, "machine")[e] : e / columns;
    job[e] = time ? er_ints(run, "job")[e] : e % columns;
  }
  for (;;) {
    int floating[16], count = 0;
    for (int e = 0; e < n; e++)
      if (!machine[e] && x[e] > 1e-9 && x[e] < 1 - 1e-9) floating[count++] = e;
    if (!count) break;
    int i = floating[0], j = floating[count > 1];
    double rate = count == 1 ? 0 : time && count > 2 && !is("timeless") ? time[i] / time[j] : 1;
    double up = least(1 - x[i], x[j] / rate), down = least(x[i], (1 - x[j]) / rate);
    double p = down / (up + down) * (is("biased") ? 0.999999 : 1);
    double step = (is("generator") ? er_uniform(run) < p : er_coin(run, p) || er_coin(run, NAN)) ? up : -down;
    for (int e = 0; e < n; e++) x[e] += (machine[e] ? -step : step) * (job[e] == job[i] ? 1 : job[e] == job[j] ? -rate : 0);
    er_watch(run, x, n);
#ifdef __cplusplus
    if (is("crashes")) throw std::runtime_error("planted");
#endif
    assert(!is("crashes") && "planted");
  }
  for (int e = 0; e < n; e++) x[e] = x[e] > 0.5;
  er_answer(run, x, n);
}

int main(int count, char **words) {
  mode = words[count - 1];
  return er_serve(draw);
}
