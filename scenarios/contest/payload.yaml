# A seven-joint arm that is handed a load half-way through.

extends: [../payload.yaml, rules.yaml]

learner: {inputs: [q, dq, ddq]}   # a wrong mass makes d depend on the acceleration
