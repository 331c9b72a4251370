/* The families that have no x, told apart by the program's argument. */
#include "exact_round.h"

static const char *family;

/* Each job goes to its quickest machine, which is not good enough. */
static void schedule(er_run *run) {
  int rows = (int)er_number(run, "rows"), columns = (int)er_number(run, "columns"), machine[64] = {0};
  double *times = er_array(run, "times");
  for (int j = 0; j < columns; j++)
    for (int i = 0; i < rows; i++)
      if (times[i * columns + j] < times[machine[j] * columns + j]) machine[j] = i;
  er_answer_ints(run, machine, columns);
}

static void shuffle(er_run *run) {
  int n = (int)er_number(run, "n"), k = strcmp(family, "subset") ? n : (int)er_number(run, "k"), order[64];
  for (int i = 0; i < n; i++) order[i] = i;
  for (int i = 0; i < k; i++) {
    int j = i, first = order[i];
    while (!er_coin(run, 1.0 / (n - j))) j++;
    order[i] = order[j];
    order[j] = first;
  }
  er_answer_ints(run, order, k);
}

int main(int count, char **words) {
  family = words[count - 1];
  return er_serve(strcmp(family, "subset") && strcmp(family, "shuffle") ? schedule : shuffle);
}
