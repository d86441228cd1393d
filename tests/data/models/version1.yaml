# Format version 1, with every feature. Never edit this file: each release must load it.
fuzzybn: 1
name: sample
title: Pump room  # an illustration
description: >
  Made-up numbers,
  folded over two lines.
target: {Trip: yes}
scale: ignition
weights: {E1: 3, E2: 1}
beta: 1
scales:
  house:
    rare: [0, 0.01, 0.02]
    common: [0.1, 0.2, 0.4]
  graded:
    range: [0, 10]
    terms: {little: [0, 1, 2], some: [2, 5, 8], much: [8, 9, 10]}
    aliases: {little: [pouco]}

nodes:
  # Numbers in each of their spellings.
  Power:
    description: "Mains supply: 400 V"
    states: [no, yes]
    roles: [exposures]
    source: site log
    p: {no: 1e-3}
  Wear:
    states: [low, medium, high]
    parents: [Power]
    table:
      - given: no
        p: &even {low: 0.5, medium: 25%, high: "0,25"}
      - given: [yes]  # trapezoids
        source: vendor sheet
        p: {low: [0.5, 0.6, 0.7, 0.8], medium: [0.1, 0.2, 0.3, 0.4], high: {value: 0.1, source: count}}
  Spare:
    states: [low, medium, high]
    roles: [latents]
    p: *even
  Seal:
    states: [ok, leak]
    p:
      leak: {cuts: [[0, 0.1, 0.5], [0.5, 0.15, 0.3], [1, 0.2, 0.25]], mode: 0.21}
  "7":
    name: 7
    states: [0, 1.5, true, null, [a, 2], 01]
    remainder: 0
    p: {"1.5": 0.1, true: 0.1, null: 0.1, "('a', 2)": 0.1, 01: [0.1, 0.2, 0.3]}

  # Experts' words.
  Alarm:
    states: [silent, rings]
    parents: [Seal, Power]
    table:
      - given: {Seal: ok, Power: no}
        p: {rings: Muito Baixa}
      - given: {Power: yes, Seal: ok}
        p: {rings: {term: pouco, scale: graded, range: [0, 0.1], expert: E2}}
      - given: {Seal: leak, Power: no}
        p:
          rings:
            expert: E1
            interview: {minimum: 0.8, maximum: 1, answers: [[yes, 70%], [no, 0.7], [yes, 0.6]]}
      - given: {Seal: leak, Power: yes}
        p:
          rings:
            similarity: distance
            panel:
              E1: [0.8, 0.9, 1]  # from the drill
              E2: {interview: {minimum: 0, maximum: 1, scale: graded, stopped: true}}
              E3:
  Shift:
    states: [day, evening, night]
    scale: house
    balance: rescale
    p: {day: common, evening: common, night: [0.3, 0.4, 0.5]}
  Slip:
    states: [no, yes]
    scale: trapezoidal
    convert: onisawa
    parents: Shift
    table:
      - {given: day, p: {yes: {term: medium, convert: onisawa-centroid}}}
      - {given: evening, p: {yes: {panel: {E1: medium, E2: medium}}}}
      - {given: night, p: {yes: 0.02}}

  # Tables made from parameters.
  Vote:
    states: [no, yes]
    parents: [Slip, Alarm, Wear]
    gate: {k: 2, probability: 0.99, leak: 0.001, active: {Vote: yes, Slip: yes, Alarm: silent, Wear: [medium, high]}}
  Trip:
    states: [no, yes]
    roles: [outcomes]
    parents: [Vote, Wear]
    noisy_or:
      active: yes
      leak: {term: rare, scale: house}
      causes:
        Vote: [0.7, 0.8, 0.9]
        Wear: {medium: 0.1, high: 0.3}
  Damage:
    states: [none, light, heavy]
    parents: [Trip]
    noisy_max:
      leak: {light: 0.01, heavy: 0}
      causes:
        Trip:
          yes: {light: [0.2, 0.3, 0.4], heavy: 0.1}
  Error:
    states: [no, yes]
    parents: [Shift]
    multiplier:
      active: yes
      nominal: [0.005, 0.01, 0.02]
      rule: adjust
      multipliers:
        Shift: {evening: 2, night: [3, 5, 10]}
  Lamp:
    states: [0, 1]
    gate: {k: and}
    removed: [{name: Fuse, states: [0, 1], fixed: 1}, {name: Switch, states: [0, 1]}]

scenarios:
  baseline:
  bad night:
    description: Every kind of finding
    evidence: {Shift: night}
    excluded: {Wear: [low]}
    likelihoods:
      Alarm: {silent: 0.2, rings: [0.7, 0.8, 0.9]}
    do: {Power: yes}  # on the generator
comments: ["# carried over from a JSON file"]
# The end.
