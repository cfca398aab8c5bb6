# A pendulum to change into your own plant. The controller knows its mass and gravity, and must
# learn the rest. q1, q2, … are the positions and dq1, dq2, … the velocities.
#
#     skysim check FILE       validate it, and show M, b and stability
#     skysim run FILE         one trial, with figures
#     skysim live FILE        watch it learn
#     skysim trials FILE      compare the cases below over many random draws
#     skysim tune FILE        search for better gains
#
# `man skysim` lists every key.

duration: 40                 # seconds
step: 0.01                   # one tick of the controller
score_from: 10               # the metrics leave out the first transient
trials: 20

parameters:                  # named numbers; a random one is drawn once per trial
  m: 1                       # kg
  l: 0.5                     # m
  drag: uniform(0.2, 0.6)

# model:                     # what the controller believes, where that is not the truth
#   parameters: {m: 0.8}

plant:                       # M(q) q'' + b(q, q') = u + disturbance
  mass: [[m*l^2]]            # M(q), a row for each joint; the Coriolis terms follow from it
  potential: -m*9.81*l*cos(q1)   # gravity is its gradient
  disturbance:               # one for each joint, hidden from the controller
    - -drag*dq1 + 0.5*sin(2*q1)

initial:                     # without this, it starts on the reference
  q: ["uniform(-0.3, 0.3)"]
  dq: [0]

reference: [sin(t)]          # one for each joint; the derivatives are automatic

controller: {kp: 25, kd: 10} # each a number, a diagonal or a matrix

actuators: {limit: 20}       # N·m

sensors: {q_noise: 1e-5, dq_noise: 1e-4}

learner:
  type: skygp-compact        # or skygp-fast, skygp-dense, …
  kernel: auto               # fitted on a pilot run; paste what it prints to skip that

cases:                       # named changes, compared on the same random draws
  none: {learner.type: none}         # the model alone
  learned: {}
  perfect: {learner.type: perfect}   # the floor: the disturbance known exactly
