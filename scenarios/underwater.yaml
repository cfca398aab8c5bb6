# An underwater vehicle flies a figure of eight at constant depth, turning as it goes. q1 and q2 are
# its position and q3 its heading. The controller knows nothing of the quadratic drag, which is
# greater sideways than ahead, or of a current that varies from place to place.
# No learner or kernel is named, so it is Compact, with a kernel from a pilot run.

duration: 400
step: 0.1
score_from: 300
trials: 20

parameters:
  ahead: uniform(15, 25)     # drag, N per (m/s)²
  sideways: uniform(40, 60)
  current: uniform(10, 20)   # N

plant:
  mass: [[30, 0, 0], [0, 30, 0], [0, 0, 4]]   # kg and kg·m², with the water carried along
  disturbance:               # the drag acts along the vehicle's axes, and is turned into the world's
    - -sqrt(dq1^2 + dq2^2 + 0.01)*(sideways*dq1 + (ahead - sideways)*cos(q3)*(dq1*cos(q3) + dq2*sin(q3)))
      + current*(1 + 0.5*sin(0.8*q2))
    - -sqrt(dq1^2 + dq2^2 + 0.01)*(sideways*dq2 + (ahead - sideways)*sin(q3)*(dq1*cos(q3) + dq2*sin(q3)))
      + 0.4*current*cos(0.6*q1)
    - -3*dq3*sqrt(dq3^2 + 0.01) - 6*(dq1*cos(q3) + dq2*sin(q3))*(dq2*cos(q3) - dq1*sin(q3))
  links:                     # only for the picture in the live window
    - {type: prismatic, axis: [1, 0, 0]}
    - {type: prismatic, axis: [0, 1, 0]}
    - {axis: [0, 0, 1], tip: [0.8, 0, 0]}

initial:
  q: ["uniform(-0.5, 0.5)", "uniform(-0.5, 0.5)", 0]
  dq: 0

reference: [4*sin(0.15*t), 2*sin(0.3*t), 0.8*sin(0.15*t + 1)]

sensors: {q_noise: 1e-3, dq_noise: 5e-4}

controller: {kp: 1, kd: 2}

cases:
  none: {learner.type: none}
  skygp-dense: {learner.type: skygp-dense}
  dense-compensated: {learner.type: skygp-dense, controller.hold_compensation: true}
  skygp-compact: {}
  compact-compensated: {controller.hold_compensation: true}
  perfect: {learner.type: perfect, controller.hold_compensation: true}
