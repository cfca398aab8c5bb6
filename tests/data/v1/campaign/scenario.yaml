# Resolved by skysim 1.0.0. run.json has the seed and the command.
format: 1
duration: 0.2
step: 0.02
score_from: 0
diverged_at: 0.4
trials: 3
parameters:
  m: uniform(1, 2)
plant:
  mass: [[m]]
  disturbance: [3*sin(q1)]
initial:
  q: ['uniform(0, 1)']
reference:
  file: inputs/path.csv
  time: t
  columns: [q]
controller:
  kp: 5
  kd: 10
  lyapunov_q: 1
  hold_compensation: false
observation:
  source: measured
  noise: 0
learner:
  type: skygp-compact
  kernel:
    signal: 3
    noise: 0.01
    lengths: 1
integrator:
  type: cvode
  method: adams
  rtol: 1e-8
  atol: 1e-10
bounds:
  enabled: true
  delta: 0.01
  tau: 1e-6
  gamma: 10
tune:
  effort_ratio: 1.5
  margin: 2
  range: 100
  trials: 8
  evaluations: 80
requirements:
  tracking_max: 0.2
cases:
  none:
    learner.type: none
  dense:
    learner.type: skygp-dense
