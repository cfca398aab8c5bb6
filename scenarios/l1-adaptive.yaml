# An L1 adaptive controller, written as a law with states of its own, on a pendulum with a wrong
# mass and friction. A predictor's miss gives the unknown acceleration anew at every tick, and only
# what passes a low-pass filter is cancelled. So the filter alone trades error against robustness.
#
#     skysim check scenarios/l1-adaptive.yaml     the margins include the law's states
#     skysim tune scenarios/l1-adaptive.yaml      the widest filter that keeps them

duration: 20
step: tick
score_from: 5
trials: 20

parameters:
  m: uniform(1.1, 1.5)               # kg
  tick: 0.005                        # s
  pole: 2                            # 1/s, of the predictor's error
  gain: (1 - pole*tick)/tick         # the estimate, −gain·miss, would undo a miss in one tick
  cutoff: 20                         # rad/s, of the filter

model:
  parameters: {m: 1}

plant:
  mass: m*0.8^2
  potential: -m*9.81*0.8*cos(q1)
  disturbance: -0.4*dq1 - 0.3*tanh(5*dq1)
  links: [{tip: [0, 0, -0.8]}]

reference: 0.6*(1 - cos(t))

sensors: {dq_noise: 1e-3}

controller:
  kp: 25
  kd: 10
  law: b1 + M11*(ddref1 - kp1*e1 - kd1*de1 - filtered)
  states:
    predicted:                       # the speed; u1 is what the drive was sent, after its limit
      next: predicted + tick*((u1 - b1)/M11 - (gain + pole)*(predicted - dq1))
    filtered:
      rate: cutoff*(-gain*(predicted - dq1) - filtered)

learner: {type: none}

tune:
  keys: {parameters.cutoff: [1, 1000]}
  phase_margin: 45

cases:
  l1: {}
  slow-filter: {parameters.cutoff: 3}
  no-adaptation: {parameters.cutoff: 0}
