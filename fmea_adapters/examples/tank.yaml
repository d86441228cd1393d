# A buffer tank, after Nøkland and Aven (2013). It is protected while valve C1 and switch C4 both
# work, or while switch C5 and either of the valves C2 and C3 do.
version: 1
title: Buffer tank
works_when: (C1 & C4) | (C5 & (C2 | C3))
system_cost: 1500

# A cost is that of the system with this component made perfect.
components:
  C1: {label: valve, reliability: 0.90, availability: 0.99, cost: 2500}
  C2: {label: valve, reliability: 0.95, availability: 0.90, cost: 2300}
  C3: {label: valve, reliability: 0.95, availability: 0.92, cost: 3200}
  C4: {label: level switch, reliability: 0.99, availability: 0.95, cost: 2500}
  C5: {label: level switch, reliability: 0.99, availability: 0.88, cost: 3000}
