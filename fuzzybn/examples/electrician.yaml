# Each probability is the fuzzy median of a recorded interview: the expert's least and greatest
# value, then three yes-or-no answers, each with its credibility. The answers are those of a
# published human-reliability study. The second state of each node takes the rest.
fuzzybn: 1
title: Electrician replacing insulator strings
description: How likely an auxiliary electrician is to make an error on a transmission line.
target: {Task: error}

nodes:
  Emotion:
    description: The electrician's emotional state
    states: [adequate, inadequate]
    p:
      adequate:
        interview: {minimum: 0.8, maximum: 1, answers: [[yes, 0.7], [no, 0.7], [yes, 0.6]]}

  Workload:
    description: The amount of work assigned
    states: [adequate, inadequate]
    p:
      adequate:
        interview: {minimum: 0.9, maximum: 1, answers: [[yes, 0.9], [yes, 0.9], [yes, 0.8]]}

  Fitness:
    description: The electrician's fitness for the job
    states: [adequate, inadequate]
    p:
      adequate:
        interview: {minimum: 0.75, maximum: 0.95, answers: [[yes, 0.9], [no, 0.7], [no, 0.6]]}

  Fatigue:
    description: Tiredness; adequate means that it does not hinder the work
    states: [adequate, inadequate]
    parents: [Workload, Fitness]
    table:
      - given: {Workload: adequate, Fitness: adequate}
        p:
          adequate:
            interview: {minimum: 0.85, maximum: 1, answers: [[yes, 0.9], [yes, 0.9], [no, 0.8]]}
      - given: {Workload: adequate, Fitness: inadequate}
        p:
          adequate:
            interview: {minimum: 0.7, maximum: 0.9, answers: [[yes, 0.85], [yes, 0.75], [no, 0.6]]}
      - given: {Workload: inadequate, Fitness: adequate}
        p:
          adequate:
            interview: {minimum: 0.6, maximum: 0.8, answers: [[yes, 0.8], [yes, 0.65], [no, 0.6]]}
      - given: {Workload: inadequate, Fitness: inadequate}
        p:
          adequate:
            interview: {minimum: 0.2, maximum: 0.4, answers: [[no, 0.95], [no, 0.85], [no, 0.8]]}

  Attention:
    description: The attention paid to the task
    states: [adequate, inadequate]
    parents: [Emotion, Fatigue]
    table:
      - given: {Emotion: adequate, Fatigue: adequate}
        p:
          adequate:
            interview: {minimum: 0.8, maximum: 1, answers: [[yes, 0.8], [no, 0.7], [yes, 0.6]]}
      - given: {Emotion: adequate, Fatigue: inadequate}
        p:
          adequate:
            interview: {minimum: 0.65, maximum: 0.85, answers: [[no, 0.8], [yes, 0.75], [no, 0.6]]}
      - given: {Emotion: inadequate, Fatigue: adequate}
        p:
          adequate:
            interview: {minimum: 0.6, maximum: 0.8, answers: [[no, 0.9], [yes, 0.75], [no, 0.6]]}
      - given: {Emotion: inadequate, Fatigue: inadequate}
        p:
          adequate:
            interview: {minimum: 0.3, maximum: 0.6, answers: [[no, 0.8], [no, 0.7], [yes, 0.6]]}

  Task:
    description: The outcome of replacing the insulator string
    states: [success, error]
    parents: [Attention]
    table:
      - given: {Attention: adequate}
        p:
          success:
            interview: {minimum: 0.9, maximum: 1, answers: [[yes, 0.95], [yes, 0.9], [no, 0.85]]}
      - given: {Attention: inadequate}
        p:
          success:
            interview: {minimum: 0.2, maximum: 0.4, answers: [[no, 0.9], [no, 0.7], [no, 0.7]]}

# The questions that the study asks of the model.
scenarios:
  baseline:
    description: Nothing is known about the day
  upset:
    description: The electrician's emotional state is inadequate
    evidence: {Emotion: inadequate}
  overloaded:
    description: The workload is inadequate
    evidence: {Workload: inadequate}
  fit:
    description: The electrician is known to be fit
    evidence: {Fitness: adequate}
