# Version 1 of the system file, with every kind of key. Later releases must still read it.
version: 1
title: Cooling
mission_time: 1000
system_cost: 10
scale: {rare: [0.001, 0.002, 0.004], frequent: [0.05, 0.1, 0.2]}
conversion: direct

works_when:
  series: [Power, Pumps, Piping, Sensors]

blocks:
  Power: Grid | Diesel
  Pumps: {k: 2, out_of: [P1, P2, P3 & Grid]}
  Sensors: {parallel: [S1, "level switch"]}
  Piping:
    source: in
    target: out
    links: [[in, a, V1], [in, b, V2], [a, b], [a, out, V3]]

components:
  Grid: {reliability: 0.99, best_reliability: 0.999, cost: 25, label: Off-site power}
  Diesel: {failure_probability: [0.02, 0.05, 0.1], best_failure_probability: 0.01}
  P1: {rate: 1e-4}
  P2: {mtbf: 5000, mttr: 50}
  P3: {rate: 1e-4, mission_time: 100, availability: 0.9}
  S1: {failure_probability: rare}
  level switch: {failure_probability: Frequent, unavailability: 0.3}
  V1: {failure_probability: 0.01}
  V2: {failure_probability: [0.01, 0.03]}
  V3: {failure_probability: 0.001}
