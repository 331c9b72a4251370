// Pivotal sampling in JavaScript.
//   exact-round test --family k-of-n --coins --command "node pivotal.js"
const { serve } = require("./exact_round.js"); // exact-round client js > exact_round.js

serve(({ x }, coin) => {
  for (let i = 0, j = 1; j < x.length; j++) {
    const high = Math.min(x[i] + x[j], 1), low = x[i] + x[j] - high;
    const first = high > low && coin((x[i] - low) / (high - low));
    [x[i], x[j]] = first ? [high, low] : [low, high];
    if (first === (high === 1)) i = j;
  }
  return x.map(Math.round);
});
