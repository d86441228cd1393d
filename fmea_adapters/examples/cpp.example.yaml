title: Three failure modes rated by four experts, by probabilistic preferences
source: a published worked example of the composition of probabilistic preferences
files: [cpp_panel.csv, cpp_weights.csv]
commands:
  - rank cpp_panel.csv --method cpp --weights cpp_weights.csv --beta 0.2
  - compare cpp_panel.csv --weights cpp_weights.csv --beta 0.2
