"""Time both engines against the baseline, on one core: ./run python benchmarks/engines.py"""

import statistics
import time

import baseline
import mtlength

ROUNDS = 9
TABLES = ("replicates", "turnover", "distributions", "positions", "pools", "zero_length")


def paper_model(microtubules=20):
    cell = {"microtubules": microtubules, "total_tubulin": 50 * microtubules}
    return mtlength.calibrate(mtlength.load_config({"cell": cell}), gamma=0.005)


def seconds_a_baseline_replicate(replicates=10):
    model = paper_model()
    baseline.replicate(model)
    start = time.perf_counter()
    for _ in range(replicates):
        baseline.replicate(model)
    return (time.perf_counter() - start) / replicates


def seconds_a_replicate(model, engine):
    replicates = 10_000 // model.microtubules
    start = time.perf_counter()
    result = mtlength.simulate(model, engine=engine, replicates=replicates, progress=False)
    for table in TABLES:
        getattr(result, table)
    return (time.perf_counter() - start) / replicates


def main():
    models = {count: paper_model(count) for count in (20, 200, 2000)}
    cases = [(engine, count) for engine in ("fixed_step", "event") for count in models]
    # Interleaved, so that a change in the machine's speed falls on all alike; round 0 warms up.
    rounds = [
        {"baseline": seconds_a_baseline_replicate()}
        | {(engine, count): seconds_a_replicate(models[count], engine) for engine, count in cases}
        for _ in range(ROUNDS + 1)
    ][1:]
    median = {case: statistics.median(each[case] for each in rounds) for case in rounds[0]}

    print(f"{'baseline':<11} N = 20   {1e3 * median['baseline']:8.2f} ms")
    for engine, count in cases:
        seconds = median[engine, count]
        if count == 20:
            ratio = f"{median['baseline'] / seconds:.1f} × as fast as the baseline"
        else:
            ratio = f"{seconds / count / (median[engine, 20] / 20):.2f} × the cost a microtubule"
        print(f"{engine:<11} N = {count:<5}{1e3 * seconds:8.2f} ms   {ratio}")

    start = time.perf_counter()
    for tubulin in range(700, 4001, 100):
        mtlength.stationary_state(models[20], total_tubulin=tubulin)
    print(f"stationary solver    {1e3 * (time.perf_counter() - start) / 34:8.2f} ms a grid point")


if __name__ == "__main__":
    main()
