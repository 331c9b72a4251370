// Sched-Cap's rules in JavaScript, held to the test vectors by Node's own test runner.
//   exact-round corpus --problem schedule --json > corpus.json
//   node --test examples/rules.test.js
const assert = require("node:assert");
const { readFileSync } = require("node:fs");
const test = require("node:test");

const EPS = 1e-9;

// Your code: the rule for one machine, from its edges' values and its present capacity.
function ruleFor(values, capacity) {
  const floating = values.filter(value => value > EPS && value < 1 - EPS).length;
  const held = values.reduce((sum, value) => sum + value, 0);
  if (floating === 1) return { keepsLoad: false, capacity: Infinity }; // D1
  if (floating === 2) return { keepsLoad: false, capacity: Math.ceil(held - EPS) }; // D2
  return { keepsLoad: !(floating === 3 && held > capacity - EPS), capacity }; // D3
}

function number(text) {
  const [top, bottom = 1] = text.split("/");
  return top / bottom;
}

// The vectors are exact, and a few have a value that code with this epsilon must take for a whole one.
const isTooFine = text => text.includes("/") && Math.abs(number(text) - Math.round(number(text))) <= EPS;
const upper = bounds => (bounds?.[1] ? number(bounds[1]) : Infinity);

for (const { name, why, instance, walks } of JSON.parse(readFileSync("corpus.json", "utf8")).cases) {
  test(`${name}: ${why}`, () => {
    for (const { x, live, changes } of walks[0].points) {
      if (x.some(isTooFine)) continue;
      const after = { ...live, ...Object.fromEntries(changes.map(change => [change.row, change.bounds])) };
      for (const machine of new Set(instance.edges.map(edge => edge.machine))) {
        const load = `load:${machine}`, capacity = `capacity:${machine}`;
        if (!live[capacity]) continue;
        const values = x.filter((_, edge) => instance.edges[edge].machine === machine).map(number);
        const found = ruleFor(values, upper(live[capacity]));
        assert.equal(found.capacity, upper(after[capacity]), `${capacity} at ${x}`);
        if (live[load]) assert.equal(found.keepsLoad, Boolean(after[load]), `${load} at ${x}`);
      }
    }
  });
}
