# The control experiment of "Streaming Generated Gaussian Process Experts for Online Learning and
# Control" (Yang et al.): a unit mass under gravity, with a force that the controller does not know.
#
#     skysim trials scenarios/paper.yaml      compare the cases below
#     skysim live scenarios/paper.yaml        watch it learn

duration: 60                 # seconds
step: 0.02                   # one tick
score_from: 15               # the metrics leave out the first transient
trials: 100

parameters:                  # named numbers; a random one is drawn once per trial
  m: 1

plant:
  mass: [[m]]                # M(q); the Coriolis terms follow from it
  potential: 9.8*q1          # g(q) is its gradient
  disturbance:               # hidden from the controller
    - 1 + q1*dq1/10 + cos(dq1)/2 - 10*sin(5*q1) + 0.5/(1 + exp(-dq1/10))

initial:
  q: ["uniform(0, 1)"]
  dq: ["uniform(0, 1)"]

reference: [sin(0.1*t)]      # its derivatives are automatic

controller: {kp: 5, kd: 10, epsilon: 1, lyapunov_q: 1}

observation:
  source: exact              # the learner is shown d itself, plus noise
  noise: 0.01

learner:
  type: skygp-dense
  kernel: {signal: 10, noise: 0.01, lengths: [0.5, 3]}   # lengths: q1, then dq1
  window: 10

cases:                       # compared on the same random draws
  none: {learner.type: none}
  perfect: {learner.type: perfect}
  skygp-fast: {learner.type: skygp-fast}
  skygp-dense: {}
  log-gp: {learner.type: log-gp}
  local-gps: {learner.type: local-gps}
  local-gps-1: {learner.type: local-gps, learner.active: 1}   # it does far better with one expert
  # These three also compensate for the torque being held over a tick: compare them with each other.
  compact: {learner.type: skygp-compact, controller.hold_compensation: true}
  dense-compensated: {controller.hold_compensation: true}
  perfect-compensated: {learner.type: perfect, controller.hold_compensation: true}
