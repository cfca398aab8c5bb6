# A seven-joint arm repeats a cycle of moves, and half-way through the run it is given a load that
# its controller knows nothing about. All that the learner knew is then wrong: Compact notices, and
# learns the same poses anew. The paper's variants mix old samples with new ones.
#
#     skysim trials scenarios/payload.yaml    compare the cases
#     skysim run scenarios/payload.yaml       see the errors jump at 30 s and fall again

duration: 60
step: 0.02
score_from: 32               # from two seconds after the change
trials: 20

parameters:
  load: uniform(2, 4)        # kg, drawn for each trial

plant:
  urdf: arm.urdf
  armature: 0.3
  payload: {link: tool, mass: load, offset: [0, 0, 0.05], from: 30}

reference:
  repeat: true
  waypoints:
    - {time: 0, q: [-0.7, 0.8, 0, 1.2, 0, 0.9, 0]}
    - {time: 2.5, q: [0, 0.2, 0.3, 0.8, 0.4, 0.5, 0.6]}
    - {time: 5, q: [0.8, 0.7, -0.2, 1.4, -0.3, 0.8, 1.2]}
    - {time: 8, q: [-0.7, 0.8, 0, 1.2, 0, 0.9, 0]}

sensors: {q_noise: 2e-5, dq_noise: 2e-4}

controller: {kp: 100, kd: 20}

learner:
  type: skygp-compact
  inputs: [q, dq, ddq]
  kernel:
    signal: 10
    noise: 0.05
    lengths: [2, 2, 2, 2, 2, 2, 2,           # q
              1, 1, 1, 1, 1, 1, 1,           # dq
              20, 20, 20, 20, 20, 20, 20]    # ddq

cases:
  none: {learner.type: none}
  skygp-fast: {learner.type: skygp-fast}
  skygp-dense: {learner.type: skygp-dense}
  no-adapt: {learner.adapt: false}   # averages the old arm with the new one
  skygp-compact: {}
  perfect: {learner.type: perfect}
