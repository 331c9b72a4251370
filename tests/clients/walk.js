// See test_clients.py.
const { serve, Refusal } = require("./exact_round.js");

const is = word => process.argv[2].includes(word);
const random = Math.random;

serve((given, coin, watch) => {
  console.log("a line for debugging");
  const { x, time } = given;
  if (is("own-lp")) return { fractional: Float64Array.from(time), rounded: time };
  if (is("refuses") && given.n > 2) throw new Refusal('too "long"');
  while (is("retries") && coin(0.5));
  const columns = is("transposed") ? given.rows : given.columns;
  const machine = time ? given.machine : x.map((_, e) => Math.floor(e / columns));
  const job = time ? given.job : x.map((_, e) => e % columns);
  for (;;) {
    const floating = [...x.keys()].filter(e => !machine[e] && x[e] > 1e-9 && x[e] < 1 - 1e-9), count = floating.length;
    if (!count) return x.map(Math.round);
    const [i, j = i] = floating;
    const rate = count === 1 ? 0 : time && count > 2 && !is("timeless") ? time[i] / time[j] : 1;
    const up = Math.min(1 - x[i], x[j] / rate), down = Math.min(x[i], (1 - x[j]) / rate);
    const p = down / (up + down) * (is("biased") ? 0.999999 : 1);
    const step = (is("generator") ? random() < p : coin(p) || coin(NaN)) ? up : -down;
    for (const e of x.keys()) x[e] += (machine[e] ? -step : step) * (job[e] === job[i] ? 1 : job[e] === job[j] ? -rate : 0);
    watch(x);
    if (is("crashes")) throw new Error("planted");
  }
});
