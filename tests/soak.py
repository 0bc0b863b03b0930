"""The long run behind `make soak`: drawn cases across the catalog, and batch against scalar."""

import argparse
import json
import random
import sys
import time
import traceback
from collections import Counter
from concurrent.futures import ProcessPoolExecutor

import numpy as np

import orbit_oracle as oo
from orbit_properties.core.dice import Dice
from orbit_properties.regimes import anomalies as anomaly_regimes
from orbit_properties.regimes import orbits as orbit_regimes
from support.arguments import draw_arguments
from support.challenge import challenge, challenge_proof
from support.orbit_cases import draw_case

CHUNK = 2000
ORBIT_CHUNK = 100
BATCH_SHARE = 5  # One chunk in this many compares oo.batch with the scalar oracle.
COSTLY_SHARE = 100  # An entry that takes a potential is drawn this much less often.
FAVOURED = ("propagate", "eccentric_anomaly", "hyperbolic_anomaly", "elements", "true_anomaly")


def is_costly(entry):
    return any(domain.shape in ("potential", "function") for domain in entry._domains.values())


def catalog_chunk(key, tally, faults):
    dice, entries = random.Random(key), oo.catalog.entries()
    weights = [
        1 / COSTLY_SHARE if is_costly(e) else 4 if e.name in FAVOURED else 1 for e in entries
    ]
    for entry in dice.choices(entries, weights, k=CHUNK):
        arguments = draw_arguments(entry, dice)
        digits = dice.randint(1, 25 if is_costly(entry) or dice.random() < 0.5 else 80)
        far_digits = digits + 25 if is_costly(entry) else 2 * digits + 100
        try:
            tally[challenge(entry, arguments, digits, far_digits)] += 1
        except Exception:
            faults.append(f"{entry.name} {arguments} {digits}\n{traceback.format_exc(limit=-2)}")
        tally["catalog cases"] += 1


def orbit_chunk(key, tally, faults):
    dice = random.Random(f"orbits {key}")
    for _ in range(ORBIT_CHUNK):
        (entry, arguments, twin, traits), digits = draw_case(dice), dice.randint(6, 30)
        try:
            tally["potential: " + challenge_proof(entry, arguments, twin, digits)] += 1
        except Exception:
            faults.append(f"{entry.name} {arguments} {digits}\n{traceback.format_exc(limit=-2)}")
        tally.update(f"potential: {trait}" for trait in ["cases", *traits])


def batch_chunk(key, tally, faults):
    name, regimes = random.Random(key).choice(
        [
            ("propagate", orbit_regimes.REGIMES),
            ("eccentric_anomaly", anomaly_regimes.REGIMES["elliptic"]),
            ("hyperbolic_anomaly", anomaly_regimes.REGIMES["hyperbolic"]),
        ]
    )
    recipes = [regime.recipe for regime in regimes.values()]
    cases, expected = [], []
    for n in range(CHUNK):
        case = list(recipes[n % len(recipes)](Dice.seeded(f"{key} {n}")).values())
        try:
            expected.append(np.array(getattr(oo, name)(*case, digits=17), dtype=float))
        except oo.Collision:
            continue
        cases.append(case)
    got = np.array(getattr(oo.batch, name)(*zip(*cases, strict=True)))
    rows = got.swapaxes(0, 1) if name == "propagate" else got
    for case, row, scalar in zip(cases, rows, expected, strict=True):
        if row.tobytes() != scalar.tobytes():
            faults.append(f"batch.{name} {case}: {row} and {scalar}")
    tally["batch cases"] += len(cases)


def run_chunk(chunk, key):
    tally, faults, start = Counter(), [], time.process_time()
    chunk(key, tally, faults)
    tally["CPU seconds"] = time.process_time() - start
    return tally, faults


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--cases", type=int, default=1_250_000)
    parser.add_argument("--potentials", type=int, default=20_000, help="cases in drawn potentials")
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--jobs", type=int)
    options = parser.parse_args()
    chunks = [
        catalog_chunk if (number + 1) % BATCH_SHARE else batch_chunk
        for number in range(-(-options.cases // CHUNK))
    ] + [orbit_chunk] * -(-options.potentials // ORBIT_CHUNK)
    keys, total = [f"{options.seed} {number}" for number in range(len(chunks))], Counter()
    with ProcessPoolExecutor(options.jobs) as pool:
        for tally, faults in pool.map(run_chunk, chunks, keys):
            total.update(tally, faults=len(faults))
            for fault in faults:
                print("FAULT", fault, flush=True)
            print(json.dumps({name: round(n) for name, n in total.items()}), flush=True)
    return int(total["faults"] > 0)


if __name__ == "__main__":
    sys.exit(main())
