// Exact Round's client for Node.js. Save it as exact_round.js, or as exact_round.cjs in a package of ES modules.
//
//   const { serve, Refusal } = require("./exact_round.js");
//
//   serve(({ x }, coin, watch) => x.map(p => coin(p) ? 1 : 0));
//
// Test it with `exact-round test --family F --coins --command "node mine.js"`, or with --problem in place of --family.
//
// The first argument has the instance's arrays, by name. Each run may change them.
// coin(p) is true with probability p. With --coins, every random choice must come from it. Math.random is seeded.
// watch(x) is optional: give it the point after each iteration.
// Return the outcome; or, with --own-lp, { fractional, rounded }. Throw a Refusal for an input that you do not take.
// Any other exception is a crash. console.log goes to standard error.
"use strict";

class Refusal extends Error {}

// A loop of retries may never end on a script, which is no crash.
class Endless extends Error {}
const MOST_COINS = 1e6;

// The generator SFC32, with two outputs to a double.
function seeded(seed) {
  let a = 0, b = seed, c = 0, counter = 1;
  function next() {
    const sum = (a + b + counter++) | 0;
    a = b ^ (b >>> 9);
    b = (c + (c << 3)) | 0;
    c = (((c << 21) | (c >>> 11)) + sum) | 0;
    return sum >>> 0;
  }
  for (let i = 0; i < 20; i++) next();
  return () => ((next() >>> 5) * 2 ** 26 + (next() >>> 6)) / 2 ** 53;
}

// A copy, in which typed arrays are plain ones.
function plain(value) {
  if (value === null || typeof value !== "object") return value;
  if (Symbol.iterator in value) return Array.from(value, plain);
  return Object.fromEntries(Object.entries(value).map(([key, inner]) => [key, plain(inner)]));
}

function scripted(script, chances) {
  return p => {
    if (chances.push(p >= 1 ? 1 : p > 0 ? p : 0) > MOST_COINS) throw new Endless();
    return script[chances.length - 1] ?? p >= 0.5;
  };
}

// Code that keeps a reference to Math.random as it loads gets each request's generator too.
let uniform = seeded(0), drew = false;
Math.random = () => {
  drew = true;
  return uniform();
};

function answer(draw, { arrays, seed, samples, scripts, watch = true }) {
  const points = [];
  function run(coin) {
    const own = [];
    points.push(own);
    return plain(draw(plain(arrays), coin, x => { if (watch) own.push(plain(x)); }));
  }
  function follow(script) {
    const chances = [];
    return { chances, outcome: run(scripted(script, chances)) };
  }
  uniform = seeded(seed);
  drew = false;
  try {
    const reply = scripts
      ? { runs: scripts.map(follow), drew }
      : { samples: Array.from({ length: samples }, () => run(p => uniform() < p)) };
    return points.some(own => own.length) ? { ...reply, points } : reply;
  } catch (error) {
    if (error instanceof Endless) return { hang: "a run tossed a million coins" };
    if (error instanceof Refusal) return { error: error.message || "refused" };
    console.error(error);
    return { crash: String(error), points: points[points.length - 1] };
  }
}

function serve(draw) {
  globalThis.console = new console.Console(process.stderr);
  require("readline").createInterface({ input: process.stdin }).on("line", line => {
    process.stdout.write(JSON.stringify(answer(draw, JSON.parse(line))) + "\n");
  });
}

module.exports = { serve, Refusal };
