/* Pivotal sampling in C, with a client for exact tests.
 *   cc -O2 -o pivotal pivotal.c
 *   exact-round test --family k-of-n --coins --command ./pivotal
 */
#define _GNU_SOURCE
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static int coin(double p);

/* Your code: round x in place, and take every random choice from coin. */
static void draw(double *x, int n) {
  for (int i = 0, j = 1; j < n; j++) {
    double sum = x[i] + x[j], high = sum < 1 ? sum : 1, low = sum - high;
    int first = high > low && coin((x[i] - low) / (high - low));
    x[i] = first ? high : low;
    x[j] = first ? low : high;
    if (first == (high == 1)) i = j;
  }
  for (int i = 0; i < n; i++) x[i] = x[i] > 0.5;
}

/* The client. A script is read where it stands in the request; it is NULL on the real generator. */
static char *script;
static int coins;

static int coin(double p) {
  if (!script) return drand48() < p;
  printf("%s%.17g", coins++ ? "," : "", p >= 1 ? 1 : p > 0 ? p : 0);
  script += strcspn(script, "tf]");
  return *script == ']' ? p >= 0.5 : *script++ == 't';
}

int main(void) {
  char *line = NULL, *at;
  for (size_t size = 0; getline(&line, &size, stdin) > 0; fflush(stdout)) {
    double *given = malloc(size * sizeof(double)), *x = malloc(size * sizeof(double));
    int n = 0, samples = (at = strstr(line, "\"samples\": ")) ? atoi(at + 11) : 0;
    for (at = strstr(line, "\"x\": [") + 5; *at != ']'; n++) given[n] = strtod(at + 1, &at);
    srand48(atol(strstr(line, "\"seed\": ") + 8));
    if ((script = strstr(line, "\"scripts\": ["))) script += 11;
    printf(script ? "{\"runs\": [" : "{\"samples\": [");
    for (int run = 0; script ? *script != ']' : run < samples; run++) {
      printf("%s%s", run ? "," : "", script ? "{\"chances\": [" : "");
      coins = 0;
      draw(memcpy(x, given, n * sizeof(double)), n);
      printf(script ? "], \"outcome\": [" : "[");
      for (int i = 0; i < n; i++) printf("%s%.17g", i ? "," : "", x[i]);
      printf(script ? "]}" : "]");
      if (script) script = strchr(script, ']') + 1;
    }
    puts("]}");
    free(given), free(x);
  }
}
