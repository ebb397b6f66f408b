// A local search for the Production Leveling Problem. See README.md.
// Usage: solver INSTANCE.txt SOLUTION.json SECONDS SEED
#include <algorithm>
#include <chrono>
#include <cmath>
#include <cstdlib>
#include <fstream>
#include <iomanip>
#include <iostream>
#include <numeric>
#include <random>
#include <string>
#include <utility>
#include <vector>

using Int = long long;  // a demand may be 10^12
using Clock = std::chrono::steady_clock;
using Cost = std::pair<int, double>;  // plans compare by violated capacities, then by the objective

// Steps end the search, so that a seed gives the same plan again. The clock only guards the limit.
constexpr double STEPS_PER_SECOND = 150000;
constexpr int STEPS_PER_ROUND = 200;

struct Order {
    Int demand, priority;
    int product;
};

// A "row" is a product or, last, the total. Rows and periods count from 0 here.
struct Instance {
    int k = 0, n = 0, products = 0, exponent = 1;
    std::vector<Order> orders;
    std::vector<Int> capacity, total;  // by row; a capacity of -1 is no limit
    std::vector<double> row_weight;
    double inversion_weight = 0;
};

bool read_instance(std::istream& in, Instance& p) {
    if (!(in >> p.k >> p.n >> p.products >> p.exponent) || std::min({p.k, p.n, p.products}) < 1) return false;
    double weights[3];
    for (double& weight : weights) {
        double numerator = 0, denominator = 1;
        in >> numerator >> denominator;
        weight = numerator / denominator;
    }
    p.capacity.resize(p.products + 1);
    p.total.resize(p.products + 1);
    in >> p.capacity.back();
    for (int row = 0; row < p.products; row++) in >> p.capacity[row];
    p.orders.resize(p.k);
    for (Order& order : p.orders) {
        in >> order.demand >> order.priority >> order.product;
        if (!in || order.product < 1 || order.product > p.products) return false;
        order.product--;
        p.total[order.product] += order.demand;
        p.total.back() += order.demand;
    }
    int used = 0;  // a product without orders does not count
    for (int row = 0; row < p.products; row++) used += p.total[row] > 0;
    p.row_weight.assign(p.products, weights[1] / p.n / used);
    p.row_weight.push_back(weights[0] / p.n);
    p.inversion_weight = p.k > 1 ? weights[2] / (p.k * (p.k - 1.0) / 2) : 0;
    return true;
}

struct Plan {
    const Instance& p;
    std::vector<int> period;                   // by order
    std::vector<std::vector<Int>> load;        // by row and period
    std::vector<std::vector<Int>> priorities;  // by period, sorted
    Int inversions = 0;

    // Fills the periods in turn, the most urgent orders first, so that there are no inversions.
    Plan(const Instance& p, const std::vector<int>& by_urgency)
        : p(p), period(p.k), load(p.products + 1, std::vector<Int>(p.n)), priorities(p.n) {
        Int planned = 0;
        for (int j : by_urgency) {
            const Order& order = p.orders[j];
            period[j] = std::min(p.n - 1, int((planned + order.demand / 2.0) / p.total.back() * p.n));
            planned += order.demand;
            for (int row : {order.product, p.products}) load[row][period[j]] += order.demand;
            priorities[period[j]].push_back(order.priority);
        }
        for (auto& list : priorities) std::sort(list.begin(), list.end());
    }

    bool overloaded(int row, int i) const { return p.capacity[row] >= 0 && load[row][i] > p.capacity[row]; }

    double unevenness(int row, int i) const {
        Int total = p.total[row];
        if (total == 0) return 0;
        // Whole numbers are subtracted first, so that large loads lose no digits.
        double deviation = std::abs((load[row][i] - total / p.n) * double(p.n) - total % p.n) / total;
        return p.row_weight[row] * (p.exponent == 2 ? deviation * deviation : deviation);
    }

    // From whole numbers each time: a running sum of changes would drift, and make the claim false.
    Cost cost() const {
        Cost sum{0, p.inversion_weight * inversions};
        for (int row = 0; row <= p.products; row++)
            for (int i = 0; i < p.n; i++) {
                sum.first += overloaded(row, i);
                sum.second += unevenness(row, i);
            }
        return sum;
    }

    void add_load(int row, int i, Int amount, Cost& change) {
        change.first -= overloaded(row, i);
        change.second -= unevenness(row, i);
        load[row][i] += amount;
        change.first += overloaded(row, i);
        change.second += unevenness(row, i);
    }

    // Moves order j, and adds what that costs to `change`.
    void move(int j, int to, Cost& change) {
        const Order& order = p.orders[j];
        int from = period[j], first = std::min(from, to), last = std::max(from, to);
        auto place = [&](int i) {
            return std::lower_bound(priorities[i].begin(), priorities[i].end(), order.priority);
        };
        priorities[from].erase(place(from));
        Int added = 0;  // the inversions that it has in the last period, less those in the first
        for (int i = first; i <= last; i++) {
            const auto& list = priorities[i];
            if (i < last) added += place(i) - list.begin();
            if (i > first) added -= list.end() - std::upper_bound(list.begin(), list.end(), order.priority);
        }
        if (to < from) added = -added;
        priorities[to].insert(place(to), order.priority);
        period[j] = to;
        inversions += added;
        change.second += p.inversion_weight * added;
        for (int row : {order.product, p.products}) {
            add_load(row, from, -order.demand, change);
            add_load(row, to, order.demand, change);
        }
    }
};

// Moves an order, or swaps it with one of similar urgency, and takes that back if it is worse.
void step(Plan& plan, const std::vector<int>& by_urgency, std::mt19937_64& random) {
    const Instance& p = plan.p;
    auto near = [&](int centre, int reach, int size) {
        return std::clamp(centre - reach + int(random() % (2 * reach + 1)), 0, size - 1);
    };
    int rank = random() % p.k;
    int one = by_urgency[rank], other = by_urgency[near(rank, 2 * p.k / p.n + 2, p.k)];
    bool swap = random() % 2;
    int from = plan.period[one], to = swap ? plan.period[other] : near(from, 2, p.n);
    if (from == to) return;
    Cost change{0, 0};
    plan.move(one, to, change);
    if (swap) plan.move(other, from, change);
    if (change <= Cost{0, 0}) return;
    if (swap) plan.move(other, to, change);
    plan.move(one, from, change);
}

struct Best {
    std::vector<int> period;
    Cost cost;

    // Every new best plan passes through here, the first one too.
    void record(const Plan& plan) {
        period = plan.period;
        cost = plan.cost();
        // bench stamps and scores this line, so the plan counts even if the program is killed.
        std::string line = "plan";
        for (int i : period) line += " " + std::to_string(i + 1);
        std::cout << line << std::endl;
    }
};

Best search(const Instance& p, Clock::time_point started, double seconds, unsigned long long seed) {
    std::mt19937_64 random(seed);
    std::vector<int> by_urgency(p.k);
    std::iota(by_urgency.begin(), by_urgency.end(), 0);
    std::stable_sort(by_urgency.begin(), by_urgency.end(),
                     [&](int a, int b) { return p.orders[a].priority > p.orders[b].priority; });
    Plan plan(p, by_urgency);
    Best best;
    best.record(plan);
    Int steps = 0, improved_at = 0;
    while (steps < STEPS_PER_SECOND * seconds && steps - improved_at < 100LL * p.k) {
        if (std::chrono::duration<double>(Clock::now() - started).count() > 0.9 * seconds) break;
        for (int i = 0; i < STEPS_PER_ROUND; i++, steps++) step(plan, by_urgency, random);
        if (plan.cost() < best.cost) {
            best.record(plan);
            improved_at = steps;
        }
    }
    return best;
}

void write_solution(std::ostream& out, const Best& best) {
    // A search that found no feasible plan has not shown that there is none.
    const char* status = best.cost.first == 0 ? "feasible" : "unknown";
    out << "{\"format\": \"plp-solution/1\", \"status\": \"" << status << "\", \"objective\": ";
    out << std::setprecision(17) << best.cost.second << ", \"assignment\": [";
    for (size_t j = 0; j < best.period.size(); j++) out << (j ? ", " : "") << best.period[j] + 1;
    out << "]}" << std::endl;
}

int fail(const char* subject, const char* message) {
    std::cerr << subject << ": " << message << "\n";
    return 2;
}

int main(int argc, char** argv) {
    auto started = Clock::now();
    if (argc != 5) return fail("usage", "solver INSTANCE.txt SOLUTION.json SECONDS SEED");
    Instance instance;
    std::ifstream in(argv[1]);
    if (!read_instance(in, instance))
        return fail(argv[1], "expected a file from plp-data export -o x.txt; plp-instance/2 is not supported");
    Best best = search(instance, started, std::atof(argv[3]), std::strtoull(argv[4], nullptr, 10));
    std::ofstream out(argv[2]);
    write_solution(out, best);
    return out ? 0 : fail(argv[2], "cannot be written");
}
