# A two-link arm in a vertical plane, with a point mass at the end of each link. The controller has
# both masses wrong and knows nothing of the friction. q1 is measured from the horizontal, and q2
# from the first link.

duration: 60
step: 0.02
score_from: 20
trials: 50

parameters:
  m1: uniform(2.2, 2.8)      # kg
  m2: uniform(1.3, 1.7)
  l1: 1                      # m
  l2: 0.8
  g: 9.81

model:
  parameters: {m1: 2, m2: 1} # what the controller believes

plant:
  mass:
    - [(m1 + m2)*l1^2 + m2*l2^2 + 2*m2*l1*l2*cos(q2), m2*l2^2 + m2*l1*l2*cos(q2)]
    - [m2*l2^2 + m2*l1*l2*cos(q2), m2*l2^2]
  potential: (m1 + m2)*g*l1*sin(q1) + m2*g*l2*sin(q1 + q2)
  disturbance:               # viscous and smoothed Coulomb friction
    - -1.0*dq1 - 0.8*tanh(5*dq1)
    - -0.5*dq2 - 0.4*tanh(5*dq2)
  links:                     # only for the picture in the live window
    - {tip: [l1, 0, 0]}
    - {tip: [l2, 0, 0]}

initial:
  q: ["uniform(-0.2, 0.2)", "uniform(0.8, 1.2)"]
  dq: [0, 0]

reference:
  - 0.6*sin(0.5*t)
  - 0.6 + 0.4*cos(0.75*t)

controller: {kp: 25, kd: 10}

observation: {source: measured, noise: 0.01}

learner:
  type: skygp-dense
  inputs: [q, dq, ddq]       # a wrong mass makes d depend on the acceleration
  kernel: {signal: 10, noise: 0.05, lengths: [2, 2, 0.6, 0.6, 20, 20]}   # q1, q2, dq1, dq2, ddq1, ddq2

cases:
  none: {learner.type: none}
  perfect: {learner.type: perfect}
  skygp-fast: {learner.type: skygp-fast}
  skygp-dense: {}
  compact: {learner.type: skygp-compact, controller.hold_compensation: true}
