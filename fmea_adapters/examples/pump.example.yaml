title: A cooling pump's worksheet, ranked and then queried as a network
source: made up for illustration
files: [pump.csv]
commands:
  - rank pump.csv --method fuzzy-rpn
  - network pump.csv
  - network pump.csv --seen "Loss of cooling"
  - network pump.csv --perfect "Vibration check"
