// Pivotal sampling in JavaScript, with a client for exact tests.
//   exact-round test --family k-of-n --coins --command "node pivotal.js"

// Your code: round x, and take every random choice from coin. Throw a Refusal for an input that it does not take.
function draw(x, coin) {
  for (let i = 0, j = 1; j < x.length; j++) {
    const high = Math.min(x[i] + x[j], 1), low = x[i] + x[j] - high;
    const first = high > low && coin((x[i] - low) / (high - low));
    [x[i], x[j]] = first ? [high, low] : [low, high];
    if (first === (high === 1)) i = j;
  }
  return x.map(Math.round);
}

// The client.
class Refusal extends Error {}

function answer({ x, samples, scripts }) {
  const run = coin => draw(structuredClone(x), coin);
  if (!scripts) return { samples: Array.from({ length: samples }, () => run(p => Math.random() < p)) };
  return { runs: scripts.map(script => {
    const chances = [];
    return { chances, outcome: run(p => script[chances.push(p >= 1 ? 1 : p > 0 ? p : 0) - 1] ?? p >= 0.5) };
  }) };
}

require("readline").createInterface({ input: process.stdin }).on("line", line => {
  try {
    console.log(JSON.stringify(answer(JSON.parse(line))));
  } catch (error) {
    console.log(JSON.stringify(error instanceof Refusal ? { error: error.message } : { crash: String(error) }));
  }
});
