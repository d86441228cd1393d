# ILLUSTRATIVE: the plant, the experts' answers and every number are made up, to show what a model
# file can hold. Do not use them in an assessment.
fuzzybn: 1
title: Isolating a pump for maintenance (illustrative)
description: >
  An operator closes the pump's valves, and then drains it. A second person checks both steps
  before a fitter opens the casing. All numbers are made up.
target: {Release: yes}
scale: frequency
scales:
  frequency:
    seldom: [0.02, 0.05, 0.08]
    sometimes: [0.1, 0.15, 0.22]
    often: [0.25, 0.35, 0.45]
    mostly: [0.6, 0.7, 0.8]

nodes:
  # The circumstances of the job.
  Shift:
    description: When the job is done
    states: [day, night]
    source: the roster
    p: {night: 0.3}

  Staffing:
    description: Whether the crew is complete
    states: [full, short]
    p: {short: sometimes}

  Experience:
    description: The operator's practice with this pump
    states: [seasoned, novice]
    p:
      novice:
        expert: supervisor
        interview: {minimum: 0.1, maximum: 0.4, answers: [[no, 0.8], [yes, 0.7], [yes, 0.6]]}

  Procedure:
    description: The written isolation plan
    states: [clear, outdated]
    p:
      outdated:
        panel: {E1: sometimes, E2: sometimes, E3: often}

  Labels:
    description: The tags on the valves
    states: [legible, worn]
    p: {worn: sometimes}

  # What they do to the operator.
  TimePressure:
    description: Whether the job is hurried
    states: [low, high]
    parents: [Staffing]
    table:
      - {given: full, p: {high: sometimes}}
      - {given: short, p: {high: mostly}}

  Fatigue:
    description: Whether tiredness hinders the operator
    states: [no, yes]
    parents: [Shift, Staffing]
    noisy_or:
      active: yes
      leak: seldom
      causes:
        Shift: {night: often}
        Staffing: {short: sometimes}

  # The first task.
  Isolate:
    description: Closing and locking the right valves
    states: [done, error]
    parents: [TimePressure, Fatigue, Experience, Labels]
    multiplier:
      active: error
      nominal: [0.002, 0.003, 0.005]
      rule: cap
      multipliers:
        TimePressure: {high: [2, 3, 4]}
        Fatigue: {yes: [1.5, 2, 3]}
        Experience: {novice: [2, 3, 4]}
        Labels: {worn: [1.5, 2, 3]}

  # The second task depends on the first: who mistook the valves tends to mistake the drain too.
  Drain:
    description: Draining the casing, and proving that it is empty
    states: [done, error]
    parents: [Isolate, Procedure, TimePressure]
    noisy_or:
      active: error
      leak: [0.002, 0.004, 0.008]
      causes:
        Isolate:
          error:
            expert: operator
            interview: {minimum: 0.1, maximum: 0.6, answers: [[yes, 0.7], [no, 0.7], [no, 0.6]]}
        Procedure: {outdated: [0.01, 0.02, 0.04]}
        TimePressure: {high: [0.005, 0.01, 0.02]}

  # A drain that keeps running often gives an open valve away, so both errors together are worst.
  Unsafe:
    description: The pump is handed over with liquid in it or behind it
    states: [no, yes]
    parents: [Isolate, Drain]
    table:
      - {given: [done, done], p: {yes: 0}}
      - {given: [done, error], p: {yes: mostly}}
      - {given: [error, done], p: {yes: sometimes}}
      - {given: [error, error], p: {yes: 1}}

  # The recovery step.
  Checker:
    description: Who checks the isolation
    states: [independent, same crew]
    parents: [Staffing]
    table:
      - {given: full, p: {same crew: seldom}}
      - {given: short, p: {same crew: mostly}}

  Check:
    description: Whether the check would find an unsafe pump
    states: [finds, misses]
    parents: [Checker]
    table:
      - given: independent
        p:
          misses:
            expert: supervisor
            interview: {minimum: 0.02, maximum: 0.2, answers: [[no, 0.8], [yes, 0.7], [no, 0.6]]}
      - given: same crew
        p:
          misses:
            expert: supervisor
            interview: {minimum: 0.2, maximum: 0.7, answers: [[yes, 0.7], [no, 0.7], [no, 0.6]]}

  # The outcome.
  Opened:
    description: The fitter opens an unsafe pump
    states: [no, yes]
    parents: [Unsafe, Check]
    gate: {k: and, active: {Opened: yes, Unsafe: yes, Check: misses}}

  Seat:
    description: Whether a valve that is closed lets liquid pass
    states: [tight, passing]
    p: {passing: [0.0002, 0.0005, 0.001]}

  Release:
    description: Process liquid escapes at the open casing
    states: [no, yes]
    parents: [Opened, Seat]
    noisy_or:
      active: yes
      causes:
        Opened: {yes: mostly}
        Seat: {passing: often}

scenarios:
  baseline:
    description: Nothing is known about the job
  night:
    description: The job falls on a night shift
    evidence: {Shift: night}
  short night:
    description: A night shift with an incomplete crew
    evidence: {Shift: night, Staffing: short}
  hurried:
    description: The operator is seen to hurry, which also hints at a short crew
    evidence: {TimePressure: high}
  new labels:
    description: Replace the tags on the valves
    do: {Labels: legible}
  new procedure:
    description: Rewrite the isolation plan
    do: {Procedure: clear}
  independent check:
    description: Always bring in a checker from another crew
    do: {Checker: independent}
