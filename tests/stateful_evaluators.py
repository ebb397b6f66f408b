"""An evaluator in doubles, as a researcher would write it, and variants with one bug each."""

import numpy as np


class Sound:
    number, load_type, count_type = float, np.int64, np.int64

    def __init__(self, instance, periods):
        self.n, self.k, self.m = instance.n, instance.k, instance.m
        self.demands, self.products = instance.demands.tolist(), instance.product_indices.tolist()
        self.priorities = instance.priorities
        self.limits = [product.capacity for product in instance.products] + [instance.capacity]
        self.weights = [float(weight) for weight in instance.objective.weights]
        self.power = 2 if instance.objective.kind == "squared" else 1
        self.totals = [0] * len(self.limits)
        for demand, product in zip(self.demands, self.products, strict=True):
            self.totals[product] += demand
            self.totals[-1] += demand
        self.pair_cost = self.weights[2] / max(self.k * (self.k - 1) // 2, 1)
        self.load(periods)

    def load(self, periods):
        self.plan, self.history = np.array(periods), []
        self.loads = np.zeros((len(self.limits), self.n + 1), dtype=np.int64)
        np.add.at(self.loads, (self.products, self.plan), self.demands)
        self.loads[-1] = self.loads.sum(axis=0)
        self.loads = self.loads.astype(self.load_type).tolist()
        cells = [self.cell(row, at) for row in range(len(self.limits)) for at in range(1, self.n + 1)]
        self.violations = sum(broken for broken, _ in cells)
        inversions = sum(self.inversions(order) for order in range(self.k)) / 2
        self.objective = self.number(sum(cost for _, cost in cells) + self.pair_cost * inversions)

    def cell(self, row, period):
        load, limit, target = self.loads[row][period], self.limits[row], self.totals[row] / self.n
        weight = self.weights[0] if row in (-1, len(self.limits) - 1) else self.weights[1] / self.m
        cost = weight * abs(load / target - 1) ** self.power / self.n if target else 0
        return int(limit is not None and self.exceeds(load, limit)), cost

    def exceeds(self, load, limit):
        return load > limit

    def inversions(self, order):
        priority, period = self.priorities[order], self.plan[order]
        ahead = (self.priorities < priority) & (self.plan < period)
        behind = (self.priorities > priority) & (self.plan > period)
        return int((ahead | behind).sum().astype(self.count_type))

    def shift(self, order, period):
        source, rows = int(self.plan[order]), (self.products[order], -1)
        cells = [(row, at) for row in rows for at in {source, period}]
        before, inversions = [self.cell(*cell) for cell in cells], self.inversions(order)
        for row in rows:
            self.loads[row][source] -= self.demands[order]
            self.loads[row][period] += self.demands[order]
        self.plan[order] = period
        broken, cost = np.sum([self.cell(*cell) for cell in cells], axis=0) - np.sum(before, axis=0)
        return int(broken), float(cost) + self.pair_cost * (self.inversions(order) - inversions)

    def shift_all(self, moves):
        back = [(order, int(self.plan[order])) for order, _ in moves]
        deltas = [self.shift(*move) for move in moves]
        return (sum(delta[0] for delta in deltas), sum(delta[1] for delta in deltas)), back

    def exchange(self, one, other):
        return [(one, int(self.plan[other])), (other, int(self.plan[one]))]

    def ask(self, moves):
        delta, back = self.shift_all(moves)
        self.shift_all(back)
        return delta

    def book(self, delta):
        self.violations += delta[0]
        self.objective = self.number(self.objective + delta[1])

    def apply(self, moves):
        delta, back = self.shift_all(moves)
        self.history.append(back)
        self.book(delta)
        return delta

    def move_delta(self, order, period):
        return self.ask([(order, period)])

    def swap_delta(self, one, other):
        return self.ask(self.exchange(one, other))

    def move(self, order, period):
        return self.apply([(order, period)])

    def swap(self, one, other):
        return self.apply(self.exchange(one, other))

    def undo(self):
        self.book(self.shift_all(self.history.pop())[0])

    def reset(self, periods):
        self.load(periods)


class StaleDeltaCache(Sound):
    def load(self, periods):
        super().load(periods)
        self.cache = {}

    def move_delta(self, order, period):
        if (order, period) not in self.cache:
            self.cache[order, period] = super().move_delta(order, period)
        return self.cache[order, period]

    def apply(self, moves):
        self.cache = {}
        return super().apply(moves)  # but an undo leaves the cache


class ReusesLastDelta(Sound):
    asked = None

    def move_delta(self, order, period):
        self.asked = (order, period), super().move_delta(order, period)
        return self.asked[1]

    def move(self, order, period):
        before, delta = self.objective, super().move(order, period)
        if self.asked and self.asked[0] == (order, period):
            self.objective = before + self.asked[1][1]
        self.asked = None
        return delta


class UndoesHalfASwap(Sound):
    def undo(self):
        self.book(self.shift_all(self.history.pop()[:1])[0])


class UndoesOnce(Sound):
    def undo(self):
        self.book(self.shift_all(self.history[-1])[0])


class UndoLeavesViolations(Sound):
    def undo(self):
        self.objective += self.shift_all(self.history.pop())[0][1]


class ShortHistory(Sound):
    def apply(self, moves):
        del self.history[:-127]
        return super().apply(moves)


class SwapAsTwoMoves(Sound):
    def swap_delta(self, one, other):
        if self.products[one] != self.products[other]:
            return super().swap_delta(one, other)
        first, second = (self.ask([move]) for move in self.exchange(one, other))
        return first[0] + second[0], first[1] + second[1]


class SwapWithinAPeriod(Sound):
    def swap_delta(self, one, other):
        broken, cost = super().swap_delta(one, other)
        same = self.plan[one] == self.plan[other] and self.priorities[one] != self.priorities[other]
        return broken, cost + self.pair_cost * same


class ResetLeavesViolations(Sound):
    def reset(self, periods):
        left = self.violations
        self.load(periods)
        self.violations += left


class TiesAreInversions(Sound):
    def inversions(self, order):
        ties = (self.priorities == self.priorities[order]) & (self.plan != self.plan[order])
        return super().inversions(order) + int(ties.sum())


class FullIsViolated(Sound):
    def exceeds(self, load, limit):
        return load >= limit


class AskingMoves(Sound):
    def swap_delta(self, one, other):
        return self.shift_all(self.exchange(one, other))[0]


class ReturnsTheGain(Sound):
    def move(self, order, period):
        broken, cost = super().move(order, period)
        return broken, -cost


class SinglePrecision(Sound):
    number = np.float32


class Biased(Sound):
    def book(self, delta):
        super().book((delta[0], delta[1] + 1e-13))


class WrongRefresh(Sound):
    changes = 0

    def book(self, delta):
        self.changes += 1
        super().book(delta if self.changes % 100 else (delta[0], 0))


class NarrowLoads(Sound):
    load_type = np.int32


class NarrowCounts(Sound):
    count_type = np.uint8


class SixtyFourOrders(Sound):
    def move(self, order, period):
        return super().move(order % 64, period)


class ThousandOrders(Sound):
    def exchange(self, one, other):
        return super().exchange(min(one, 999), other)


class SixtyFourPeriods(Sound):
    def move_delta(self, order, period):
        return super().move_delta(order, min(period, 64))


class SixteenProducts(Sound):
    def load(self, periods):
        self.products = [product % 16 for product in self.products]
        super().load(periods)
