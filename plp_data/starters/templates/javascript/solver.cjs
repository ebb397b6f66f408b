// A local search for the Production Leveling Problem. See README.md.
// Usage: node solver.cjs INSTANCE.txt SOLUTION.json SECONDS SEED
"use strict";
const fs = require("fs");

// Steps end the search, so that a seed gives the same plan again. The clock only guards the limit.
const STEPS_PER_SECOND = 25000;
const STEPS_PER_ROUND = 200;

const filled = (length, make) => Array.from({ length }, (_, index) => make(index));
// Plans compare by violated capacities, then by the objective.
const isBetter = (a, b) => (a.violations - b.violations || a.objective - b.objective) < 0;

function fail(message) {
  console.error(message);
  process.exit(2);
}

// A "row" is a product or, last, the total. Rows and periods count from 0 here.
function readInstance(path) {
  const words = fs.readFileSync(path, "utf8").trim().split(/\s+/);
  let position = 0;
  const next = () => Number(words[position++]);
  const [k, n, products, exponent] = filled(4, next);
  if (words.length !== 11 + products + 3 * k) {
    fail(`${path}: expected a file from plp-data export -o x.txt; plp-instance/2 is not supported`);
  }
  const [a1, a2, a3] = filled(3, () => next() / next());
  const capacity = filled(products + 1, next).map((limit) => (limit < 0 ? Infinity : limit));
  capacity.push(capacity.shift());
  // A priority may have 64 bits, which a Number would round. So each is replaced by its rank.
  const orders = filled(k, () => ({ demand: next(), priority: BigInt(words[position++]), product: next() - 1 }));
  const levels = [...new Set(orders.map((order) => order.priority))].sort((a, b) => Number(a - b));
  const rankOf = new Map(levels.map((level, rank) => [level, rank]));
  const total = filled(products + 1, () => 0);
  for (const order of orders) {
    order.priority = rankOf.get(order.priority);
    for (const row of [order.product, products]) total[row] += order.demand;
  }
  if (!Number.isSafeInteger(total[products])) fail(`${path}: a total demand past 2^53 needs BigInt loads`);
  const used = new Set(orders.map((order) => order.product)).size; // a product without orders does not count
  const rowWeight = [...filled(products, () => a2 / n / used), a1 / n];
  const inversionWeight = k > 1 ? a3 / ((k * (k - 1)) / 2) : 0;
  return { k, n, products, exponent, orders, capacity, total, rowWeight, inversionWeight };
}

// Math.random takes no seed. This linear congruential generator draws a whole number below `size`.
function seededRandom(seed) {
  let state = Number(BigInt.asUintN(32, BigInt(seed)));
  return (size) => {
    state = (Math.imul(state, 1664525) + 1013904223) >>> 0;
    return Math.floor((state / 2 ** 32) * size);
  };
}

function countBelow(sorted, value) {
  let low = 0;
  for (let high = sorted.length; low < high; ) {
    const middle = (low + high) >> 1;
    if (sorted[middle] < value) low = middle + 1;
    else high = middle;
  }
  return low;
}

class Plan {
  // Fills the periods in turn, the most urgent orders first, so that there are no inversions.
  constructor(p, byUrgency) {
    this.p = p;
    this.period = filled(p.k, () => 0); // by order
    this.load = p.total.map(() => filled(p.n, () => 0)); // by row and period
    this.priorities = filled(p.n, () => []); // by period, sorted
    this.inversions = 0;
    let planned = 0;
    for (const j of byUrgency) {
      const { demand, priority, product } = p.orders[j];
      const i = Math.min(p.n - 1, Math.floor(((planned + demand / 2) / p.total[p.products]) * p.n));
      this.period[j] = i;
      planned += demand;
      for (const row of [product, p.products]) this.load[row][i] += demand;
      this.priorities[i].push(priority);
    }
    for (const list of this.priorities) list.reverse();
  }

  // Adds the cost of one load to `sum`, or with a sign of -1 takes it away.
  count(row, i, sign, sum) {
    const { n, exponent, capacity, rowWeight } = this.p;
    const load = this.load[row][i], total = this.p.total[row];
    if (total === 0) return;
    // Whole numbers are subtracted first, so that large loads lose no digits.
    const rest = total % n, deviation = Math.abs((load - (total - rest) / n) * n - rest) / total;
    if (load > capacity[row]) sum.violations += sign;
    sum.objective += sign * rowWeight[row] * (exponent === 2 ? deviation * deviation : deviation);
  }

  // From whole numbers each time: a running sum of changes would drift, and make the claim false.
  cost() {
    const sum = { violations: 0, objective: this.p.inversionWeight * this.inversions };
    for (let row = 0; row <= this.p.products; row++) for (let i = 0; i < this.p.n; i++) this.count(row, i, 1, sum);
    return sum;
  }

  addLoad(row, i, amount, change) {
    this.count(row, i, -1, change);
    this.load[row][i] += amount;
    this.count(row, i, 1, change);
  }

  // Moves order j, and adds what that costs to `change`.
  move(j, to, change) {
    const { demand, priority, product } = this.p.orders[j];
    const from = this.period[j], lists = this.priorities;
    lists[from].splice(countBelow(lists[from], priority), 1);
    let added = 0; // the inversions that it has in the later period, less those in the earlier
    for (let i = Math.min(from, to); i < Math.max(from, to); i++) {
      added += countBelow(lists[i], priority) - (lists[i + 1].length - countBelow(lists[i + 1], priority + 1));
    }
    if (to < from) added = -added;
    lists[to].splice(countBelow(lists[to], priority), 0, priority);
    this.period[j] = to;
    this.inversions += added;
    change.objective += this.p.inversionWeight * added;
    for (const row of [product, this.p.products]) {
      this.addLoad(row, from, -demand, change);
      this.addLoad(row, to, demand, change);
    }
  }
}

// Moves an order, or swaps it with one of similar urgency, and takes that back if it is worse.
function step(plan, byUrgency, random) {
  const { k, n } = plan.p;
  const near = (centre, reach, size) => Math.min(Math.max(centre - reach + random(2 * reach + 1), 0), size - 1);
  const rank = random(k), swap = random(2) === 1;
  const one = byUrgency[rank], other = byUrgency[near(rank, Math.floor((2 * k) / n) + 2, k)];
  const from = plan.period[one], to = swap ? plan.period[other] : near(from, 2, n);
  if (from === to) return;
  const change = { violations: 0, objective: 0 };
  plan.move(one, to, change);
  if (swap) plan.move(other, from, change);
  if (!isBetter({ violations: 0, objective: 0 }, change)) return;
  if (swap) plan.move(other, to, change);
  plan.move(one, from, change);
}

class Best {
  // Every new best plan passes through here, the first one too.
  record(plan) {
    this.period = [...plan.period];
    this.cost = plan.cost();
    // bench stamps and scores this line, so the plan counts even if the program is killed.
    // console.log could hold it back until the search is over.
    fs.writeFileSync(1, `plan ${this.period.map((period) => period + 1).join(" ")}\n`);
  }
}

function search(p, seconds, seed) {
  const random = seededRandom(seed);
  const byUrgency = filled(p.k, (j) => j).sort((a, b) => p.orders[b].priority - p.orders[a].priority);
  const plan = new Plan(p, byUrgency), best = new Best();
  best.record(plan);
  let steps = 0, improvedAt = 0;
  while (steps < STEPS_PER_SECOND * seconds && steps - improvedAt < 100 * p.k) {
    if (process.uptime() > 0.9 * seconds) break; // Node's own start counts too
    for (let i = 0; i < STEPS_PER_ROUND; i++, steps++) step(plan, byUrgency, random);
    if (isBetter(plan.cost(), best.cost)) {
      best.record(plan);
      improvedAt = steps;
    }
  }
  return best;
}

if (process.argv.length !== 6) fail("usage: node solver.cjs INSTANCE.txt SOLUTION.json SECONDS SEED");
const [instancePath, solutionPath, seconds, seed] = process.argv.slice(2);
const best = search(readInstance(instancePath), Number(seconds), seed);
const solution = {
  format: "plp-solution/1",
  // A search that found no feasible plan has not shown that there is none.
  status: best.cost.violations ? "unknown" : "feasible",
  objective: best.cost.objective,
  assignment: best.period.map((period) => period + 1),
};
fs.writeFileSync(solutionPath, JSON.stringify(solution) + "\n");
