title: The valves and level switches of a buffer tank, by importance and by ELECTRE II
source: A published study of the system in Nøkland and Aven, 2013; the spread is illustrative
files: [tank.yaml]
commands:
  - prioritize tank.yaml
  - importance tank.yaml
  - importance tank.yaml --measure raw --spread 0.3
