# A motor drives a link through a spring, as a harmonic drive or a belt does. The encoder is on the
# motor, and the controller believes that motor and link are one rigid body. The link's own angle
# and speed are hidden states: the trace shows them as plant.link and plant.speed.
#
#     skysim check scenarios/flexible-joint.yaml      the margins include the resonance
#     skysim trials scenarios/flexible-joint.yaml

duration: 20
step: 0.005
score_from: 8
trials: 20

parameters:
  motor: 0.3                     # kg m², through the gear
  load: uniform(0.15, 0.25)      # kg m², the link
  weight: 8*load/0.2             # N m, with the link level
  stiffness: uniform(250, 400)   # N m/rad: the link rings at about 6 Hz
  damping: 0.3
  inertia: motor                 # what the spring leaves on the motor's side
  rigid_weight: 0
model:
  parameters: {inertia: motor + 0.2, rigid_weight: 8}

plant:
  mass: inertia
  potential: -rigid_weight*cos(q1)
  states:
    link: {rate: speed}
    speed:
      rate: (stiffness*(q1 - link) + damping*(dq1 - speed) - weight*sin(link))/load
  disturbance: stiffness*(link - q1) + damping*(speed - dq1) - 0.5*dq1
integrator: {method: adams}      # hidden states get bdf unless told otherwise; these are not stiff

reference: 0.4*(1 - cos(1.3*t)) + 0.2*(1 - cos(2.9*t))

sensors: {q_noise: 1e-5, dq_noise: 2e-4}
actuators: {limit: 40}
controller: {kp: 100, kd: 20, epsilon: off}

learner: {type: skygp-structured}
bounds: {enabled: false}          # they assume that d depends on the measured state alone

cases:
  none: {learner.type: none}
  observer: {learner.type: observer}
  skygp-compact: {learner.type: skygp-compact}
  skygp-structured: {}
  perfect: {learner.type: perfect}
