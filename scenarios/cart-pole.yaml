# A cart balances a pole while it follows a slow path. Only the cart has a drive, so computed torque
# cannot serve; an LQR does. The controller knows neither the track's friction nor its slope.
#
#     skysim live scenarios/cart-pole.yaml      push it, and watch it recover
#     skysim trials scenarios/cart-pole.yaml

duration: 30
step: 0.01
score_from: 10
trials: 20

parameters:
  cart: 1                        # kg
  bob: 0.2                       # kg
  l: 0.5                         # m
  slope: uniform(-0.05, 0.05)    # rad
  friction: uniform(0.3, 0.6)    # N
  w: 0.8                         # rad/s, of the path

plant:
  mass:                          # q1 is the cart's position, q2 the pole's angle from upright
    - [cart + bob, bob*l*cos(q2)]
    - [bob*l*cos(q2), bob*l^2]
  potential: bob*9.81*l*cos(q2)
  actuated: [true, false]
  disturbance: [-friction*tanh(dq1/0.05) - 0.5*dq1 - (cart + bob)*9.81*slope, 0]
  links:
    - {type: prismatic, axis: [1, 0, 0]}
    - {type: revolute, axis: [0, 1, 0], tip: [0, 0, l]}

# The pole cannot be told where to go: this is the lean that the cart's path asks of it.
reference: [0.5*sin(w*t), -0.5*w^2/(9.81 + l*w^2)*sin(w*t)]
initial: {q: [0, "uniform(-0.1, 0.1)"]}

sensors: {q_noise: 1e-5, dq_noise: 2e-4}
actuators: {limit: 20}
controller:
  type: lqr
  state_weight: [10, 10, 1, 1]   # on e1, e2, de1, de2
  input_weight: 0.1

learner: {type: skygp-structured}

cases:
  none: {learner.type: none}
  observer: {learner.type: observer}
  skygp-compact: {learner.type: skygp-compact, bounds.enabled: false}
  skygp-structured: {}
  perfect: {learner.type: perfect}
