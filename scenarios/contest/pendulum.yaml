# A pendulum with a wrong mass, friction and wind.

extends: [../pendulum.yaml, rules.yaml]

learner: {inputs: [q, dq, ddq]}   # a wrong mass makes d depend on the acceleration
