# A driven pendulum whose bob is heavier than the controller thinks, with friction and a little wind.
# q1 is the angle from hanging straight down. The learner sees only what a robot could measure.

duration: 60
step: 0.02
score_from: 20
trials: 50

parameters:
  m: uniform(1.1, 1.4)       # kg, drawn anew for each trial
  l: 0.8                     # m
  drag: uniform(0.2, 0.5)

model:
  parameters: {m: 1}         # what the controller believes

plant:
  mass: [[m*l^2]]
  potential: -m*9.81*l*cos(q1)
  disturbance:               # gust(k, seconds) is smooth random noise, which nothing can learn
    - -drag*dq1 - 0.3*tanh(5*dq1) + 0.01*gust(1, 2)
  links:                     # only for the picture in the live window
    - {tip: [0, 0, -l]}

initial:
  q: ["uniform(-0.5, 0.5)"]
  dq: [0]

reference: [1.2*sin(0.8*t)]

controller: {kp: 25, kd: 10}

actuators: {limit: 40}       # N·m

observation: {source: measured, noise: 0.01}

learner:
  type: skygp-compact
  kernel: {signal: 3, noise: 0.02, lengths: [1.5, 0.5]}

requirements:                # `trials` reports the share of trials that meet each
  tracking_max: 0.05
  effort_max: 30

cases:
  none: {learner.type: none}
  pd:                        # your own law: PD with gravity compensation
    learner.type: none
    controller.law: [b1 - kp1*e1 - kd1*de1]
  skygp-dense: {learner.type: skygp-dense}
  skygp-compact: {}
  compensated: {controller.hold_compensation: true}
  perfect: {learner.type: perfect, controller.hold_compensation: true}
