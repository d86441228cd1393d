def refine(problem, contraction, plan, box, goals, best, bound, level, effort, share, room):
    return bound
