# A scenario of format 1 that, with its cases, uses nearly every key.
# Each later release must run it as it is.
format: 1
duration: 0.4
step: 0.02
score_from: 0.1
diverged_at: 100
trials: 2
parameters: {m: "uniform(1, 2)", l: 0.5}
model: {parameters: {m: 1}}
plant:
  mass: [[m]]
  potential: 9.8*m*q1
  disturbance: [-dq1 + 0.1*gust(1, 2)]
  armature: 0.1
  continuous: [false]
  links: [{type: prismatic, axis: [0, 0, 1], tip: [l, 0, 0]}]
initial: {q: ["normal(0, 0.1)"], dq: [0]}
reference: [sin(t)]
controller: {kp: [[5]], kd: [10], epsilon: auto, lyapunov_q: 1, hold_compensation: true}
sensors: {q_noise: 1e-5, dq_noise: 1e-4, resolution: 1e-5, delay: 1}
actuators: {limit: 50}
observation: {source: measured, noise: 0.01}
learner:
  type: skygp-dense
  kernel: [{signal: 10, noise: 0.05, lengths: [1, 1, 20]}]
  inputs: [q, dq, ddq]
  capacity: 8
  active: 2
  max_experts: 16
  aggregation: gpoe
  search: window
  distance: kernel
  adaptive_window: true
  dropped_centre: true
  adapt: true
  window: 4
  window_scale: 0.03
  threshold: 0.001
  decay: 0.99
  novelty: 0.1
  similarity: 0.9
  features: 10
  inducing: 5
  max_points: 100
integrator: {type: cvode, method: adams, rtol: 1e-8, atol: 1e-10}
bounds: {enabled: true, delta: 0.01, tau: 1e-6, gamma: 10, domain: [-20, 20]}
tune: {effort_max: 40, effort_ratio: 1.5, margin: 2, range: 10, trials: 2, evaluations: 10}
events:
  - {at: 0.1, kp: 6, kd: 9, epsilon: 2, noise: 0.02, hold_compensation: false}
  - {at: 0.2, learner: log-gp, learning: true, clear: true, push: [1], for: 0.04}
requirements: {tracking_max: 5, points: {min: 1, max: 100}}
cases:
  written: {}
  law: {controller.law: [b1 - mu1 - kp1*e1 - kd1*de1], integrator.type: erk}
  file: {reference: {file: campaign/inputs/path.csv, time: t, columns: [q], velocities: [q]}}
  waypoints: {reference: {waypoints: [{time: 0, q: [0]}, {time: 1, q: [l]}, {time: 2, q: [0]}], repeat: true}}
  robot:
    model: null
    plant:
      urdf: link.urdf
      joints: [hinge]
      gravity: [0, 0, -9.81]
      payload: {link: rod, mass: m, offset: [0, 0, -l], from: 0.15}
  system:
    plant: null
    reference: null
    events: null
    system: {known: [u1], unknown: [m], output: [x1], lyapunov: z1^2/2, alpha: 2*V, floor: r^2/2}
    controller: {law: [-mu1 - 2*z1], epsilon: 1}
    initial: {x: [1]}
    sensors: {x_noise: 1e-4}
    learner.inputs: [x, u]
    learner.kernel: {signal: 3, noise: 0.05, lengths: 2}
