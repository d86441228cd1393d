title: 82 failure modes of a reactor's chemical and volume control system, by DEA
source: Garcia, Frutuoso e Melo and Schirru, Pesquisa Operacional 29(2), 2009
files: [cvcs_modes.csv]
commands:
  - rank cvcs_modes.csv --method dea
