# The arm, with fifteen times the noise on its speeds.

extends: arm.yaml

sensors: {dq_noise: 3e-3}
