format: jb-book
root: book/welcome
parts:
  - caption: 0. Primer
    chapters:
      - file: chapters/0_primer/1_spikes_and_bursts
      - file: chapters/0_primer/2_phase_planes
      - file: chapters/0_primer/3_geometry_of_bursting
      - file: chapters/0_primer/4_slow_manifolds
      - file: chapters/0_primer/5_return_maps
  - caption: 1. Bistability
    chapters:
      - file: chapters/1_bistability/1_two_rhythms
      - file: chapters/1_bistability/2_averaging
      - file: chapters/1_bistability/3_lukyanov_shilnikov
      - file: chapters/1_bistability/4_thin_tangle
      - file: chapters/1_bistability/5_signatures
  - caption: 2. Hindmarsh–Rose
    chapters:
      - file: chapters/2_hindmarsh_rose/1_fast_subsystem
      - file: chapters/2_hindmarsh_rose/2_full_model
      - file: chapters/2_hindmarsh_rose/3_spiking_to_bursting
      - file: chapters/2_hindmarsh_rose/4_homoclinic_loops
      - file: chapters/2_hindmarsh_rose/5_shilnikov_chaos
      - file: chapters/2_hindmarsh_rose/6_humped_nullcline
  - caption: 3. Homoclinic maps
    chapters:
      - file: chapters/3_homoclinic_maps/1_four_scenarios
      - file: chapters/3_homoclinic_maps/2_thesis_on_trial
      - file: chapters/3_homoclinic_maps/3_tangencies
      - file: chapters/3_homoclinic_maps/4_disk_to_annulus
      - file: chapters/3_homoclinic_maps/5_model_maps
  - caption: 4. Multirhythmicity
    chapters:
      - file: chapters/4_multirhythmicity/1_three_rhythms
      - file: chapters/4_multirhythmicity/2_balance
      - file: chapters/4_multirhythmicity/3_sawtooth_map
      - file: chapters/4_multirhythmicity/4_a_cell_that_remembers
      - file: chapters/4_multirhythmicity/5_smooth_cells
  - caption: 5. Noisy spike adding
    chapters:
      - file: chapters/5_noisy_spike_adding/1_cascade_and_map
      - file: chapters/5_noisy_spike_adding/2_chaos_between_steps
      - file: chapters/5_noisy_spike_adding/3_noise_and_reliability
      - file: chapters/5_noisy_spike_adding/4_counting_spikes
  - caption: 6. Your own cell
    chapters:
      - file: chapters/6_your_own_cell/1_your_own_model
      - file: chapters/6_your_own_cell/2_your_own_recording
  - caption: Looking back
    chapters:
      - file: book/mechanisms
      - file: book/notation
      - file: book/glossary
      - file: book/paper_figures
      - file: book/bibliography
  - caption: For teachers
    chapters:
      - file: book/teaching
  - caption: The library
    chapters:
      - file: book/manual/guide
      - file: book/manual/models
      - file: book/manual/xpp
      - file: book/manual/simulation
      - file: book/manual/bursts
      - file: book/manual/noise
      - file: book/manual/continuation
      - file: book/manual/slow_fast
      - file: book/manual/dissect
      - file: book/manual/attractors
      - file: book/manual/chaos
      - file: book/manual/maps
      - file: book/manual/recordings
      - file: book/manual/figures
      - file: book/manual/notebooks
      - file: book/manual/references
      - file: book/manual/live
      - file: book/manual/live_figures
      - file: book/manual/speed
      - file: book/manual/publishing
      - file: book/manual/api
