# A unit mass under a force that depends on its position and speed.

extends: [../paper.yaml, rules.yaml]
