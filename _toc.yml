format: jb-book
root: book/welcome
parts:
  - caption: 0. Primer
    chapters:
      - file: chapters/0_primer/1_spikes_and_bursts
  - caption: 1. Bistability
    chapters:
      - file: chapters/1_bistability/1_two_rhythms
  - caption: The library
    chapters:
      - file: book/manual/models
      - file: book/manual/simulation
      - file: book/manual/bursts
      - file: book/manual/notebooks
      - file: book/manual/speed
  - caption: Sources
    chapters:
      - file: book/bibliography
