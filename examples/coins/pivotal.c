/* Pivotal sampling in C.
 *   cc -O2 -o pivotal pivotal.c
 *   exact-round test --family k-of-n --coins --command ./pivotal
 */
#include "exact_round.h" /* exact-round client c > exact_round.h */

static void draw(er_run *run) {
  int n = er_length(run, "x");
  double *x = er_array(run, "x");
  for (int i = 0, j = 1; j < n; j++) {
    double sum = x[i] + x[j], high = sum < 1 ? sum : 1, low = sum - high;
    int first = high > low && er_coin(run, (x[i] - low) / (high - low));
    x[i] = first ? high : low;
    x[j] = first ? low : high;
    if (first == (high == 1)) i = j;
  }
  for (int i = 0; i < n; i++) x[i] = x[i] > 0.5;
  er_answer(run, x, n);
}

int main(void) { return er_serve(draw); }
